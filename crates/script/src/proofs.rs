//! What happens to the proofs of a script's checks.

use isat3_proof::{Subject, formula_of};
use isat3_smtlib::Dialect;
use isat3_solver::ProofText;
use isat3_systems::horn::Encoding;
use isat3_term::{Formula, Problem, Term};

use crate::assertions::Dependencies;
use crate::interpreter::{Interpreter, LastCheck};
use crate::laws::all_laws;

/// Checks are numbered from 1, in the order of the commands.
pub trait Referee: Send {
    /// If so, nothing is solved, and each check only comes to `examine`.
    fn only_examines(&self) -> bool;

    fn examine(&mut self, number: usize, check: &mut Examined);

    /// The error is why the answer must be withdrawn. Otherwise there may be a remark.
    fn receive(
        &mut self,
        check: usize,
        proof: ProofText,
        subject: &mut dyn FnMut() -> Subject,
    ) -> Result<Option<String>, String>;
}

/// A check that is not solved.
pub struct Examined<'a, 'b> {
    interpreter: &'a mut Interpreter<'b>,
    assumed: &'a [Term],
}

impl Examined<'_, '_> {
    pub fn subject(&mut self) -> Subject {
        let interpreter = &mut *self.interpreter;
        let problem = match interpreter.elaborator.dialect {
            Dialect::Horn => {
                Problem::System(Encoding::new(&mut interpreter.elaborator, &interpreter.assertions.clauses).system)
            }
            _ => Problem::Formula(interpreter.stated_formula(self.assumed)),
        };
        Subject { terms: interpreter.elaborator.fold.terms.clone(), problem, depths: None }
    }

    /// With the laws that make unspecified results functions, and whether each solution is then one of the script.
    pub fn with_laws(&mut self) -> (Subject, bool) {
        let variables = self.interpreter.stated_formula(self.assumed).variables;
        let laws = all_laws(&mut self.interpreter.elaborator, &variables);
        let is_exact = laws.is_some() && self.interpreter.assertions.loss.is_none();
        let assumed = &[self.assumed, &laws.unwrap_or_default()].concat();
        (Examined { interpreter: self.interpreter, assumed }.subject(), is_exact)
    }
}

impl Interpreter<'_> {
    /// What the script has asserted and assumed, without the lemmas of earlier checks.
    pub fn stated_formula(&mut self, assumed: &[Term]) -> Formula {
        let stated = self.assertions.formulas.iter().filter(|it| it.is_stated).map(|it| it.formula);
        let mut formulas: Vec<Term> = stated.chain(assumed.iter().copied()).collect();
        formulas.extend(Dependencies::default().add(&self.elaborator, &formulas));
        formula_of(&mut self.elaborator.fold.terms, &formulas)
    }

    /// Returns whether the check is done with.
    pub fn examine_instead(&mut self, assumed: &[Term]) -> bool {
        let Some(referee) = self.referee.take_if(|referee| referee.only_examines()) else { return false };
        // Fewer assertions that are unsat still prove the script unsat, but fewer clauses that are sat prove nothing.
        if self.elaborator.dialect != Dialect::Horn || self.assertions.loss.is_none() {
            referee.examine(self.checks, &mut Examined { interpreter: self, assumed });
        }
        self.referee = Some(referee);
        true
    }

    /// The answer, unless the referee rejects its proof.
    pub fn submit(&mut self, answer: LastCheck, problem: Problem, proof: Option<ProofText>) -> LastCheck {
        let (Some(referee), Some(proof)) = (&mut self.referee, proof) else { return answer };
        let subject =
            &mut || Subject { terms: self.elaborator.fold.terms.clone(), problem: problem.clone(), depths: None };
        match referee.receive(self.checks, proof, subject) {
            Ok(remark) => {
                self.comments.extend(remark);
                answer
            }
            Err(reason) => {
                self.comments.push(reason);
                LastCheck::Unknown("incomplete", None)
            }
        }
    }
}
