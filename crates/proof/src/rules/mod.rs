//! The rules. Each shows that no solution lies within the current state, in which the step's clause has been denied.

mod affine;
mod algebra;
mod narrowing;
mod planes;

use crate::context::{Context, Literal};
use crate::math::Interval;
use crate::text::{Words, named};
use crate::{Checked, require};

pub const NAMES: [&str; 5] = ["resolve", "gate", "sum", "algebra", "affine"];

pub fn apply(context: &mut Context, rule: &str, words: &mut Words) -> Checked<()> {
    match rule {
        "resolve" => resolve(context, words),
        "gate" => context.refute_gate(words.next()?),
        "sum" => sum(context, words.next()?),
        "algebra" => algebra::refute(context, words),
        "affine" => affine::refute(context, words),
        _ => Err("there is no such rule".into()),
    }
}

/// Each hint forces one literal, until one is a contradiction.
fn resolve(context: &mut Context, words: &mut Words) -> Checked<()> {
    while let Some(hint) = words.optional() {
        let forced = if hint.starts_with('c') {
            let clause = named(hint, 'c', &context.clauses)?;
            context.budget.spend(clause.len() as u64)?;
            let mut open = clause.iter().filter(|literal| context.state.value(literal) != Some(false));
            match (open.next(), open.next()) {
                (last, None) => last.unwrap_or(&Literal::FALSE).clone(),
                _ if clause.iter().any(|literal| context.state.holds(literal)) => Literal::TRUE,
                _ => return Err(format!("{hint} forces nothing")),
            }
        } else {
            let (name, conclusion) = hint.split_once(':').unwrap_or((hint, "false"));
            let (var, conclusion) = (context.variable(name)?, context.literal(conclusion)?);
            let narrowed = context.assuming(&[conclusion.negated()], |context| narrowing::refute(context, var));
            narrowed.map(|()| conclusion).map_err(|message| format!("{name}: {message}"))?
        };
        if !context.state.assume(&forced) {
            return Ok(());
        }
    }
    Err("the hints give no contradiction".into())
}

/// The definitions make the polynomial a constant, which the ranges of its variables exclude. This is Farkas's lemma.
fn sum(context: &Context, word: &str) -> Checked<()> {
    let polynomial = context.polynomial(word)?;
    let range = context.evaluate(&polynomial);
    let value = context.constant(polynomial)?.ok_or("the sum is not constant")?;
    require(!range.meets(&Interval::point(value)), "the bounds allow the value of the sum")
}
