//! The small edits from which repairs are made.

use std::sync::Arc;

use dbp_syntax::{Callee, Expr, ExprKind, FreshId, FunctionId, MessageId, Protocol, RoleId};

use super::challenge::{carriers, challenge, unused_name};
use super::change::{Change, Edit, Insertion};
use super::field::one_line;
use super::keys::Keys;
use super::places::{Container, List, fields_of};
use crate::{Model, Outcome};

/// The most edits to list, and the most nonces, shares or fields of a challenge to offer in one place.
/// Only a file far larger than any real protocol meets these.
const MAX_EDITS: usize = 20_000;
const MAX_VALUES: usize = 32;

/// Every single edit of a model without errors, for the attack on one claim.
pub(super) fn edits(model: &Model, lists: &[List], outcome: &Outcome) -> Vec<Edit> {
    let protocol = model.protocol();
    let keys = Keys::new(protocol);
    let maker = EditMaker {
        model,
        protocol,
        nonces: (0..protocol.roles.len())
            .map(|role| nonces_of(model, &keys, RoleId(role)))
            .collect(),
        keys,
    };
    let takes_fields = |list: &&List| list.is_whole && encoding(protocol, list).is_none();
    let lists: Vec<&List> = lists.iter().filter(takes_fields).collect();
    let plain = lists.iter().flat_map(|list| maker.edits_of(list));
    let mut edits: Vec<Edit> = plain.take(MAX_EDITS).collect();

    let name = unused_name(model);
    for carrier in carriers(protocol, outcome) {
        let Some(body) = lists.iter().find(|list| list.location.message == carrier) else {
            continue;
        };
        let needs = Some(Arc::new(challenge(model, &name, body)));
        let uses = lists
            .iter()
            .flat_map(|list| maker.answers(list, carrier, &name));
        let uses = uses.map(|edit| Edit {
            needs: needs.clone(),
            ..edit
        });
        edits.extend(uses.take(MAX_EDITS / 8));
    }
    edits
}

/// The function that holds a list, if it has one argument and an equation speaks of it. Such a
/// function stands for arithmetic, as `succ` does, and takes no further field.
pub(super) fn encoding(protocol: &Protocol, list: &List) -> Option<FunctionId> {
    let Container::Call(callee @ Callee::Declared(id)) = list.location.container else {
        return None;
    };
    let arguments = protocol.equations.iter().flat_map(|rule| &rule.arguments);
    let is_call = |term: &Expr| matches!(term.kind, ExprKind::Call(other, _) if other == callee);
    (protocol.functions[id.0].arity == 1 && arguments.flat_map(Expr::subterms).any(is_call))
        .then_some(id)
}

/// The values other than keys that a role comes to have, each after its moment. Unused ones come first.
fn nonces_of(model: &Model, keys: &Keys, role: RoleId) -> Vec<(usize, FreshId)> {
    let projection = &model.projection;
    let dated = |id| Some((projection.has_since(role, id)?, id));
    let ids = (0..model.protocol().fresh.len()).map(FreshId);
    let mut nonces: Vec<_> = ids
        .filter(|&id| !keys.is_key(id))
        .filter_map(dated)
        .collect();
    nonces.sort_by_key(|&(moment, id)| (moment, projection.first_use[id.0].is_some()));
    nonces
}

struct EditMaker<'a> {
    model: &'a Model,
    protocol: &'a Protocol,
    keys: Keys<'a>,
    /// For each role.
    nonces: Vec<Vec<(usize, FreshId)>>,
}

