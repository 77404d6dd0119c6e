//! Random formulas keep their value at every point when they are tidied, or written and read again in either language.

use isat3_certify::evaluate;
use isat3_smtlib::{Elaborator, Reader, Type, write_term};
use isat3_systems::tidy;
use isat3_term::{Division, IntOp, Op, Problem, Range, Sort, Term, Terms, Value, Variable};

struct Generator {
    terms: Terms,
    variables: [Term; 2],
    random: fastrand::Rng,
}

impl Generator {
    fn new(seed: u64) -> Self {
        let mut terms = Terms::new();
        let variables = ["x", "y"]
            .map(|name| terms.variable(Variable { name: name.into(), sort: Sort::Int, range: Range::closed(-3, 3) }));
        Generator { terms, variables, random: fastrand::Rng::with_seed(seed) }
    }

    fn apply(&mut self, ops: &[Op], count: usize, mut operand: impl FnMut(&mut Self) -> Term) -> Term {
        let operands: Vec<Term> = (0..count).map(|_| operand(self)).collect();
        self.terms.apply(ops[self.random.usize(..ops.len())], &operands)
    }

    fn number(&mut self, depth: u32, is_whole: bool) -> Term {
        let below = |generator: &mut Self| generator.number(depth - 1, is_whole);
        let divisions = [Division::Euclidean, Division::Truncated];
        match self.random.u8(..if depth == 0 { 3 } else { 10 }) {
            0 => self.terms.number((self.random.i32(-4..5), if is_whole { 1 } else { self.random.i32(1..6) })),
            1 | 2 => self.variables[self.random.usize(..2)],
            3 => self.apply(&[Op::Neg, Op::Neg, Op::Abs, Op::Pow(2)], 1, below),
            4 => self.apply(&[Op::Indicator], 1, |generator| generator.formula(depth - 1)),
            5 => {
                let ops = [divisions.map(IntOp::Quotient), divisions.map(IntOp::Remainder)].concat();
                let operands = [self.number(depth - 1, true), self.number(0, true)];
                self.terms.apply(Op::Int(ops[self.random.usize(..4)]), &operands)
            }
            6 if !is_whole => self.apply(&[Op::Div], 2, below),
            7 => {
                let operands = [self.formula(depth - 1), below(self), below(self)];
                self.terms.apply(Op::Ite, &operands)
            }
            _ => self.apply(&[Op::Add, Op::Mul], 2 + depth as usize % 2, below),
        }
    }

    fn formula(&mut self, depth: u32) -> Term {
        let below = |generator: &mut Self| generator.formula(depth - 1);
        let (comparisons, count) = ([Op::Less, Op::LessEq, Op::Equal, Op::NotEqual], self.random.usize(..4));
        match self.random.u8(..if depth == 0 { 1 } else { 7 }) {
            0..3 => self.apply(&comparisons, 2, |generator| generator.number(depth, false)),
            3 | 4 => self.apply(&[Op::Not], 1, below),
            5 => self.apply(&[Op::Xor], 2, below),
            _ => self.apply(&[Op::And, Op::Or], count, below),
        }
    }
}

/// Any other variable is a result that SMT-LIB leaves open, and must not matter.
fn table(terms: &Terms, variables: &[Term], formula: Term) -> Vec<Value> {
    let at = |point: i32| {
        let others = terms.variables_in(&[formula]).into_iter().map(|variable| (variable, point));
        let values = others.chain(variables.iter().copied().zip([point / 7 - 3, point % 7 - 3]));
        let assignment = values.map(|(variable, value)| (variable, Value::Number(value.into()))).collect();
        evaluate(terms, &assignment, &[formula]).remove(0).expect("an exact value")
    };
    (0..49).map(at).collect()
}

/// `change` gives the table of the changed formula, and something to show if that differs.
fn keeps_tables(change: impl Fn(&mut Terms, &[Term], Term) -> (Vec<Value>, String)) {
    for seed in 0..1500 {
        let mut generator = Generator::new(seed);
        let formula = generator.formula(1 + seed as u32 % 3);
        let wanted = table(&generator.terms, &generator.variables, formula);
        let (found, text) = change(&mut generator.terms, &generator.variables, formula);
        assert!(found == wanted, "seed {seed}: {text}");
    }
}

#[test]
fn tidying_keeps_the_meaning() {
    keeps_tables(|terms, variables, formula| {
        let tidied = tidy(terms, formula);
        (table(terms, variables, tidied), String::new())
    });
}

#[test]
fn hys_text_keeps_the_meaning() {
    keeps_tables(|terms, variables, formula| {
        let (text, mut copy) = (isat3_hys::write_formula(terms, variables, &[formula]).unwrap(), Terms::new());
        let model = isat3_hys::read(&text, isat3_hys::Dialect { extended: true }, &mut copy);
        let Ok(Problem::Formula(read)) = model.map(|model| model.problem).inspect_err(|error| println!("{error}"))
        else {
            panic!("{text}")
        };
        (table(&copy, &read.variables, read.constraint), text)
    });
}

#[test]
fn smtlib_text_keeps_the_meaning() {
    keeps_tables(|terms, variables, formula| {
        let text = write_term(terms, &variables.iter().copied().zip(["x".into(), "y".into()]).collect(), formula);
        let (sexp, mut elaborator) = (Reader::new(&mut text.as_bytes()).read(|_| false), Elaborator::default());
        let locals = ["x", "y"].map(|name| (name, elaborator.variable(name, Type::Int)));
        let read = elaborator.with_locals(&locals, |it| it.formula(&sexp.unwrap().unwrap())).unwrap();
        (table(&elaborator.fold.terms, &locals.map(|local| local.1.term), read), text)
    });
}
