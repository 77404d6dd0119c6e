//! The order of the techniques, and their shares of the work.
//!
//! At each step the rows are tried from the top, until one has an effect. The last row always has one.

use isat3_certify::Claim;
use isat3_tuning::Tuning;

use super::account::{Account, WorkAccount};
use crate::branch::{
    BooleanDecision, FloatSplit, IntegerBranch, Lattice, RealSplit, SetAside, SignCases, WeighedContraction,
};
use crate::guess::{LinearPoint, Newton};
use crate::inference::Conflict;
use crate::refute::{
    AffineContraction, AffineRefutation, Congruence, Covering, DeferredAssertions, Departures, Groebner, Identities,
    IntegerCuts, LemmasBetweenSplits, LinearLemmas, Products, Residues, SimplexCheck,
};
use crate::technique::{Context, Effect, Goal, Strategy, Technique};

#[rustfmt::skip]
fn table() -> Vec<Row> {
    use {Account::*, Budget::*, Stage::*};
    vec![
        row(QueryStart,          Identities::default(),         Unmetered),

        row(OpenClause,          AffineContraction::default(),  IfInCredit(EarlyAffine)),
        row(OpenClause,          SimplexCheck,                  IfInCredit(Simplex)),
        row(OpenClause,          BooleanDecision,               Unmetered),

        row(Leaf,                DeferredAssertions,            Unmetered),
        row(Leaf,                Congruence::default(),         IfInCredit(Equalities)),

        row(Polynomials,         SimplexCheck,                  Always(Simplex)),
        row(Polynomials,         Products,                      Unmetered),
        row(Polynomials,         Residues,                      Unmetered),
        row(Polynomials,         SignCases::default(),          Unmetered),
        row(Polynomials,         Covering::default(),           Unmetered),
        row(Polynomials,         SetAside,                      Unmetered),

        row(Floats,              SimplexCheck,                  IfInCredit(Simplex)),
        row(Floats,              FloatSplit::default(),         Unmetered),

        row(CostlyRelaxation,    AffineRefutation::default(),   Unmetered),
        row(CostlyRelaxation,    Newton::Varied,                IfInCredit(Witness)),
        row(Relaxation,          SimplexCheck,                  Always(Simplex)),
        row(NonlinearRelaxation, LemmasBetweenSplits::default(), Unmetered),
        row(Relaxation,          Lattice::default(),            IfInCredit(Lattices)),
        row(Relaxation,          IntegerCuts::default(),        Unmetered),
        row(Relaxation,          IntegerBranch,                 Unmetered),
        row(NonlinearRelaxation, Groebner::default(),           IfInCredit(Algebra)),
        row(NonlinearRelaxation, Newton::FromLinearPoint,       IfInCredit(Witness)),
        row(NonlinearRelaxation, Newton::Relaxed,               IfInCredit(RelaxedWitness)),
        row(NonlinearRelaxation, LinearLemmas,                  Unmetered),
        row(Relaxation,          LinearPoint,                   Unmetered),

        row(Flows,               SimplexCheck,                  Always(Simplex)),
        row(Flows,               WeighedContraction::default(), Unmetered),
        row(Flows,               Departures::default(),         Unmetered),

        row(NoFlows,             SimplexCheck,                  IfInCredit(Simplex)),
        row(NoFlows,             WeighedContraction::default(), IfInCredit(Affine)),
        row(Leaf,                Newton::Varied,                IfInCredit(Witness)),
        row(Leaf,                Newton::Relaxed,               IfInCredit(RelaxedWitness)),
        row(Leaf,                RealSplit,                     Unmetered),

        // The box is too small to split, so everything gets its turn before it is set aside.
        row(Leaf,                AffineContraction::default(),  Unmetered),
        row(Leaf,                Newton::FromMiddle,            Always(Witness)),
        row(Leaf,                SimplexCheck,                  Always(Simplex)),
        row(Leaf,                LinearPoint,                   Unmetered),
        row(Leaf,                SetAside,                      Unmetered),
    ]
}

