//! The checking mode, for tests and fuzzing. It panics at the first inference that is wrong, and names its rule.
//!
//! Every premise of a conflict or deduction must hold on the trail, and Farkas sums must add up. Given a planted solution,
//! no clause, conflict or deduction may exclude it. The search itself runs exactly as it does unwatched.

mod farkas;
mod solution;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use isat3_certify::Claim;
use isat3_term::{Assignment, Sort, Term, Terms, Value};

use crate::cdcl::Trail;
use crate::inference::{Conflict, Rule};
use crate::literal::{Bound, Lit, Premise};

pub use solution::{Scene, Solution};

#[derive(Debug, Default)]
pub struct Checking {
    /// Values by the names of variables. They count for as long as the checker confirms that they satisfy the assertions.
    pub planted: BTreeMap<String, Value>,
    judged: Mutex<BTreeMap<String, u64>>,
}

impl Checking {
    pub fn with_solution(planted: BTreeMap<String, Value>) -> Self {
        Checking { planted, ..Checking::default() }
    }

    /// How many inferences of each rule were held against the planted solution.
    pub fn judged(&self) -> BTreeMap<String, u64> {
        self.judged.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The planted values, if they are a solution. A Boolean without one, such as a switch of a stack, is false.
    pub(crate) fn solution_of(&self, claim: &Claim) -> Option<Assignment> {
        let value = |terms: &Terms, variable: Term| {
            let planted = self.planted.get(&terms.as_variable(variable)?.name).cloned();
            planted.or((terms.sort(variable) == Sort::Bool).then_some(Value::Bool(false)))
        };
        let point: Option<Assignment> =
            claim.variables.iter().map(|&variable| Some((variable, value(claim.terms, variable)?))).collect();
        point.filter(|point| !self.planted.is_empty() && claim.holds_at(point).is_some())
    }
}

pub struct Audit {
    checking: Arc<Checking>,
    solution: Option<Solution>,
}

impl Audit {
    pub fn new(checking: Arc<Checking>) -> Self {
        Audit { checking, solution: None }
    }

    /// Comes before the search is told of the claim's variables and assertions.
    pub fn expect(&mut self, claim: &Claim) {
        self.solution = self.checking.solution_of(claim).map(Solution::new);
    }

    pub fn clause(&mut self, scene: &Scene, lits: &[Lit], rule: Option<&Rule>) {
        self.judge(scene, &lits.iter().map(|&lit| Premise::Lit(!lit)).collect::<Vec<_>>(), rule);
    }

    pub fn conflict(&mut self, scene: &Scene, Conflict { premises, evidence }: &Conflict) {
        assert_hold(scene.trail, premises, scene.trail.events.len(), evidence.as_deref());
        if let Some(rule @ Rule::Farkas(multipliers)) = evidence.as_deref() {
            assert!(farkas::adds_up(scene, multipliers, premises), "{rule:?} is no contradiction");
        }
        self.judge(scene, premises, evidence.as_deref());
    }

    /// `bound` is the event with the number `time`.
    pub fn deduction(&mut self, scene: &Scene, premises: &[Premise], bound: Bound, time: usize, rule: Option<&Rule>) {
        assert_hold(scene.trail, premises, time, rule);
        self.judge(scene, &[premises, &[Premise::Bound(!bound)]].concat(), rule);
    }

    fn judge(&mut self, scene: &Scene, excluded: &[Premise], rule: Option<&Rule>) {
        let rule = rule.expect("every inference names its rule");
        let Some(solution) = &mut self.solution else { return };
        assert!(!solution.satisfies_all(scene, excluded), "{rule:?} excludes the planted solution: {excluded:?}");
        *self.checking.judged.lock().unwrap_or_else(PoisonError::into_inner).entry(rule.name()).or_default() += 1;
    }
}

/// The premises hold, and did so when there were only `time` events.
fn assert_hold(trail: &Trail, premises: &[Premise], time: usize, rule: Option<&Rule>) {
    for premise in premises {
        let holds = match *premise {
            Premise::Lit(lit) => trail.holds(lit),
            Premise::Bound(bound) => trail.cell_before(bound.side, time as u32).0 <= bound.cell,
        };
        assert!(holds, "{rule:?} rests on {premise:?}, which does not hold");
    }
}

#[cfg(test)]
mod tests {
    use isat3_term::{Range, Variable};

    use super::*;
    use crate::linear::Bounds;
    use crate::literal::Kind;
    use crate::network::{Definition, Network};

    /// Shows a conflict to an audit of the integer `x = 2`, on a trail with `1 <= x <= 5`.
    fn show(premises: &[(bool, i128)], rule: impl FnOnce(Bound) -> Rule) {
        let (mut terms, mut trail, mut network, mut bounds) =
            (Terms::new(), Trail::new(), Network::default(), Bounds::default());
        let variable = terms.variable(Variable { name: "x".into(), sort: Sort::Int, range: Range::default() });
        let [_, x] = [Definition::Indicator(Lit::TRUE), Definition::Free(variable)].map(|definition| {
            network.define(Kind::Integer, definition);
            trail.new_numeric(Kind::Integer)
        });
        let bound = |&(is_upper, cell): &(bool, i128)| Bound { side: x.side(is_upper), cell };
        [(true, 5), (false, -1)].iter().for_each(|end| trail.decide(Premise::Bound(bound(end))));
        bounds.catch_up(&trail, &network, &mut 0);
        let mut audit = Audit::new(Checking::with_solution([("x".into(), Value::Number(2.into()))].into()).into());
        audit.expect(&Claim { terms: &terms, variables: &[variable], constraints: &[], stop: &Default::default() });
        let evidence = Some(rule(bound(&premises[0])).into());
        let conflict = Conflict { premises: premises.iter().map(bound).map(Premise::Bound).collect(), evidence };
        audit.conflict(&Scene { trail: &trail, network: &network, bounds: &bounds }, &conflict);
    }

    #[test]
    #[should_panic(expected = "Identity excludes the planted solution")]
    fn it_stops_at_a_conflict_that_the_solution_satisfies() {
        show(&[(true, 5), (false, -1)], |_| Rule::Identity);
    }

    #[test]
    #[should_panic(expected = "which does not hold")]
    fn it_stops_at_a_premise_that_is_not_on_the_trail() {
        show(&[(true, 1)], |_| Rule::Clause);
    }

    #[test]
    #[should_panic(expected = "is no contradiction")]
    fn it_stops_at_multipliers_that_do_not_add_up() {
        show(&[(true, 5), (false, -1)], |bound| Rule::Farkas(vec![(bound.side, 1.into()), (-bound.side, 1.into())]));
    }
}
