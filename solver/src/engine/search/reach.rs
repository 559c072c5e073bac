//! What a role has within its own reach, which tells the spots that matter from those that do not.

use rustc_hash::FxHashMap;

use super::spots::{Clear, Lock, Path, Spot, Walk};
use crate::algebra::knowledge::{Holder, Knowledge};
use crate::algebra::term::{Shape, Term, Terms};
use crate::projection::{Role, StrandNode};

/// The fields of a role's `knows`, less the masks that its agent can make without any of those sums.
/// They are worth as much to whoever has that agent's keys.
pub(super) fn unmasked_knows(role: &Role, agent: Term, terms: &mut Terms) -> Vec<Term> {
    let fields = role.knows.iter().flat_map(|&term| terms.all_fields(term));
    let mut fields: Vec<Term> = fields.collect();
    if !fields.iter().any(|&field| terms.is_sum(field)) {
        return fields;
    }
    let mut own = Knowledge::new(Holder::Agent(agent));
    for &field in &fields {
        if !terms.is_sum(field) {
            own.learn(terms, field);
        }
    }
    for field in &mut fields {
        if terms.is_sum(*field) {
            let mut summands = terms.summands(*field);
            summands.retain(|summand| !own.derives(terms, *summand));
            *field = terms.sum(summands);
        }
    }
    fields
}

/// What a run may take out of its `knows`, once it has received a key or an exponent.
pub(super) fn inside_knows(role: &Role, terms: &mut Terms) -> Vec<Term> {
    let mut walk = Walk {
        terms,
        clear: &Clear::default(),
        spare: &mut role.variables.len(),
    };
    let spots = role.knows.iter().flat_map(|&term| walk.spots(term, None));
    let spots: Vec<Spot> = spots.collect();
    let inner = spots
        .iter()
        .filter(|spot| spot.is_hidden() || terms.is_power(spot.term));
    inner.map(|spot| spot.term).collect()
}

/// Leaves out what a role sends on under the keys under which it has received it, or under more.
/// Whoever has those keys can open the earlier message.
pub(super) fn drop_echoes(sent: &mut Vec<(usize, Spot)>, role: &Role, terms: &mut Terms) {
    let mut walk = Walk {
        terms,
        clear: &Clear::default(),
        spare: &mut role.variables.len(),
    };
    let mut received: FxHashMap<_, Vec<(usize, Path)>> = FxHashMap::default();
    for (index, node) in role
        .nodes
        .iter()
        .enumerate()
        .filter(|(_, node)| node.is_receive())
    {
        for Spot { term, sum, path } in walk.spots(node.pattern, None) {
            received.entry((term, sum)).or_default().push((index, path));
        }
    }
    let is_fixed = |key: Term| {
        !terms.any(key, &mut |part| matches!(terms.shape(part), Shape::Var(var) if var.index as usize >= role.variables.len()))
    };
    sent.retain(|(node, spot)| {
        let has_key = |lock: &Lock| {
            let mut ours = spot.path.locks.iter();
            lock.opens.is_some()
                && is_fixed(lock.key)
                && ours.any(|own| own.opens.is_some() && own.key == lock.key)
        };
        let mut earlier = received.get(&(spot.term, spot.sum)).into_iter().flatten();
        !earlier.any(|(index, path)| {
            index < node && path.conditions.is_empty() && path.locks.iter().all(has_key)
        })
    });
}

/// The spots of whatever a role may take off a sum that it receives.
pub(super) fn masks(role: &Role, terms: &mut Terms) -> Vec<Term> {
    let mut walk = Walk {
        terms,
        clear: &Clear::default(),
        spare: &mut role.variables.len(),
    };
    let receives = role.nodes.iter().filter(|node| node.is_receive());
    let mut masks = Vec::new();
    for term in receives.clone().flat_map(StrandNode::terms) {
        if walk.terms.has_sum(term) {
            let summands = walk.spots(term, None).into_iter();
            masks.extend(summands.filter_map(|spot| spot.sum.and(Some(spot.term))));
        }
    }
    // A mask may be a variable at first, and show its shape only in a later equation.
    if !masks.is_empty() {
        masks.extend(
            receives
                .flat_map(|node| &node.equations)
                .map(|&(_, shape)| shape),
        );
    }
    let within = masks.iter().flat_map(|&mask| walk.spots(mask, None));
    let within: Vec<Term> = within.map(|spot| spot.term).collect();
    masks.extend(within);
    masks
}
