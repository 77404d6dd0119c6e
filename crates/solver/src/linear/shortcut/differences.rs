//! The rows of the form `x - y <= c`, as shortest paths (Bellman and Ford).
//!
//! Sweeps alternate over a topological order, so a chain or a tree takes a few, however its variables are numbered.

use super::system::System;
use crate::exact::{Delta, Fraction};
use crate::inference::Conflict;
use crate::literal::{NumVar, Side};

/// The label of `to` is at most that of the edge's source plus `weight`.
struct Edge {
    to: usize,
    weight: Delta,
    /// The bound that it stands for, with its Farkas multiplier.
    origin: (Side, Fraction),
}

/// A label bounds a variable from above or, in the graph for lower bounds, its negation.
struct Graph<'a> {
    system: &'a System<'a>,
    is_upper: bool,
    edges: Vec<Vec<Edge>>,
    labels: Vec<Option<Delta>>,
    /// The source, and the place among its edges, of what last lowered each label.
    parents: Vec<Option<(usize, usize)>>,
}

/// Moves `point` to satisfy these rows, unless that takes too many sweeps.
pub fn solve(system: &System, point: &mut [Delta], sweeps: usize, work: &mut u64) -> Result<(), Conflict> {
    // What lower bounds push up takes its least value. Nothing stops the rest from going down.
    for is_upper in [false, true] {
        let mut graph = Graph::new(system, point.len(), is_upper);
        let start = |var: NumVar| if is_upper { Some(point[var.index()].clone()) } else { graph.own_bound(var, false) };
        graph.labels = (0..point.len() as u32).map(NumVar).map(start).collect();
        if !graph.settle(sweeps, work)? {
            return Ok(());
        }
        for (index, label) in graph.labels.iter().enumerate() {
            let Some(label) = label else { continue };
            point[index] = system.admissible(NumVar(index as u32), &graph.signed(label));
        }
    }
    Ok(())
}

impl<'a> Graph<'a> {
    fn new(system: &'a System, count: usize, is_upper: bool) -> Self {
        let mut edges: Vec<Vec<Edge>> = std::iter::repeat_with(Vec::new).take(count).collect();
        for row in &system.rows {
            let [(x, factor), (y, other)] = &row.summands[..] else { continue };
            for side in row.sum.sides().into_iter().filter(|_| (factor + other).is_zero()) {
                let Some(bound) = system.bounds.get(side) else { continue };
                let scale = if side.is_upper() { factor.abs() } else { -&factor.abs() };
                let (from, to) = if (side.is_upper() != factor.is_negative()) == is_upper { (y, x) } else { (x, y) };
                let weight = bound.value.times(&scale.reciprocal());
                edges[from.index()].push(Edge { to: to.index(), weight, origin: (side, factor.abs().reciprocal()) });
            }
        }
        Graph { system, is_upper, edges, labels: Vec::new(), parents: vec![None; count] }
    }

    fn signed(&self, value: &Delta) -> Delta {
        if self.is_upper { value.clone() } else { value.times(&-&Fraction::ONE) }
    }

    fn own_bound(&self, var: NumVar, is_upper: bool) -> Option<Delta> {
        self.system.bounds.value(var.side(is_upper)).map(|value| self.signed(value))
    }

    /// Whether the labels came to rest.
    fn settle(&mut self, sweeps: usize, work: &mut u64) -> Result<bool, Conflict> {
        let mut order = self.postorder();
        for _ in 0..sweeps {
            order.reverse();
            let mut has_moved = false;
            for &from in &order {
                *work += 2 + 8 * self.edges[from].len() as u64;
                for (place, edge) in self.edges[from].iter().enumerate() {
                    let Some(mut label) = self.labels[from].clone() else { break };
                    label.add_multiple(&Fraction::ONE, &edge.weight);
                    if self.labels[edge.to].as_ref().is_none_or(|old| label < *old) {
                        (self.labels[edge.to], self.parents[edge.to], has_moved) =
                            (Some(label), Some((from, place)), true);
                    }
                }
            }
            if !has_moved {
                return self.crossed_bound().map_or(Ok(true), Err);
            }
            self.negative_cycle().map_or(Ok(()), Err)?;
        }
        Ok(false)
    }

    fn postorder(&self) -> Vec<usize> {
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.edges.len()]);
        for root in 0..self.edges.len() {
            let mut path = Vec::from_iter((!std::mem::replace(&mut is_seen[root], true)).then_some((root, 0)));
            while let Some((node, place)) = path.pop() {
                let Some(edge) = self.edges[node].get(place) else {
                    order.push(node);
                    continue;
                };
                path.push((node, place + 1));
                path.extend((!std::mem::replace(&mut is_seen[edge.to], true)).then_some((edge.to, 0)));
            }
        }
        order
    }

    /// The edges that lead to `node`, each with its source, last first. Endless on a cycle.
    fn ancestry(&self, node: usize) -> impl Iterator<Item = (usize, &Edge)> {
        std::iter::successors(self.parents[node], |&(from, _)| self.parents[from])
            .map(|(from, place)| (from, &self.edges[from][place]))
    }

    /// A cycle of parents has a negative weight, since closing it lowered a label.
    fn negative_cycle(&self) -> Option<Conflict> {
        let mut reached_from = vec![None; self.parents.len()];
        let on_cycle = (0..self.parents.len()).find_map(|start| {
            let known = self.ancestry(start).find(|&(from, _)| {
                let is_known = reached_from[from].is_some();
                reached_from[from].get_or_insert(start);
                is_known
            });
            known.map(|(from, _)| from).filter(|&from| reached_from[from] == Some(start))
        })?;
        let length = 1 + self.ancestry(on_cycle).position(|(from, _)| from == on_cycle)?;
        let multipliers = self.ancestry(on_cycle).take(length).map(|(_, edge)| edge.origin.clone());
        Some(self.system.bounds.conflict(self.system.trail, multipliers.collect()))
    }

    /// A path from one variable's lower bound past another's upper bound. Only that graph starts from bounds.
    fn crossed_bound(&self) -> Option<Conflict> {
        let is_crossed = |&var: &NumVar| {
            self.labels[var.index()]
                .as_ref()
                .zip(self.own_bound(var, true))
                .is_some_and(|(label, limit)| *label < limit)
        };
        let end = (0..self.labels.len() as u32).map(NumVar).filter(|_| !self.is_upper).find(is_crossed)?;
        let root = NumVar(self.ancestry(end.index()).last()?.0 as u32);
        let ends = [root.lower(), end.upper()].map(|side| (side, Fraction::ONE));
        let multipliers = self.ancestry(end.index()).map(|(_, edge)| edge.origin.clone()).chain(ends);
        Some(self.system.bounds.conflict(self.system.trail, multipliers.collect()))
    }
}
