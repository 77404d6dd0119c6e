//! What the text of a program tells the search: its constants, and which outcomes lead right to which blocks.

use isat3_c::ir::{Body, Code, FunctionId, Instruction, Label, Operand, Program, Scalar, Terminator};
use rustc_hash::FxHashMap;

use crate::coverage::Goal;
use crate::value::to_float;

const MOST_LABELS: usize = 24;

#[derive(Clone, Default)]
pub struct Hints {
    pub integers: Vec<u64>,
    pub floats: Vec<f64>,
    /// The first blocks, or those of the first functions called, after each outcome.
    pub blocks: FxHashMap<Goal, Vec<usize>>,
}

impl Hints {
    pub fn of(program: &Program, functions: impl Iterator<Item = FunctionId>) -> Hints {
        let mut hints = Hints::default();
        for code in
            functions.filter_map(|id| if let Body::Code(code) = &program.function(id).body { Some(code) } else { None })
        {
            for block in &code.blocks {
                for (instruction, _) in &block.instructions {
                    if let Instruction::Compare { scalar, operands, .. }
                    | Instruction::Compute { scalar, operands, .. } = instruction
                    {
                        operands.iter().for_each(|&operand| hints.note(*scalar, operand));
                    }
                    if let (Instruction::Compare { to, site, .. }, Terminator::Branch { test, labels, .. }) =
                        (instruction, &block.terminator)
                        && to == test
                    {
                        hints
                            .blocks
                            .extend((2 * site..).zip(labels).map(|(goal, &label)| (goal, first_blocks(code, label))));
                    }
                }
            }
        }
        hints.integers.sort_unstable();
        hints.integers.dedup();
        hints.floats.sort_by(f64::total_cmp);
        hints.floats.dedup();
        hints
    }

    fn note(&mut self, scalar: Scalar, operand: Operand) {
        match (scalar, operand) {
            (Scalar::Int(_), Operand::Bits(bits)) => self.integers.push(bits),
            (Scalar::Float(format), Operand::Bits(bits)) => self.floats.push(to_float(bits, format)),
            _ => {}
        }
    }
}

fn first_blocks(code: &Code, start: Label) -> Vec<usize> {
    let (mut labels, mut found, mut next) = (vec![start], Vec::new(), 0);
    while let Some(&label) = labels.get(next).filter(|_| next < MOST_LABELS) {
        let block = &code.blocks[label as usize];
        match block
            .instructions
            .iter()
            .find_map(|step| if let Instruction::Visit(block) = step.0 { Some(block) } else { None })
        {
            Some(block) => found.push(block),
            None => labels.extend(
                block.terminator.successors().iter().filter(|label| !labels.contains(label)).collect::<Vec<_>>(),
            ),
        }
        next += 1;
    }
    found
}
