//! The distance bounds of a protocol, with their windows and trips.

use std::ops::RangeInclusive;

use dbp_syntax::{FreshId, MessageId, Protocol, RoleId, Scenario};

/// A verifier and a prover, with their rounds. An attack has to beat every window.
pub(super) struct Bound {
    pub(super) verifier: RoleId,
    pub(super) prover: RoleId,
    pub(super) windows: Vec<Window>,
}

/// A window is beaten if one of its trips is.
pub(super) struct Window {
    /// Its place among the file's windows, from 1.
    pub(super) number: usize,
    pub(super) trips: Vec<Trip>,
    /// The delay that the prover reports.
    pub(super) minus: Option<FreshId>,
}

/// From the verifier's first send to the prover, through its last receive before it sends again.
pub(super) struct Trip {
    /// Its place among the trips of all windows, from 1.
    pub(super) number: usize,
    pub(super) request: MessageId,
    pub(super) response: MessageId,
}

impl Bound {
    /// In the order of dbp's results. There are none if no scenario that can be exported is checked.
    pub(super) fn all(protocol: &Protocol) -> Vec<Self> {
        if protocol
            .scenarios
            .iter()
            .all(|&scenario| scenario == Scenario::Terrorist)
        {
            return Vec::new();
        }
        let mut bounds: Vec<Self> = Vec::new();
        let mut trips = 0;
        for (index, timed) in protocol.timed.iter().enumerate() {
            let request = &protocol.messages[timed.request.0];
            let parties = (request.from, request.to);
            let window = Window {
                number: index + 1,
                trips: Trip::all(protocol, timed.request.0..=timed.response.0, trips),
                minus: timed.minus.map(|(delay, _)| delay),
            };
            trips += window.trips.len();
            let mut earlier = bounds.iter_mut();
            match earlier.find(|bound| (bound.verifier, bound.prover) == parties) {
                Some(bound) => bound.windows.push(window),
                None => bounds.push(Self {
                    verifier: parties.0,
                    prover: parties.1,
                    windows: vec![window],
                }),
            }
        }
        bounds
    }

    pub(super) fn trips(&self) -> impl Iterator<Item = &Trip> {
        self.windows.iter().flat_map(|window| &window.trips)
    }
}

impl Window {
    pub(super) fn first(&self) -> &Trip {
        &self.trips[0]
    }

    pub(super) fn last(&self) -> &Trip {
        &self.trips[self.trips.len() - 1]
    }
}

impl Trip {
    /// The trips of the window round these `messages`, when there are `earlier` ones.
    fn all(protocol: &Protocol, messages: RangeInclusive<usize>, earlier: usize) -> Vec<Self> {
        let way = |id: usize| (protocol.messages[id].from, protocol.messages[id].to);
        let (verifier, prover) = way(*messages.start());
        let mut trips: Vec<Self> = Vec::new();
        for id in messages {
            let is_under_way = trips
                .last()
                .is_some_and(|trip| trip.request == trip.response);
            match trips.last_mut() {
                Some(trip) if way(id) == (prover, verifier) => trip.response = MessageId(id),
                _ if way(id) == (verifier, prover) && !is_under_way => trips.push(Self {
                    number: earlier + trips.len() + 1,
                    request: MessageId(id),
                    response: MessageId(id),
                }),
                _ => {}
            }
        }
        trips
    }
}
