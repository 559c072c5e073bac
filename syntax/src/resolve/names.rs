//! The scope of a file, and that of a statement with variables: what each name stands for, and where it is written.

use std::collections::{HashMap, HashSet};

use super::Resolver;
use super::unknown::Wanted;
use crate::lex::layout::Layout;
use crate::lex::lexer::Kind;
use crate::parse::ast::{Statement, StatementKind, Term, TermKind};
use crate::protocol::symbol::Builtin;
use crate::{Diagnostic, FunctionId, Name, Occurrence, RoleId, Span, Symbol, ValueKind};

#[derive(Default)]
pub(super) struct Scope {
    symbols: HashMap<String, (Symbol, Span)>,
    /// The parameters or variables of the statement at hand, which hide other names.
    pub(super) locals: HashMap<String, Symbol>,
    /// Whether that statement is an equation.
    pub(super) is_in_equation: bool,
    /// The first declaration of each name anywhere in the file, reached yet or not.
    pub(super) anywhere: HashMap<String, Span>,
    /// Those of them that are functions or constants, and so no variables of an equation.
    pub(super) public: HashSet<String>,
    /// Names whose declaration had an error. Their uses raise no more.
    pub(super) excused: HashSet<String>,
    /// Functions whose declaration had an error. Their calls raise no more.
    pub(super) without_arity: HashSet<FunctionId>,
    /// The first `roles` statement. What is declared after it comes before every use.
    pub(super) first_roles: Option<Span>,
    /// Where a line of declarations can be added: after the last one so far.
    pub(super) after_declarations: Option<Span>,
}

impl Scope {
    pub(super) fn new(layout: &Layout, statements: &[Statement]) -> Self {
        let mut scope = Self::default();
        for statement in statements {
            let names = match &statement.kind {
                StatementKind::Roles(names)
                | StatementKind::Anchors { names, .. }
                | StatementKind::Constants(names)
                | StatementKind::Values { names, .. }
                | StatementKind::Let { names, .. } => names.clone(),
                StatementKind::Functions(all) => all.iter().map(|one| one.name).collect(),
                StatementKind::Template { name, .. }
                | StatementKind::Equation {
                    left:
                        Term {
                            kind: TermKind::Call(name, _),
                            ..
                        },
                    ..
                } => vec![*name],
                _ => continue,
            };
            let is_public = matches!(
                statement.kind,
                StatementKind::Constants(_) | StatementKind::Functions(_)
            );
            for name in names {
                let word = layout.word(name).into_owned();
                if is_public {
                    scope.public.insert(word.clone());
                }
                // `equation exp(…) = …` is about the built-in, and gets an error that says so.
                if word != "exp" || !matches!(statement.kind, StatementKind::Equation { .. }) {
                    scope.anywhere.entry(word).or_insert(name);
                }
            }
        }
        scope
    }

    pub(super) fn get(&self, word: &str) -> Option<Symbol> {
        let builtin = || {
            self.builtin(word)
                .map(|builtin| Symbol::Builtin(builtin.callee))
        };
        let declared = || self.symbols.get(word).map(|&(symbol, _)| symbol);
        self.locals
            .get(word)
            .copied()
            .or_else(declared)
            .or_else(builtin)
    }

    /// The built-in called `word`, unless the file has a use of its own for that name.
    pub(super) fn builtin(&self, word: &str) -> Option<&'static Builtin> {
        Builtin::named(word)
            .filter(|_| Builtin::is_reserved(word) || !self.anywhere.contains_key(word))
    }

    pub(super) fn leave_statement(&mut self) {
        self.locals = HashMap::new();
        self.is_in_equation = false;
    }
}

