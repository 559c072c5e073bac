//! The small edits from which repairs are made. Each only inserts text, so comments and layout stay.

use dbp_syntax::{Callee, Expr, ExprKind, FreshId, MessageId, Protocol, RoleId, Span, TextEdit};

use super::field::one_line;
use super::places::{Container, List, Location, lists};
use crate::Model;
use crate::algebra::term::{Op, Shape, Unary};

/// The most edits to list, and the most nonces or fields of a challenge to offer in one place. Only a
/// file far larger than any real protocol meets these.
const MAX_EDITS: usize = 20_000;
const MAX_VALUES: usize = 32;

/// One change to a narration. Terms are as the repaired file writes them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// A name, a nonce, the challenge, or a MAC or signature over the nonces, becomes a new field.
    Add {
        /// The new field.
        term: String,
        /// Where.
        to: Location,
    },
    /// A constant goes in front, so that the term cannot pass for another.
    Tag {
        /// The constant.
        tag: String,
        /// Where.
        on: Location,
    },
    /// A value that was sent in the clear is encrypted or committed to.
    Hide {
        /// The value.
        term: String,
        /// What is sent in its place.
        replacement: String,
        /// Where.
        message: MessageId,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Edit {
    pub(super) change: Change,
    pub(super) message: MessageId,
    /// How many symbols it adds.
    pub(super) size: usize,
    /// Whether it writes a new cipher, hash, MAC or signature into a timed message.
    pub(super) adds_cryptography_in_window: bool,
    /// The long-term key that it takes, if the protocol does not use that yet.
    pub(super) new_key: Option<String>,
    /// The text that it goes around, and how deep that lies.
    around: Span,
    depth: usize,
    is_bare: bool,
    before: String,
    after: String,
}

/// The text edits for some edits together, in the order of the text.
pub(super) fn text_edits(edits: &[&Edit]) -> Vec<TextEdit> {
    // At one place, closing text goes from the inside out and opening text from the outside in.
    let mut pieces: Vec<(usize, isize, u8, &str)> = Vec::new();
    for edit in edits {
        let (start, end, depth) = (edit.around.start, edit.around.end, edit.depth as isize + 1);
        pieces.extend([
            (start, depth, 1, &*edit.before),
            (end, -depth, 0, &*edit.after),
        ]);
        if edit.is_bare {
            pieces.extend([(start, depth, 0, "("), (end, -depth, 1, ")")]);
        }
    }
    pieces.sort_by_key(|&(at, depth, layer, _)| (at, depth, layer));
    pieces.dedup();
    let places = pieces.chunk_by(|a, b| a.0 == b.0).map(|same| TextEdit {
        span: Span::new(same[0].0, same[0].0),
        text: same.iter().map(|piece| piece.3).collect(),
    });
    places.filter(|edit| !edit.text.is_empty()).collect()
}

/// Every single edit of a model without errors.
pub(super) fn edits(model: &Model) -> Vec<Edit> {
    let mut maker = EditMaker {
        model,
        protocol: model.protocol(),
        nonces: (0..model.protocol().roles.len())
            .map(|role| nonces_of(model, RoleId(role)))
            .collect(),
        edits: Vec::new(),
    };
    for list in lists(model.protocol()).iter().filter(|list| list.is_whole) {
        if maker.edits.len() > MAX_EDITS {
            break;
        }
        maker.add_values(list);
        if list.location.container == Container::Message {
            maker.hide(list);
            maker.authenticate(list);
        } else {
            maker.tag(list);
        }
    }
    maker.edits
}

/// The fresh values that a role comes to have, each after its moment. Unused ones come first.
fn nonces_of(model: &Model, role: RoleId) -> Vec<(usize, FreshId)> {
    let projection = &model.projection;
    let dated = |id| Some((projection.has_since(role, id)?, id));
    let ids = (0..model.protocol().fresh.len()).map(FreshId);
    let mut nonces: Vec<_> = ids.filter_map(dated).collect();
    nonces.sort_by_key(|&(moment, id)| (moment, projection.first_use[id.0].is_some()));
    nonces
}

/// A long-term key as an edit writes it.
struct Key {
    text: String,
    is_new: bool,
}

impl Key {
    fn if_new(&self) -> Option<String> {
        self.is_new.then(|| self.text.clone())
    }
}

struct EditMaker<'a> {
    model: &'a Model,
    protocol: &'a Protocol,
    /// For each role.
    nonces: Vec<Vec<(usize, FreshId)>>,
    edits: Vec<Edit>,
}

