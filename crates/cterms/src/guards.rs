//! The conditions of paths, as a tree of conjuncts. Where the arms of a branch meet, their conjuncts go away.

use isat3_c::ir::ConditionId;
use isat3_fold::Folder;
use isat3_term::{Op, Term};
use rustc_hash::FxHashMap;

pub type GuardId = u32;
pub const ALWAYS: GuardId = 0;

const MOST_PARTS: usize = 32;

struct Node {
    parent: GuardId,
    depth: u32,
    literal: Term,
    formula: Term,
    /// The test in the text that the literal stands for, with its outcome.
    test: Option<(ConditionId, bool)>,
    /// The guards that it is the disjunction of, if it is one and they are few.
    parts: Vec<GuardId>,
}

pub struct Guards {
    nodes: Vec<Node>,
    children: FxHashMap<(GuardId, Term), GuardId>,
}

impl Guards {
    pub(crate) fn new(yes: Term) -> Guards {
        Guards {
            nodes: vec![Node { parent: ALWAYS, depth: 0, literal: yes, formula: yes, test: None, parts: Vec::new() }],
            children: FxHashMap::default(),
        }
    }

    fn node(&self, guard: GuardId) -> &Node {
        &self.nodes[guard as usize]
    }

    pub fn literal(&self, guard: GuardId) -> Term {
        self.node(guard).literal
    }

    pub fn formula(&self, guard: GuardId) -> Term {
        self.node(guard).formula
    }

    /// The guard and those above it, each of which adds a literal.
    pub fn path(&self, guard: GuardId) -> impl Iterator<Item = GuardId> {
        std::iter::successors(Some(guard), |&guard| Some(self.node(guard).parent)).take_while(|&guard| guard != ALWAYS)
    }

    /// The tests behind its own literal.
    pub fn tests(&self, guard: GuardId) -> Vec<(ConditionId, bool)> {
        let node = self.node(guard);
        node.test.into_iter().chain(node.parts.iter().filter_map(|&part| self.node(part).test)).collect()
    }

    /// Nothing if the literal is false.
    pub(crate) fn child(
        &mut self,
        fold: &mut Folder,
        parent: GuardId,
        literal: Term,
        test: Option<(ConditionId, bool)>,
    ) -> Option<GuardId> {
        if fold.is_constant(literal) {
            return (literal == fold.yes).then_some(parent);
        }
        let nodes = &mut self.nodes;
        Some(*self.children.entry((parent, literal)).or_insert_with(|| {
            let Node { depth, formula, .. } = nodes[parent as usize];
            nodes.push(Node {
                parent,
                depth: depth + 1,
                literal,
                formula: fold.and(formula, literal),
                test,
                parts: Vec::new(),
            });
            nodes.len() as GuardId - 1
        }))
    }

    /// The disjunction of two guards that exclude each other, and a condition that then tells the first.
    pub(crate) fn join(&mut self, fold: &mut Folder, first: GuardId, second: GuardId) -> (GuardId, Term) {
        let (mut ends, mut suffixes, mut lengths) = ([first, second], [fold.yes; 2], [0; 2]);
        while ends[0] != ends[1] {
            let side = usize::from(self.node(ends[1]).depth > self.node(ends[0]).depth);
            let node = self.node(ends[side]);
            (suffixes[side], ends[side]) = (fold.and(node.literal, suffixes[side]), node.parent);
            lengths[side] += 1;
        }
        let is_first = if lengths[0] > 0 && (lengths[0] <= lengths[1] || lengths[1] == 0) {
            suffixes[0]
        } else {
            fold.not(suffixes[1])
        };
        let parts = self.reduce(fold, vec![first, second]);
        if let [whole] = parts[..] {
            return (whole, is_first);
        }
        let (either, known) = (fold.or(suffixes[0], suffixes[1]), self.nodes.len());
        let joined = self.child(fold, ends[0], either, None).expect("neither guard is false");
        if joined as usize == known && parts.len() <= MOST_PARTS {
            self.nodes[known].parts = parts;
        }
        (joined, is_first)
    }

    /// An equivalent disjunction without two opposite arms.
    fn reduce(&self, fold: &Folder, mut parts: Vec<GuardId>) -> Vec<GuardId> {
        let denies = |a: Term, b: Term| fold.terms.op(a) == Op::Not && fold.terms.operands(a)[0] == b;
        let are_opposite =
            |a: &Node, b: &Node| a.parent == b.parent && (denies(a.literal, b.literal) || denies(b.literal, a.literal));
        while parts.len() > 1 {
            let mut pairs = (0..parts.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
            if let Some((i, j)) = pairs.find(|&(i, j)| are_opposite(self.node(parts[i]), self.node(parts[j]))) {
                parts[i] = self.node(parts.swap_remove(j)).parent;
            } else if let Some(place) =
                parts.iter().position(|&part| !self.node(part).parts.is_empty()).filter(|_| parts.len() <= MOST_PARTS)
            {
                let expanded = &self.node(parts.swap_remove(place)).parts;
                parts.extend(expanded);
            } else {
                break;
            }
        }
        parts
    }
}
