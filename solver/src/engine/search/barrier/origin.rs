//! Nobody has a term before each fresh value in it has been used.

use smallvec::SmallVec;

use crate::algebra::term::{Maker, Shape, Term};
use crate::engine::search::Search;
use crate::engine::search::order::Vertex;

/// Nodes, each as a run and an index.
type Nodes = SmallVec<[(usize, usize); 4]>;

impl Search<'_> {
    /// The first use of each fresh value that a term cannot lose.
    pub(super) fn origins(&self, term: Term) -> Nodes {
        let mut origins = Nodes::new();
        self.add_origins(term, &mut origins);
        origins
    }

    fn add_origins(&self, term: Term, origins: &mut Nodes) {
        let bindings = &self.state.bindings;
        match bindings.terms.shape(term) {
            Shape::Fresh(id, Maker::Run(run)) => {
                let origin = self.projection.first_use[id.0].map(|node| (usize::from(run), node));
                origins.extend(origin.filter(|origin| !origins.contains(origin)));
            }
            Shape::Unary(_, argument) => self.add_origins(argument, origins),
            Shape::Binary(_, left, right) => {
                self.add_origins(left, origins);
                self.add_origins(right, origins);
            }
            Shape::Xor(..) => {
                let summands = bindings.terms.summands(term);
                for &summand in &summands {
                    if summands
                        .iter()
                        .all(|&other| other == summand || !bindings.may_unify(summand, other))
                    {
                        self.add_origins(summand, origins);
                    }
                }
            }
            _ => {}
        }
    }

    /// Puts the deadline of a term after those. False if that is impossible.
    #[must_use]
    pub(in crate::engine::search) fn follows_origins(&mut self, term: Term, by: Vertex) -> bool {
        self.origins(term).into_iter().all(|(run, node)| {
            let origin = self.reach(run, node);
            let order = &mut self.state.order;
            origin != by && (order.reaches(origin, by) || order.precede(origin, by))
        })
    }
}