impl EditMaker<'_> {
    fn source(&self, expr: &Expr) -> String {
        self.model.text[expr.span.range()].to_owned()
    }

    fn role(&self, role: RoleId) -> &str {
        &self.protocol.roles[role.0].text
    }

    fn is_timed(&self, message: MessageId) -> bool {
        let mut rounds = self.protocol.timed.iter();
        rounds.any(|round| (round.request..=round.response).contains(&message))
    }

    /// An edit of some of a list's fields, as yet without text.
    fn blank(&self, list: &List, fields: &[Expr], change: Change) -> Edit {
        Edit {
            change,
            message: list.location.message,
            size: 1,
            adds_cryptography_in_window: false,
            new_key: None,
            around: Span::new(fields[0].span.start, fields[fields.len() - 1].span.end),
            depth: list.depth,
            is_bare: list.is_bare,
            before: String::new(),
            after: String::new(),
        }
    }

    fn append(&self, list: &List, term: String) -> Edit {
        let (after, to) = (format!(", {term}"), list.location.clone());
        let edit = self.blank(list, list.fields, Change::Add { term, to });
        Edit { after, ..edit }
    }

    /// The latest fresh values that a role has when a message has been passed.
    fn nonces(&self, role: RoleId, message: MessageId) -> Vec<FreshId> {
        let node = self.model.projection.roles[role.0].node_of(message);
        let (all, now) = (&self.nonces[role.0], node.map_or(0, |node| node + 1));
        let had = &all[..all.partition_point(|&(moment, _)| moment <= now)];
        let mut latest: Vec<_> = had
            .iter()
            .rev()
            .take(MAX_VALUES)
            .map(|&(_, id)| id)
            .collect();
        latest.sort_unstable();
        latest
    }

    fn name(&self, id: FreshId) -> String {
        self.protocol.fresh[id.0].name.text.clone()
    }

    /// The fields of the last Request before a message, other than constants and names.
    fn challenge(&self, message: MessageId) -> Vec<String> {
        let mut rounds = self.protocol.timed.iter();
        let Some(round) = rounds.rfind(|round| round.request < message) else {
            return Vec::new();
        };
        let body = &self.protocol.messages[round.request.0].body;
        let fields = match &body.kind {
            ExprKind::Tuple(fields) => fields.as_slice(),
            _ => std::slice::from_ref(body),
        };
        let is_fixed = |field: &&Expr| {
            use ExprKind::{Number, Role, Text, Zero};
            matches!(field.kind, Role(_) | Text(_) | Number(_) | Zero)
        };
        fields
            .iter()
            .filter(|f| !is_fixed(f))
            .take(MAX_VALUES)
            .map(|field| one_line(&self.source(field)))
            .collect()
    }

    fn add_values(&mut self, list: &List) {
        let message = list.location.message;
        let sender = self.protocol.messages[message.0].from;
        let names = self.protocol.roles.iter().map(|role| role.text.clone());
        let nonces = self
            .nonces(sender, message)
            .into_iter()
            .map(|id| self.name(id));
        let terms: Vec<String> = names.chain(nonces).chain(self.challenge(message)).collect();
        let mut present: Vec<String> = list.fields.iter().map(|f| self.source(f)).collect();
        for term in terms {
            if !present.contains(&term) {
                present.push(term.clone());
                self.edits.push(self.append(list, term));
            }
        }
    }

    fn tag(&mut self, list: &List) {
        // The key of a MAC stays its first argument.
        let is_mac = list.location.container == Container::Call(Callee::Mac);
        let fields = &list.fields[usize::from(is_mac && list.fields.len() > 1)..];
        let tag = format!("\"m{}\"", list.location.message.number());
        let (before, on) = (format!("{tag}, "), list.location.clone());
        let edit = self.blank(list, fields, Change::Tag { tag, on });
        self.edits.push(Edit { before, ..edit });
    }

    /// The key that the two ends of a message share, unless the protocol does without one and has
    /// public keys: a repair should not ask for keys that nobody has handed out.
    fn shared_key(&self, message: MessageId) -> Option<Key> {
        let message = &self.protocol.messages[message.0];
        let terms = &self.model.projection.terms;
        let agent = |role: RoleId| terms.find(Shape::Agent(role.0 as u32));
        let key = |(a, b)| terms.find(Shape::Binary(Op::Sh, agent(a)?, agent(b)?));
        let (low, high) = (message.from.min(message.to), message.from.max(message.to));
        let used = [(low, high), (high, low)]
            .into_iter()
            .find(|&pair| key(pair).is_some());
        let has_key_pairs = self.has_key_pair(low) || self.has_key_pair(high);
        let (first, second) = used.or((!has_key_pairs).then_some((low, high)))?;
        Some(Key {
            text: format!("sh({}, {})", self.role(first), self.role(second)),
            is_new: used.is_none(),
        })
    }

    fn has_key_pair(&self, role: RoleId) -> bool {
        let terms = &self.model.projection.terms;
        let agent = terms.find(Shape::Agent(role.0 as u32));
        agent.is_some_and(|agent| terms.find(Shape::Unary(Unary::Sk, agent)).is_some())
    }

    /// The `pk` or the `sk` of a role.
    fn own_key(&self, half: &str, role: RoleId) -> Key {
        Key {
            text: format!("{half}({})", self.role(role)),
            is_new: !self.has_key_pair(role),
        }
    }

    fn hide(&mut self, list: &List) {
        let message = list.location.message;
        let (cipher, key) = match self.shared_key(message) {
            Some(key) => ("senc(", key),
            None => (
                "aenc(",
                self.own_key("pk", self.protocol.messages[message.0].to),
            ),
        };
        let cipher = (cipher, format!(", {})", key.text), key.if_new());
        for field in list
            .fields
            .iter()
            .filter(|f| matches!(f.kind, ExprKind::Fresh(_)))
        {
            for (before, after, new_key) in [cipher.clone(), ("h(", ")".to_owned(), None)] {
                let term = self.source(field);
                let change = Change::Hide {
                    replacement: format!("{before}{term}{after}"),
                    term,
                    message,
                };
                self.edits.push(Edit {
                    size: 2,
                    new_key,
                    adds_cryptography_in_window: self.is_timed(message),
                    depth: list.depth + 1,
                    before: before.to_owned(),
                    after,
                    ..self.blank(list, std::slice::from_ref(field), change)
                });
            }
        }
    }

    /// A MAC or a signature over the challenge, or over all nonces that both ends have.
    fn authenticate(&mut self, list: &List) {
        let id = list.location.message;
        let message = &self.protocol.messages[id.0];
        let mut common = self.nonces(message.from, id);
        let theirs = self.nonces(message.to, id);
        common.retain(|nonce| theirs.contains(nonce));
        let mut choices = vec![self.challenge(id)];
        choices.push(common.into_iter().map(|nonce| self.name(nonce)).collect());
        choices.dedup();
        for values in choices.into_iter().filter(|values| !values.is_empty()) {
            let (from, to) = (self.role(message.from), self.role(message.to));
            let covered = values.join(", ");
            let (term, key) = match self.shared_key(id) {
                Some(key) => (format!("mac({}, {from}, {covered})", key.text), key),
                None => {
                    let key = self.own_key("sk", message.from);
                    (format!("sign(({to}, {covered}), {})", key.text), key)
                }
            };
            self.edits.push(Edit {
                new_key: key.if_new(),
                size: 3 + values.len(),
                adds_cryptography_in_window: self.is_timed(id),
                ..self.append(list, term)
            });
        }
    }
}