impl Resolver<'_> {
    /// The sort of a symbol, as a noun with its article.
    pub(super) fn sort_of(&self, symbol: Symbol) -> &'static str {
        match symbol {
            Symbol::Role(_) => "a role",
            Symbol::Fresh(id) => match self.protocol.fresh[id.0].kind {
                ValueKind::Fresh => "a fresh value",
                ValueKind::Counter => "a counter",
                ValueKind::Private => "a private value",
            },
            Symbol::Function(_) => "a function",
            Symbol::Let(_) => "an abbreviation",
            Symbol::Builtin(_) => "a built-in function",
            Symbol::Constant(_) => "a constant",
            Symbol::Template(_) => "an abbreviation with parameters",
            Symbol::Parameter(..) => "a parameter",
            Symbol::Equation(_) => "the name of an equation",
            Symbol::Variable(..) => "a variable",
            Symbol::Anchor(_) => "an anchor",
            Symbol::Label(_) => "a label",
        }
    }

    /// Gives the name at `span` a meaning, unless it has one.
    pub(super) fn declare(&mut self, span: Span, symbol: Symbol) -> Option<Name> {
        let text = self.layout.word(span).into_owned();
        if Builtin::is_reserved(&text) {
            let message = format!("`{text}` is a built-in function");
            let error = Diagnostic::error("duplicate", span, message);
            self.errors.push(error.with_help(match symbol {
                Symbol::Function(_) => "use it without declaring it, or choose another name",
                _ => "choose another name",
            }));
            self.scope.excused.insert(text);
            return None;
        }
        if let Some(&(earlier, place)) = self.scope.symbols.get(&text) {
            let (name, sort, line) = (self.shown(span), self.sort_of(earlier), self.line_of(place));
            let message = format!("{name} is already declared, as {sort} on line {line}");
            self.error("duplicate", span, message);
            self.note(span, earlier, false);
            self.scope.excused.insert(text);
            return None;
        }
        self.scope.symbols.insert(text.clone(), (symbol, span));
        self.note(span, symbol, true);
        Some(Name { text, span })
    }

    /// What the name at `span` stands for. If nothing, that is reported.
    pub(super) fn look_up(&mut self, span: Span, wanted: Wanted) -> Option<Symbol> {
        let symbol = self.scope.get(&self.layout.word(span));
        match symbol {
            Some(symbol) => self.note(span, symbol, false),
            None => self.report_unknown(span, wanted),
        }
        symbol
    }

    pub(super) fn role(&mut self, span: Span) -> Option<RoleId> {
        match self.look_up(span, Wanted::Role)? {
            Symbol::Role(role) => Some(role),
            other => {
                self.report_wrong_sort(span, other, "a role", None);
                None
            }
        }
    }

    pub(super) fn report_wrong_sort(
        &mut self,
        span: Span,
        found: Symbol,
        wanted: &str,
        help: Option<String>,
    ) {
        if !self.scope.excused.contains(&*self.layout.word(span)) {
            let message = format!(
                "{} is {}, not {wanted}",
                self.shown(span),
                self.sort_of(found)
            );
            let mut error = Diagnostic::error("wrong-sort", span, message);
            error.help = help;
            self.errors.push(error);
        }
    }

    /// Keeps quiet about each unknown name in a broken statement, which may have declared it.
    pub(super) fn excuse_names(&mut self, statement: &Statement) {
        for span in self.names_in(statement) {
            let word = self.layout.word(span);
            if self.scope.get(&word).is_none() {
                self.scope.excused.insert(word.into_owned());
            }
        }
    }

    /// Records the uses in a broken statement, so that renaming reaches them.
    pub(super) fn note_known_names(&mut self, statement: &Statement) {
        if matches!(
            statement.kind,
            StatementKind::Title(_) | StatementKind::Window { .. }
        ) {
            return;
        }
        for span in self.names_in(statement) {
            if let Some(symbol) = self.scope.get(&self.layout.word(span)) {
                self.note(span, symbol, false);
            }
        }
    }

    fn names_in(&self, statement: &Statement) -> Vec<Span> {
        let lexemes = self.layout.code[statement.lexemes.clone()].iter();
        let names = lexemes.filter(|lexeme| lexeme.kind == Kind::Name);
        names.map(|lexeme| lexeme.span).collect()
    }

    pub(super) fn note(&mut self, span: Span, symbol: Symbol, is_declaration: bool) {
        self.protocol.occurrences.push(Occurrence {
            span,
            symbol,
            is_declaration,
        });
    }
}