/// Where the search stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Moment {
    /// At level 0, once for each query.
    QueryStart,
    /// Some clause does not yet rest on a true literal.
    OpenClause,
    /// None is open, so only arithmetic remains.
    Leaf,
}

/// When a row is tried. All but the first two are at a leaf.
#[derive(Clone, Copy)]
enum Stage {
    QueryStart,
    OpenClause,
    /// The strategy is algebra.
    Polynomials,
    /// There are differential equations, about which narrowing knows nothing.
    Flows,
    NoFlows,
    /// There are float operations.
    Floats,
    /// The linear part is solved exactly, with nonlinear terms as free variables.
    Relaxation,
    /// The same, while pivots are so costly that doubles are tried first.
    CostlyRelaxation,
    /// The same, and there are nonlinear terms.
    NonlinearRelaxation,
    Leaf,
}

impl Stage {
    #[inline]
    fn is_reached(self, moment: Moment, Context { state, strategy, .. }: &Context) -> bool {
        let is_linear = state.network.is_linear();
        match self {
            Stage::QueryStart => moment == Moment::QueryStart,
            Stage::OpenClause => moment == Moment::OpenClause,
            _ if moment != Moment::Leaf => false,
            Stage::Leaf => true,
            Stage::Polynomials => *strategy == Strategy::Algebra,
            Stage::Flows => !state.network.trajectories.is_empty(),
            Stage::NoFlows => state.network.trajectories.is_empty(),
            Stage::Floats => !state.network.floats.is_empty(),
            _ if !is_linear && *strategy == Strategy::Split => false,
            Stage::Relaxation => true,
            Stage::CostlyRelaxation => state.simplex.are_pivots_costly(),
            Stage::NonlinearRelaxation => !is_linear,
        }
    }
}

#[derive(Clone, Copy)]
enum Budget {
    Unmetered,
    /// It is passed over while the account is in debt.
    IfInCredit(Account),
    /// It uses up the account's credit, but leaves no debt.
    Always(Account),
}

struct Row {
    stage: Stage,
    technique: Box<dyn Technique>,
    budget: Budget,
}

fn row(stage: Stage, technique: impl Technique + 'static, budget: Budget) -> Row {
    Row { stage, technique: Box::new(technique), budget }
}

pub struct Schedule {
    rows: Vec<Row>,
    accounts: [WorkAccount; Account::ALL.len()],
}

impl Schedule {
    pub fn new(tuning: &'static Tuning) -> Self {
        Schedule { rows: table(), accounts: Account::ALL.map(|account| account.open(tuning)) }
    }

    pub fn run(
        &mut self,
        moment: Moment,
        context: &mut Context,
        claim: &Claim,
        turn_ends: u64,
    ) -> Result<Effect, Conflict> {
        context.start_schedule();
        for row in &mut self.rows {
            if !row.stage.is_reached(moment, context) || !row.technique.applies(context) {
                continue;
            }
            let mut goal = Goal { claim, turn_ends, credit_ends: None };
            let outcome = match row.budget {
                Budget::Unmetered => row.technique.run(context, &goal),
                Budget::IfInCredit(account) | Budget::Always(account) => {
                    let (account, work) = (&mut self.accounts[account as usize], context.state.statistics.work);
                    let (credit, is_optional) = (account.credit(work), matches!(row.budget, Budget::IfInCredit(_)));
                    if is_optional && credit == 0 {
                        continue;
                    }
                    goal.credit_ends = is_optional.then_some(work + credit);
                    let outcome = row.technique.run(context, &goal);
                    let has_succeeded =
                        outcome.is_err() || account.rewards_narrowing && matches!(outcome, Ok(Effect::Narrowed));
                    account.charge(context.state.statistics.work, has_succeeded);
                    if !is_optional {
                        account.forgive();
                    }
                    outcome
                }
            };
            if !matches!(outcome, Ok(Effect::Nothing)) {
                return outcome;
            }
        }
        Ok(Effect::Nothing)
    }
}
