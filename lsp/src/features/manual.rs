//! The manual entry of each keyword and built-in function.

use dbp_syntax::EnvironmentKey;

use crate::client::markup::Writer;

/// What kind of word an entry is for, which decides where completion offers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Statement,
    Function,
    Scenario,
    Property,
    Matching,
    Connective,
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub(crate) word: &'static str,
    pub(crate) kind: Kind,
    /// How it is written.
    pub(crate) form: &'static str,
    /// What completion inserts for a client with snippets.
    pub(crate) snippet: &'static str,
    /// Reads the same as Markdown and as plain text.
    pub(crate) text: &'static str,
}

impl Entry {
    pub(crate) fn page(&self, writer: Writer) -> String {
        format!("{}\n\n{}", writer.listing(self.form), self.text)
    }
}

pub(crate) fn entry(word: &str) -> Option<&'static Entry> {
    ENTRIES.iter().find(|entry| entry.word == word)
}

pub(crate) fn entries(kind: Kind) -> impl Iterator<Item = &'static Entry> {
    ENTRIES.iter().filter(move |entry| entry.kind == kind)
}

/// The entry of a key of the `environment` block.
pub(crate) fn key_page(key: &EnvironmentKey, writer: Writer) -> String {
    let units: Vec<_> = key
        .units
        .iter()
        .map(|unit| writer.code(unit.name))
        .collect();
    let (form, units) = (format!("{} = {}", key.name, key.default), units.join(", "));
    format!(
        "{}\n\n{}, in {units}. The default is {}.",
        writer.listing(&form),
        key.meaning,
        key.default
    )
}

pub(crate) const DECLARED_FUNCTION: &str =
    "A public one-way function: anyone who has its arguments can apply it.";

/// Names for the parameters of a declared function. A long list ends in `…`.
pub(crate) fn parameters(arity: usize) -> Vec<String> {
    const MOST: usize = 16;
    let named = (1..=arity.min(MOST)).map(|number| format!("x{number}"));
    named.chain((arity > MOST).then(|| "…".into())).collect()
}

