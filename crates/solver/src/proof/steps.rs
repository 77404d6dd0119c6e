//! The lines that state clauses, each with its rule.

use std::fmt::Write;

use super::equations::{Completion, Summands};
use super::section::Writing;
use super::spelling::{push_fraction, push_name, push_term};
use crate::exact::Fraction;
use crate::inference::{Rule, Split};
use crate::journal::{Because, EntryId, Excuse, Hint, Occasion};
use crate::literal::{NumVar, Premise, Side};
use crate::network::LinearForm;

fn signed(multipliers: &[(Side, Fraction)]) -> Summands {
    multipliers.iter().map(|(side, it)| (side.var(), if side.is_upper() { it.clone() } else { -it })).collect()
}

impl Writing<'_> {
    /// The search leaves the equations of level 0 out of its sums, so they are found again here.
    pub fn complete(&mut self, id: EntryId, occasion: &Occasion, uses: &mut Vec<EntryId>) {
        let sum = match &occasion.rule {
            Rule::Farkas(multipliers) => signed(multipliers),
            Rule::Divisibility(split) | Rule::GomoryCut(split) => {
                LinearForm::from(split.whole.clone()).minus(split.rest.clone().into()).tidy().to_vec()
            }
            _ => return,
        };
        let (known, network) = (&self.journal.equations()[..occasion.equations], &self.state.network);
        let Some((completion, multiples)) = self.section.equations.complete(network, known, &sum) else { return };
        uses.extend(multiples.iter().flat_map(|&(place, _)| known[place].needs).flatten());
        let summands = multiples.into_iter().map(|(place, factor)| (known[place].var, factor));
        self.section.completions.insert(id, (completion, summands.collect()));
    }

    pub fn push_trust(&mut self, line: &mut String, excuse: Excuse) {
        self.page.trusted.insert(excuse);
        line.extend([" by trusted ", excuse]);
    }

    pub fn finish_clause(&mut self, line: &str) -> u32 {
        push_name(&mut self.page.text, 'c', self.section.clauses);
        self.page.text.extend([line, "\n"]);
        self.section.clauses += 1;
        self.section.clauses - 1
    }

    pub fn write_clause(&mut self, id: EntryId, facts: &[Premise], because: &Because) -> u32 {
        let line = &mut String::with_capacity(128);
        self.push_denials(line, facts);
        let length = line.len();
        if let Err(excuse) = self.push_reason(line, id, because) {
            line.truncate(length);
            self.push_trust(line, excuse);
        }
        self.finish_clause(line)
    }

    fn push_reason(&mut self, line: &mut String, id: EntryId, because: &Because) -> Result<(), Excuse> {
        match because {
            Because::Trusted(excuse) => return Err(excuse),
            Because::Hints(hints) => {
                line.push_str(" by resolve");
                hints.iter().for_each(|&hint| self.push_hint(line, hint));
            }
            Because::Gate(output) => _ = write!(line, " by gate b{}", self.boolean(*output)),
            &Because::Given(formula, truth) if self.is_hypothesis(formula, truth) => {
                line.push_str(if truth { " by given " } else { " by given !" });
                push_name(line, 't', self.name_of(formula));
            }
            Because::Given(..) => return Err(self.page.excuse),
            Because::Constant(form) => {
                line.push_str(" by sum");
                self.push_sum(line, form);
            }
            Because::Fraction(floor, fraction) => {
                line.push_str(" by sum");
                self.push_line(line, fraction, &Fraction::ONE);
                push_term(line, &(-1).into(), [(self.number(*floor) + 1, 1)]);
            }
            Because::Piece(operation, place, comparisons) => self.push_piece(line, *operation, *place, comparisons),
            Because::Rule(occasion) => return self.push_rule(line, id, occasion),
        }
        Ok(())
    }

    fn push_hint(&mut self, line: &mut String, hint: Hint) {
        match hint {
            Hint::Clause(clause) => {
                line.push(' ');
                push_name(line, 'c', self.name_of(clause));
            }
            Hint::Narrowing(var, bound) => {
                self.push_number(line, var);
                if let Some(bound) = bound {
                    line.push(':');
                    self.push_bound(line, bound);
                }
            }
        }
    }

    fn push_rule(&mut self, line: &mut String, id: EntryId, occasion: &Occasion) -> Result<(), Excuse> {
        let (completion, equations) = self.section.completions.remove(&id).unzip();
        match &occasion.rule {
            _ if completion == Some(Completion::Absurd) => {
                line.push_str(" by sum");
                self.push_sum(line, equations.iter().flatten());
            }
            Rule::Farkas(multipliers) => {
                line.push_str(" by sum");
                self.push_sum(line, signed(multipliers).iter().chain(&equations.ok_or("simplex")?));
            }
            Rule::Divisibility(split) | Rule::GomoryCut(split) => {
                self.push_split(line, split, occasion, equations.ok_or("simplex")?)
            }
            Rule::Affine(evaluation) => self.push_affine(line, evaluation),
            Rule::Ideal(derivation, excluded) => self.push_ideal(line, derivation, excluded),
            Rule::Positivity(steps, last) => self.push_positivity(line, steps, *last, &occasion.limits),
            Rule::Covering { .. } => return Err("coverings"),
            Rule::Residues { .. } => return Err("residues"),
            Rule::Flowpipe => return Err("flows"),
            Rule::Wave { .. } => return Err("angles"),
            Rule::Congruence(_) => return Err("congruence"),
            rule => return self.push_lemma(line, rule, &occasion.comparisons).ok_or("lemmas"),
        }
        Ok(())
    }

    /// Writes a Farkas sum for each side of the split, and pushes their resolution. `line` has the clause so far.
    fn push_split(&mut self, line: &mut String, split: &Split, occasion: &Occasion, equations: Summands) {
        let mut definition = String::from(" polynomial");
        self.push_sum(&mut definition, &split.whole);
        let whole = self.define_numbers(&definition, 1);
        let rest = LinearForm::from(equations).minus(split.rest.clone().into());
        // A cut's atom stands for its form.
        let cut = occasion.comparisons.iter().fold(LinearForm::default(), |sum, cut| {
            sum.plus(cut.form.clone()).minus(LinearForm::multiple(cut.line.variable, cut.line.scale.clone()))
        });
        let [low, high] = [(&split.weights[0], ">"), (&split.weights[1], "<=")].map(|(weight, relation)| {
            let mut case = format!("{line} x{whole}{relation}");
            push_fraction(&mut case, &split.limit);
            case.push_str(" by sum");
            let mut sum = rest.clone().times(weight).plus(cut.clone());
            self.push_sum(&mut case, sum.tidy().iter().filter(|summand| summand.0 != NumVar::ONE));
            push_term(&mut case, weight, [(whole, 1)]);
            self.finish_clause(&case)
        });
        _ = write!(line, " by resolve c{low} c{high}");
    }
}