impl EditMaker<'_> {
    fn edits_of(&self, list: &List) -> Vec<Edit> {
        let mut edits = self.add_values(list);
        if list.location.container == Container::Message {
            edits.extend(self.hide(list));
            let id = list.location.message;
            let mut choices = vec![self.challenge(id), self.common_values(id)];
            choices.dedup();
            choices.retain(|values| !values.is_empty());
            edits.extend(choices.iter().map(|values| self.authenticate(list, values)));
        } else {
            edits.push(self.tag(list));
        }
        edits
    }

    /// The ways in which a list can come to depend on a new challenge.
    fn answers(&self, list: &List, carrier: MessageId, name: &str) -> Vec<Edit> {
        let id = list.location.message;
        let (question, answer) = (
            &self.protocol.messages[carrier.0],
            &self.protocol.messages[id.0],
        );
        if id <= carrier || answer.from != question.to || list.holder.is_some() {
            return Vec::new();
        }
        let mut edits = vec![self.append(list, name.to_owned())];
        if list.location.container == Container::Message && answer.to == question.from {
            let alone = vec![name.to_owned()];
            let mut choices = vec![alone.clone(), [self.common_values(id), alone].concat()];
            choices.dedup();
            edits.extend(choices.iter().map(|values| self.authenticate(list, values)));
        }
        edits
    }

    fn source(&self, expr: &Expr) -> String {
        one_line(&self.model.text[expr.span.range()])
    }

    fn role(&self, role: RoleId) -> &str {
        &self.protocol.roles[role.0].text
    }

    fn is_timed(&self, message: MessageId) -> bool {
        let mut rounds = self.protocol.timed.iter();
        rounds.any(|round| (round.request..=round.response).contains(&message))
    }

    fn append(&self, list: &List, term: String) -> Edit {
        let insertion = list.insertion(0, String::new(), format!(", {term}"));
        let to = list.location.clone();
        Edit::new(Change::Add { term, to }, list.location.message, insertion)
    }

    /// The latest nonces that a role has when a message has been passed.
    fn nonces(&self, role: RoleId, message: MessageId) -> Vec<String> {
        let node = self.model.projection.roles[role.0].node_of(message);
        let (all, now) = (&self.nonces[role.0], node.map_or(0, |node| node + 1));
        let had = &all[..all.partition_point(|&(moment, _)| moment <= now)];
        let mut latest = Vec::from_iter(had.iter().rev().take(MAX_VALUES).map(|&(_, id)| id));
        latest.sort_unstable();
        let name = |id: FreshId| self.protocol.fresh[id.0].name.text.clone();
        latest.into_iter().map(name).collect()
    }

    /// The powers and the public keys of values that a role has sent or received as fields, up to a
    /// message. They stand for the secrets that they are made from.
    fn shares(&self, role: RoleId, message: MessageId) -> Vec<String> {
        let is_share = |field: &&Expr| match &self.protocol.unabbreviated(field).kind {
            ExprKind::Call(Callee::Pk, of) => {
                !matches!(self.protocol.unabbreviated(&of[0]).kind, ExprKind::Role(_))
            }
            kind => matches!(kind, ExprKind::Call(Callee::Exp, _)),
        };
        let earlier = self.protocol.messages[..=message.0].iter();
        let own = earlier.filter(|earlier| [earlier.from, earlier.to].contains(&role));
        let fields = own
            .flat_map(|earlier| fields_of(&earlier.body))
            .filter(is_share);
        distinct(fields.take(MAX_VALUES).map(|field| self.source(field)))
    }

    fn values(&self, role: RoleId, message: MessageId) -> Vec<String> {
        [self.nonces(role, message), self.shares(role, message)].concat()
    }

    /// The nonces and shares that both ends of a message have.
    fn common_values(&self, id: MessageId) -> Vec<String> {
        let message = &self.protocol.messages[id.0];
        let (mut common, theirs) = (self.values(message.from, id), self.values(message.to, id));
        common.retain(|value| theirs.contains(value));
        common
    }

    /// The fields, other than constants and names, of the last Request of a trip before a message.
    fn challenge(&self, message: MessageId) -> Vec<String> {
        let messages = &self.protocol.messages;
        let ends = |id: usize| (messages[id].from, messages[id].to);
        let asks = |&id: &usize| {
            let mut rounds = self.protocol.timed.iter();
            rounds
                .any(|t| (t.request.0..t.response.0).contains(&id) && ends(id) == ends(t.request.0))
        };
        let is_fixed = |field: &&Expr| {
            use ExprKind::{Number, Role, Text, Zero};
            matches!(field.kind, Role(_) | Text(_) | Number(_) | Zero)
        };
        let request = (0..message.0).rfind(asks);
        let fields = request.iter().flat_map(|&id| fields_of(&messages[id].body));
        let fields = fields.filter(|field| !is_fixed(field)).take(MAX_VALUES);
        fields.map(|field| self.source(field)).collect()
    }

    fn add_values(&self, list: &List) -> Vec<Edit> {
        let message = list.location.message;
        let terms = match list.holder {
            // A certificate is issued once, so it can name its holder but nothing of a later session.
            Some(holder) => vec![self.role(holder).to_owned()],
            None => {
                let names = self.protocol.roles.iter().map(|role| role.text.clone());
                let values = self.values(self.protocol.messages[message.0].from, message);
                distinct(names.chain(values).chain(self.challenge(message)))
            }
        };
        let mut taken: Vec<String> = list.fields.iter().map(|field| self.source(field)).collect();
        let template = list
            .location
            .template
            .map(|id| &self.protocol.templates[id.0]);
        taken.extend(
            template
                .iter()
                .flat_map(|t| &t.parameters)
                .map(|name| name.text.clone()),
        );
        let new = terms.into_iter().filter(|term| !taken.contains(term));
        new.map(|term| self.append(list, term)).collect()
    }

    fn tag(&self, list: &List) -> Edit {
        // The key of a MAC stays its first argument.
        let is_mac = list.location.container == Container::Call(Callee::Mac);
        let first = usize::from(is_mac && list.fields.len() > 1);
        let (message, on) = (list.location.message, list.location.clone());
        let tag = format!("\"m{}\"", message.number());
        let insertion = list.insertion(first, format!("{tag}, "), String::new());
        Edit::new(Change::Tag { tag, on }, message, insertion)
    }

    fn hide(&self, list: &List) -> Vec<Edit> {
        let message = list.location.message;
        let sent = &self.protocol.messages[message.0];
        let (cipher, key) = match self.keys.shared(sent) {
            Some(key) => ("senc(", key),
            None => ("aenc(", self.keys.public(sent.to)),
        };
        let ways = [
            (cipher, format!(", {})", key.text), key.if_new()),
            ("h(", ")".to_owned(), None),
        ];
        let values = list
            .fields
            .iter()
            .filter(|field| matches!(field.kind, ExprKind::Fresh(_)));
        let hidden = |field: &Expr, (before, after, new_key): (&str, String, Option<String>)| {
            let term = self.source(field);
            let change = Change::Hide {
                replacement: format!("{before}{term}{after}"),
                term,
                message,
            };
            let insertion = Insertion {
                around: field.span,
                depth: list.depth + 1,
                is_bare: false,
                before: before.to_owned(),
                after,
            };
            Edit {
                size: 2,
                new_key,
                adds_cryptography_in_window: self.is_timed(message),
                ..Edit::new(change, message, insertion)
            }
        };
        values
            .flat_map(|field| ways.clone().map(|way| hidden(field, way)))
            .collect()
    }

    /// A MAC or a signature over some values, as a new field of a message.
    fn authenticate(&self, list: &List, values: &[String]) -> Edit {
        let id = list.location.message;
        let message = &self.protocol.messages[id.0];
        let (from, to, covered) = (
            self.role(message.from),
            self.role(message.to),
            values.join(", "),
        );
        let (term, key) = match self.keys.shared(message) {
            Some(key) => (format!("mac({}, {from}, {covered})", key.text), key),
            None => {
                let key = self.keys.signing(message.from);
                (format!("sign(({to}, {covered}), {})", key.text), key)
            }
        };
        Edit {
            new_key: key.if_new(),
            size: 3 + values.len(),
            adds_cryptography_in_window: self.is_timed(id),
            ..self.append(list, term)
        }
    }
}

fn distinct(terms: impl Iterator<Item = String>) -> Vec<String> {
    let mut kept = Vec::new();
    for term in terms {
        if !kept.contains(&term) {
            kept.push(term);
        }
    }
    kept
}