const ENTRIES: &[Entry] = &[
    Entry {
        word: "protocol",
        kind: Kind::Statement,
        form: "protocol \"Title\"",
        snippet: "protocol \"${1:Title}\"",
        text: "Names the protocol. It is the first statement of a file.",
    },
    Entry {
        word: "roles",
        kind: Kind::Statement,
        form: "roles V, P",
        snippet: "roles ${1:V}, ${2:P}",
        text: "Declares two or more roles. In a term, a role stands for the name of the agent \
               that plays it. Any agent may play any role, and the attacker chooses who runs \
               with whom.",
    },
    Entry {
        word: "fresh",
        kind: Kind::Statement,
        form: "fresh V: nv, k",
        snippet: "fresh ${1:V}: ${2:nv}",
        text: "Declares nonces or keys that each run of the role makes anew. Nobody else has \
               them until a message gives them away.",
    },
    Entry {
        word: "function",
        kind: Kind::Statement,
        form: "function f/2, kdf/3",
        snippet: "function ${1:f}/${2:2}",
        text: "Declares public one-way functions, each with its number of arguments. Anyone \
               can apply them, and nobody can invert them.",
    },
    Entry {
        word: "let",
        kind: Kind::Statement,
        form: "let x = term",
        snippet: "let ${1:x} = $0",
        text: "An abbreviation. Each use of the name stands for the term.",
    },
    Entry {
        word: "timed",
        kind: Kind::Statement,
        form: "timed {\n  V -> P: request\n  P -> V: response\n}",
        snippet: "timed {\n\t${1:V} -> ${2:P}: ${3:request}\n\t$2 -> $1: ${4:response}\n}",
        text: "The rapid phase, whose time of flight bounds the distance. Its first message is \
               the Request, from verifier to prover, and its last the Response, back. Blocks \
               with the same verifier and prover are rounds of one claim: an attack must beat \
               them all.",
    },
    Entry {
        word: "leak",
        kind: Kind::Statement,
        form: "leak P: term",
        snippet: "leak ${1:P}: $0",
        text: "At this point each run of the role gives the term to the attacker. To leak a \
               nonce is partial collusion, and to leak `sk(P)` full collusion.",
    },
    Entry {
        word: "check",
        kind: Kind::Statement,
        form: "check mafia, distance",
        snippet: "check ${1|mafia,distance,hijacking,terrorist|}",
        text: "Chooses the scenarios to check. Without it they are `mafia`, `distance`, \
               `hijacking` and `terrorist`.",
    },
    Entry {
        word: "claim",
        kind: Kind::Statement,
        form: "claim B: secret k\nclaim B: agree A on na, nb",
        snippet: "claim ${1:V}: ${2|secret,agree|} $0",
        text: "Claims secrecy or agreement, judged on a completed run of the role with honest \
               peers.",
    },
    Entry {
        word: "runs",
        kind: Kind::Statement,
        form: "runs 4",
        snippet: "runs ${1:4}",
        text: "The most honest runs in one attack; 4 unless stated. A safe verdict holds up to \
               this bound, unless it says that it holds for any number.",
    },
    Entry {
        word: "matching",
        kind: Kind::Statement,
        form: "matching typed",
        snippet: "matching ${1|typed,untyped|}",
        text: "Says what a role accepts where it expects another's fresh value: any term \
               (`untyped`, the default) or only a fresh value (`typed`).",
    },
    Entry {
        word: "environment",
        kind: Kind::Statement,
        form: "environment {\n  far = 100 m\n}",
        snippet: "environment {\n\t${1:far} = ${2:100 m}\n}",
        text: "Distances, speeds, sizes and costs, one `key = value unit` a line. They set the \
               times of an attack and the distance from which it wins, not whether there is \
               one.",
    },
    Entry {
        word: "mafia",
        kind: Kind::Scenario,
        form: "check mafia",
        snippet: "mafia",
        text: "Mafia fraud: an attacker near the verifier makes a far, honest prover look \
               near. No run of that prover acts between Request and Response.",
    },
    Entry {
        word: "distance",
        kind: Kind::Scenario,
        form: "check distance",
        snippet: "distance",
        text: "Distance fraud: a far, dishonest prover looks near by itself. It must send each \
               timed message before it can have heard the Request.",
    },
    Entry {
        word: "hijacking",
        kind: Kind::Scenario,
        form: "check hijacking",
        snippet: "hijacking",
        text: "Distance hijacking: a far, dishonest prover looks near by passing off as its \
               own what near, honest parties send.",
    },
    Entry {
        word: "terrorist",
        kind: Kind::Scenario,
        form: "check terrorist",
        snippet: "terrorist",
        text: "Terrorist fraud: a far prover helps a near attacker to pass once, without \
               letting it pass again. dbp tries the one natural way to help: to hand over what \
               turns the Request into the Response.",
    },
    Entry {
        word: "secret",
        kind: Kind::Property,
        form: "claim B: secret k",
        snippet: "secret $0",
        text: "The attacker cannot derive the value that the term has in the claiming run.",
    },
    Entry {
        word: "agree",
        kind: Kind::Property,
        form: "claim B: agree A on na, nb",
        snippet: "agree ${1:P} on $0",
        text: "Non-injective agreement: the peer has a run in that role, with the claimant as \
               its partner and the same values for the terms after `on`.",
    },
    Entry {
        word: "on",
        kind: Kind::Connective,
        form: "claim B: agree A on na, nb",
        snippet: "on $0",
        text: "Lists the terms that must be equal in the two runs.",
    },
    Entry {
        word: "typed",
        kind: Kind::Matching,
        form: "matching typed",
        snippet: "typed",
        text: "A received fresh value matches only a fresh value. This rules out attacks that \
               pass off one kind of term as another, so the implementation must too.",
    },
    Entry {
        word: "untyped",
        kind: Kind::Matching,
        form: "matching untyped",
        snippet: "untyped",
        text: "A received fresh value matches any term. This is the default.",
    },
    Entry {
        word: "pk",
        kind: Kind::Function,
        form: "pk(A)",
        snippet: "pk($1)",
        text: "The public key of `A`. Everyone has it.",
    },
    Entry {
        word: "sk",
        kind: Kind::Function,
        form: "sk(A)",
        snippet: "sk($1)",
        text: "The private key of `A`. Only `A` has it, and the attacker if `A` is dishonest.",
    },
    Entry {
        word: "sh",
        kind: Kind::Function,
        form: "sh(A, B)",
        snippet: "sh($1, $2)",
        text: "A long-term key that `A` and `B` both have. The order counts: `sh(B, A)` is \
               another key.",
    },
    Entry {
        word: "senc",
        kind: Kind::Function,
        form: "senc(message, key)",
        snippet: "senc(${1:message}, ${2:key})",
        text: "Symmetric encryption under any term. Whoever has the key can open it.",
    },
    Entry {
        word: "aenc",
        kind: Kind::Function,
        form: "aenc(message, pk(A))",
        snippet: "aenc(${1:message}, pk($2))",
        text: "Public-key encryption. Anyone can make it, and only the holder of `sk(A)` can \
               open it.",
    },
    Entry {
        word: "sign",
        kind: Kind::Function,
        form: "sign(message, sk(A))",
        snippet: "sign(${1:message}, sk($2))",
        text: "A signature by `A`. It does not reveal the message; whoever has the message can \
               check it.",
    },
    Entry {
        word: "h",
        kind: Kind::Function,
        form: "h(field, …)",
        snippet: "h($1)",
        text: "A one-way hash of one or more fields. Whoever has them all can make and check \
               it.",
    },
    Entry {
        word: "mac",
        kind: Kind::Function,
        form: "mac(key, field, …)",
        snippet: "mac(${1:key}, ${2:field})",
        text: "A one-way function of a key and one or more fields. Whoever has them all can \
               make and check it.",
    },
];
