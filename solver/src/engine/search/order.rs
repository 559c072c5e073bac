//! The partial order of a semi-bundle: a graph that stays acyclic and can be rolled back.

/// A moment: a node of a run, or the first derivation of a term by the attacker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Vertex(u32);

/// Who makes a deduction. The default is the attacker as a whole, who hears everything at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct KnowerId(pub(super) Option<u16>);

#[derive(Clone, Copy, Debug)]
pub(super) struct OrderMark {
    vertices: usize,
    edges: usize,
}

#[derive(Clone, Copy, Debug)]
enum Direction {
    Later,
    Earlier,
}

#[derive(Clone, Copy, Debug, Default)]
struct Links {
    /// The newest edge in each direction.
    first: [Option<u32>; 2],
    /// The last flood in each direction that came here.
    flood: [u64; 2],
    /// Whose moment it is.
    knower: KnowerId,
    /// Whether it is a node of a run.
    is_node: bool,
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    /// Where it leads in each direction.
    target: [Vertex; 2],
    /// The next older edge from the same vertex, in each direction.
    next: [Option<u32>; 2],
}

/// Edges mean "before", except that two vertices that are one moment have an edge each way.
#[derive(Debug, Default)]
pub(super) struct Order {
    vertices: Vec<Links>,
    edges: Vec<Edge>,
    floods: [u64; 2],
    stack: Vec<Vertex>,
}

impl Order {
    pub(super) fn mark(&self) -> OrderMark {
        OrderMark {
            vertices: self.vertices.len(),
            edges: self.edges.len(),
        }
    }

    pub(super) fn undo(&mut self, mark: OrderMark) {
        for edge in self.edges.drain(mark.edges..).rev() {
            let [to, from] = edge.target;
            self.vertices[from.0 as usize].first[0] = edge.next[0];
            self.vertices[to.0 as usize].first[1] = edge.next[1];
        }
        self.vertices.truncate(mark.vertices);
    }

    /// A new moment, unrelated to the others.
    pub(super) fn vertex(&mut self) -> Vertex {
        self.vertex_of(KnowerId::default())
    }

    pub(super) fn vertex_of(&mut self, knower: KnowerId) -> Vertex {
        self.vertices.push(Links {
            knower,
            ..Links::default()
        });
        Vertex(self.vertices.len() as u32 - 1)
    }

    /// A new moment for a node of a run.
    pub(super) fn node(&mut self) -> Vertex {
        let vertex = self.vertex();
        self.vertices[vertex.0 as usize].is_node = true;
        vertex
    }

    pub(super) fn is_node(&self, vertex: Vertex) -> bool {
        self.vertices[vertex.0 as usize].is_node
    }

    pub(super) fn knower(&self, vertex: Vertex) -> KnowerId {
        self.vertices[vertex.0 as usize].knower
    }

    /// Puts `early` before `late`, unless that would close a cycle.
    #[must_use]
    pub(super) fn precede(&mut self, early: Vertex, late: Vertex) -> bool {
        let possible = !self.reaches(late, early);
        if possible {
            self.link(early, late);
        }
        possible
    }

    /// Makes two vertices one moment, unless one of them is before the other.
    #[must_use]
    pub(super) fn identify(&mut self, a: Vertex, b: Vertex) -> bool {
        let (forth, back) = (self.reaches(a, b), self.reaches(b, a));
        if !forth && !back {
            self.link(a, b);
            self.link(b, a);
        }
        forth == back
    }

    /// Adds an edge that cannot close a cycle, since one of its ends is new.
    pub(super) fn link(&mut self, from: Vertex, to: Vertex) {
        let id = self.edges.len() as u32;
        let next = [
            self.vertices[from.0 as usize].first[0].replace(id),
            self.vertices[to.0 as usize].first[1].replace(id),
        ];
        let target = [to, from];
        self.edges.push(Edge { target, next });
    }

    /// Whether `from` is no later than `to`.
    pub(super) fn reaches(&mut self, from: Vertex, to: Vertex) -> bool {
        from == to || self.flood(from, Direction::Later, Some(to))
    }

    /// Selects the vertices that are no later than `end`, for [`Order::is_selected`].
    pub(super) fn select_up_to(&mut self, end: Vertex) {
        self.flood(end, Direction::Earlier, None);
    }

    /// Adds to that selection the vertices that are no later than `end`.
    pub(super) fn also_select_up_to(&mut self, end: Vertex) {
        self.spread(end, Direction::Earlier, None);
    }

    pub(super) fn is_selected(&self, vertex: Vertex) -> bool {
        self.is_flooded(vertex, Direction::Earlier)
    }

    /// Selects the vertices on paths from `start` to `end`, for [`Order::is_between`].
    pub(super) fn select_between(&mut self, start: Vertex, end: Vertex) {
        self.flood(start, Direction::Later, None);
        self.select_up_to(end);
    }

    pub(super) fn is_between(&self, vertex: Vertex) -> bool {
        self.is_later(vertex) && self.is_selected(vertex)
    }

    /// Selects what is no later than a moment, and for [`Order::is_later`] what is no earlier.
    pub(super) fn select_around(&mut self, moment: Vertex) {
        self.select_between(moment, moment);
    }

    pub(super) fn is_later(&self, vertex: Vertex) -> bool {
        self.is_flooded(vertex, Direction::Later)
    }

    fn is_flooded(&self, vertex: Vertex, direction: Direction) -> bool {
        let way = direction as usize;
        self.vertices[vertex.0 as usize].flood[way] == self.floods[way]
    }

    /// Marks what can be reached from `start`, and stops early with `true` on meeting `goal`.
    fn flood(&mut self, start: Vertex, direction: Direction, goal: Option<Vertex>) -> bool {
        self.floods[direction as usize] += 1;
        self.spread(start, direction, goal)
    }

    /// Goes on with the last flood, from another vertex.
    fn spread(&mut self, start: Vertex, direction: Direction, goal: Option<Vertex>) -> bool {
        let way = direction as usize;
        let flood = self.floods[way];
        self.vertices[start.0 as usize].flood[way] = flood;
        self.stack.clear();
        self.stack.push(start);
        while let Some(vertex) = self.stack.pop() {
            let mut cursor = self.vertices[vertex.0 as usize].first[way];
            while let Some(id) = cursor {
                let edge = &self.edges[id as usize];
                let target = edge.target[way];
                cursor = edge.next[way];
                if Some(target) == goal {
                    return true;
                }
                let seen = &mut self.vertices[target.0 as usize].flood[way];
                if std::mem::replace(seen, flood) != flood {
                    self.stack.push(target);
                }
            }
        }
        false
    }
}
