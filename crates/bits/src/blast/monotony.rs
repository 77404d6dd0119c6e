//! Rounded sums and products keep the order of their operands. A SAT solver takes very long to find that in the gates,
//! so it is stated outright for operations that share an operand.

use isat3_term::{FloatOp, Op, Term, Terms};
use rustc_hash::FxHashMap;

use super::Blaster;

/// By operator and shared operand: each other operand with its result.
pub type Siblings = FxHashMap<(FloatOp, Term), Vec<[Term; 2]>>;

impl Blaster {
    pub(super) fn relate_to_siblings(&mut self, terms: &Terms, result: Term) {
        let (Op::Float(op), &[first, second]) = (terms.op(result), terms.operands(result)) else { return };
        let roles = match op {
            FloatOp::Add(_) | FloatOp::Mul(_) => &[(second, first), (first, second)][..],
            FloatOp::Div(_) => &[(second, first)],
            _ => &[],
        };
        for &(shared, own) in roles {
            let (earlier, circuit, float) =
                (self.siblings.entry((op, shared)).or_default(), &mut self.circuit, |term: Term| {
                    self.signals[&term].signal.float()
                });
            for &other in earlier.iter().rev().take(circuit.tuning.monotony_neighbours) {
                let reverses = circuit.and(float(shared).negative, (!matches!(op, FloatOp::Add(_))).into());
                for [[low, low_result], [high, high_result]] in
                    [[[own, result], other], [other, [own, result]]].map(|pairs| pairs.map(|pair| pair.map(float)))
                {
                    let (is_ordered, falls, rises) = (
                        circuit.float_at_most(low, high),
                        circuit.float_less(high_result, low_result),
                        circuit.float_less(low_result, high_result),
                    );
                    let goes_astray = circuit.ite(reverses, rises, falls);
                    let is_violated = circuit.all([
                        self.signals[&result].defined,
                        self.signals[&other[1]].defined,
                        is_ordered,
                        goes_astray,
                    ]);
                    circuit.required.push(!is_violated);
                }
            }
            earlier.push([own, result]);
        }
    }
}
