//! The translation as a .hys formula, for people to read or to solve with other tools.

use isat3_c::Program;
use isat3_hys::{Inexpressible, write_formula};
use isat3_term::{Op, Range, Sort, Term, TermMap, Variable};

const HEADER: &str =
    "-- One call of each entry, from any static state. block_LINE_COLUMN is true if that block may run.
-- Add one of them as a constraint: if that is unsatisfiable, the block is dead.
-- An operation that the language lacks, such as sqrt, is a free variable.
-- options: --extended-hys-syntax

";

/// Nothing if the program uses `long double`.
pub fn hys_text(program: &Program) -> Option<String> {
    let mut terms = program.terms.clone();
    let mut guards = vec![Vec::new(); program.blocks.len()];
    program
        .harnesses
        .iter()
        .flat_map(|harness| &harness.probes)
        .for_each(|probe| guards[probe.block].push(probe.possibly));
    let mut constraints = Vec::new();
    for (block, guards) in program.blocks.iter().zip(guards) {
        let runs = terms.variable(Variable {
            name: format!("block_{}_{}", block.extent.line, block.extent.column),
            sort: Sort::Bool,
            range: Range::default(),
        });
        let guard = if block.obstacle.is_some() { runs } else { terms.or(&guards) };
        constraints.push(terms.iff(runs, guard));
    }
    loop {
        let op = match write_formula(&terms, &terms.variables_in(&constraints), &constraints) {
            Ok(text) => return Some(format!("{HEADER}{text}")),
            Err(Inexpressible(Op::Variable(_))) => return None,
            Err(Inexpressible(op)) => op,
        };
        let lacking: Vec<Term> = terms.cone(&constraints).into_iter().filter(|&term| terms.op(term) == op).collect();
        let mut images: TermMap<Term> = lacking
            .into_iter()
            .map(|term| {
                (
                    term,
                    terms.variable(Variable { name: "free".into(), sort: terms.sort(term), range: Range::default() }),
                )
            })
            .collect();
        constraints.iter_mut().for_each(|constraint| *constraint = terms.substitute(*constraint, &mut images));
    }
}
