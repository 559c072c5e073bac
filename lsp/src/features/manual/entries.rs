//! The entries, in the order in which completion offers them.

use super::{Entry, Kind};

pub(super) const ENTRIES: &[Entry] = &[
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
        word: "private",
        kind: Kind::Statement,
        form: "private C: d",
        snippet: "private ${1:P}: ${2:d}",
        text: "Declares long-term secrets of the agent that plays the role, the same in all \
               its runs. The attacker has those of dishonest agents.",
    },
    Entry {
        word: "counter",
        kind: Kind::Statement,
        form: "counter C: index",
        snippet: "counter ${1:V}: ${2:index}",
        text: "Declares values that are new in each run, but that the attacker can foresee: \
               counters, timestamps, sequence numbers. An agent accepts one value from one peer \
               in at most one run of a role.",
    },
    Entry {
        word: "const",
        kind: Kind::Statement,
        form: "const g, hello",
        snippet: "const ${1:g}",
        text: "Declares public constants. `g` is the same as `\"g\"`.",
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
        word: "equation",
        kind: Kind::Statement,
        form: "equation open(commit(m, r), r) = m",
        snippet: "equation ${1:open}(${2:arguments}) = ${3:result}",
        text: "A rule that anyone can apply. The left starts with a new name, which no message \
               uses. The right is a part of the left, or a constant. Other names are the rule's \
               own variables. A role applies it as soon as it can, and the fit is a check.",
    },
    Entry {
        word: "let",
        kind: Kind::Statement,
        form: "let x = term\nlet f(x, y) = term\nlet a, b = term",
        snippet: "let ${1:x} = $0",
        text: "An abbreviation, with or without parameters. Each use of the name stands for \
               the term. Several names cut the term: each is a new one-way function of it.",
    },
    Entry {
        word: "knows",
        kind: Kind::Statement,
        form: "knows C: certificate",
        snippet: "knows ${1:P}: $0",
        text: "Every run of the role starts with these terms, which hold no fresh value or \
               counter. The attacker has them wherever the role's agent is dishonest. This is \
               how a role holds a certificate, or a peer's static key.",
    },
    Entry {
        word: "timed",
        kind: Kind::Statement,
        form: "timed {\n  V -> P: request\n  P -> V: response\n}\ntimed poll .. reply",
        snippet: "timed {\n\t${1:V} -> ${2:P}: ${3:request}\n\t$2 -> $1: ${4:response}\n}",
        text: "A window, whose time of flight bounds the distance. Its first message is the \
               Request, from verifier to prover, and its last the Response, back. Windows \
               between labels may overlap. Those with the same verifier and prover are rounds \
               of one claim: an attack must beat them all.",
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
        form: "check mafia, distance\ncheck terrorist expect attack",
        snippet: "check ${1|mafia,distance,hijacking,terrorist|}",
        text: "Chooses the scenarios to check, and several of these add up. Without any they \
               are `mafia`, `distance`, `hijacking` and `terrorist`.",
    },
    Entry {
        word: "claim",
        kind: Kind::Statement,
        form: "claim B: secret k\nclaim B: agree A on na, nb",
        snippet: "claim ${1:V}: ${2|secret,agree,injective agree|} $0",
        text: "Claims secrecy or agreement, judged on a completed run of the role with honest \
               peers.",
    },
    Entry {
        word: "runs",
        kind: Kind::Statement,
        form: "runs 4",
        snippet: "runs ${1:4}",
        text: "The most honest runs in one attack. Unless stated it is two more than the \
               honest execution has, and at least 4. A safe verdict holds up to this bound, \
               unless it says that it holds for any number.",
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
        word: "keys",
        kind: Kind::Statement,
        form: "keys symmetric",
        snippet: "keys ${1|symmetric,directed|}",
        text: "Says whether `sh(A, B)` and `sh(B, A)` are one key (`symmetric`) or two \
               (`directed`, the default).",
    },
    Entry {
        word: "agents",
        kind: Kind::Statement,
        form: "agents any",
        snippet: "agents ${1|any,distinct|}",
        text: "Says whether one agent may have several roles in a run (`any`) or not \
               (`distinct`, the default).",
    },
    Entry {
        word: "trusted",
        kind: Kind::Statement,
        form: "trusted CA",
        snippet: "trusted $0",
        text: "Each of these roles has agents of its own, which are always honest and play no \
               other role. A prover cannot be trusted, except with `check mafia` alone.",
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
        word: "anchors",
        kind: Kind::Statement,
        form: "anchors V: left, right",
        snippet: "anchors ${1:V}: ${2:left}, ${3:right}",
        text: "Declares antennas of one role, which share its run, its knowledge and its \
               clock. In a window each of its messages names one, as in `V@left -> P: a`.",
    },
    Entry {
        word: "scene",
        kind: Kind::Statement,
        form: "scene \"Title\" {\n  V at 0 m\n  claimed at 1 m\n  dishonest P at 10 m\n}",
        snippet: "scene \"${1:Title}\" {\n\t$0\n}",
        text: "Puts everyone at coordinates, and claims that the verifier does not take the \
               prover to be at the claimed point. Each scene is one `position` claim.",
    },
    Entry {
        word: "claimed",
        kind: Kind::Placement,
        form: "claimed at 40 m, 0 m within 1 m",
        snippet: "claimed at ${1:0} m, ${2:0} m",
        text: "Where the verifier believes the prover to be. The prover must really be \
               somewhere else.",
    },
    Entry {
        word: "dishonest",
        kind: Kind::Placement,
        form: "dishonest P at 10 m, 0 m",
        snippet: "dishonest ${1:P} at ${2:0} m, ${3:0} m",
        text: "Places a dishonest prover. It is one more attacker, and all attackers have its \
               keys.",
    },
    Entry {
        word: "attacker",
        kind: Kind::Placement,
        form: "attacker at 90 m, 0 m",
        snippet: "attacker at ${1:0} m, ${2:0} m",
        text: "Places one of up to 8 attackers. They pool what they know, at the speed of the \
               signal.",
    },
    Entry {
        word: "at",
        kind: Kind::Connective,
        form: "left at 0 m, 0 m, 2 m",
        snippet: "at ${1:0} m, ${2:0} m",
        text: "Gives x, y and z. Missing coordinates are 0, and any may be negative.",
    },
    Entry {
        word: "within",
        kind: Kind::Connective,
        form: "claimed at 40 m, 0 m within 1 m",
        snippet: "within ${1:1} m",
        text: "How far from the claimed point the verifier still accepts the prover; 10 cm \
               unless given.",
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
               letting it pass again. Outside the windows the prover may send, or hand over, \
               anything that it can derive.",
    },
    Entry {
        word: "secret",
        kind: Kind::Property,
        form: "claim B: secret k, n",
        snippet: "secret $0",
        text: "The attacker cannot derive the value that the term has in the claiming run. \
               Each term is a claim of its own.",
    },
    Entry {
        word: "agree",
        kind: Kind::Property,
        form: "claim B: agree A on na, nb",
        snippet: "agree ${1:P} on $0",
        text: "Agreement: the peer has a run in that role, with the claimant as its partner \
               and the same values for the terms after `on`. A replay breaks it only if it is \
               `injective`.",
    },
    Entry {
        word: "injective",
        kind: Kind::Property,
        form: "claim B: injective agree A on na",
        snippet: "injective agree ${1:P} on $0",
        text: "Agreement in which no two claiming runs have the same partner run, so that a \
               replay breaks it.",
    },
    Entry {
        word: "on",
        kind: Kind::Connective,
        form: "claim B: agree A on na, nb",
        snippet: "on $0",
        text: "Lists the terms that must be equal in the two runs.",
    },
    Entry {
        word: "after",
        kind: Kind::Connective,
        form: "claim A after confirm: secret k",
        snippet: "after ${1:label}: $0",
        text: "The claim is about a run that has passed its step in the message with this \
               label. The run may go on, and its later sends and leaks count.",
    },
    Entry {
        word: "despite",
        kind: Kind::Connective,
        form: "claim A: secret k despite sk(A), sk(B)",
        snippet: "despite $0",
        text: "Forward secrecy: the attacker gets these terms of the claiming run's agents \
               once that run has ended.",
    },
    EXPECT,
    Entry {
        word: "attack",
        snippet: "attack",
        ..EXPECT
    },
    Entry {
        word: "minus",
        kind: Kind::Connective,
        form: "timed poll .. reply minus d",
        snippet: "minus $0",
        text: "The verifier subtracts a delay that the prover reports: a fresh value of the \
               prover, which the verifier must learn. A dishonest prover can always lie about \
               it.",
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
        word: "symmetric",
        kind: Kind::Keys,
        form: "keys symmetric",
        snippet: "symmetric",
        text: "`sh(A, B)` and `sh(B, A)` are one key, so a message may be reflected to its \
               sender.",
    },
    Entry {
        word: "directed",
        kind: Kind::Keys,
        form: "keys directed",
        snippet: "directed",
        text: "`sh(A, B)` and `sh(B, A)` are two keys. This is the default, and the \
               implementation must keep them apart too.",
    },
    Entry {
        word: "any",
        kind: Kind::Agents,
        form: "agents any",
        snippet: "any",
        text: "One agent may have several roles in a run, and a claimant may be its own peer. \
               A claiming run's verifier and prover still differ.",
    },
    Entry {
        word: "distinct",
        kind: Kind::Agents,
        form: "agents distinct",
        snippet: "distinct",
        text: "No agent has two roles in one run. This is the default, and the implementation \
               must refuse to talk to itself.",
    },
    Entry {
        word: "pk",
        kind: Kind::Function,
        form: "pk(A)",
        snippet: "pk($1)",
        text: "The public key of the role `A`, which everyone has. `pk(x)` is that of a fresh \
               or private value `x`, which others have only by `knows` or a message.",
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
               another key, unless the file says `keys symmetric`.",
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
        text: "Public-key encryption. Anyone with the key can make it. Only `sk(A)` opens it, \
               or for `pk(x)` the value `x`.",
    },
    Entry {
        word: "sign",
        kind: Kind::Function,
        form: "sign(message, sk(A))",
        snippet: "sign(${1:message}, sk($2))",
        text: "A signature by `A`, or with a fresh or private value as the key. It does not \
               reveal the message; whoever has the message and the public key can check it.",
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
    Entry {
        word: "exp",
        kind: Kind::Function,
        form: "exp(base, exponent)",
        snippet: "exp(${1:base}, ${2:exponent})",
        text: "A Diffie-Hellman power. Exponents commute at any depth. Whoever has an exponent \
               can put it on, and the attacker can also take it off.",
    },
];

/// `expect attack`, which both of its words explain.
const EXPECT: Entry = Entry {
    word: "expect",
    kind: Kind::Connective,
    form: "check terrorist expect attack\nclaim B: secret k expect attack",
    snippet: "expect attack",
    text: "Marks a known weakness. The attack is shown as information, and does not fail \
               `dbp check`. If the claim is safe instead, that is an error.",
};
