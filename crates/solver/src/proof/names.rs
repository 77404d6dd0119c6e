//! Variables and literals. Each is defined when it is first mentioned, after what it is made of.

use std::fmt::Write;

use isat3_interval::{Binary, Unary};
use isat3_term::{Division, Function, IntOp, Op, Term};
use rustc_hash::FxHashMap;

use super::section::Writing;
use super::spelling::{push_double, push_fraction, push_name, push_whole};
use crate::exact::Fraction;
use crate::literal::{BoolVar, Bound, Kind, Lit, NumVar, Premise};
use crate::network::{Auxiliary, Boolean, Definition, Gate, Operation, Primitive};
use crate::polynomial::Symbol;

#[derive(Default)]
pub struct Names {
    numbers: Vec<Option<u32>>,
    booleans: Vec<Option<u32>>,
    /// Those that the search has no variable for.
    waves: FxHashMap<Symbol, u32>,
    number_count: u32,
    boolean_count: u32,
}

#[derive(Clone, Copy)]
enum Name {
    Number(NumVar),
    Boolean(BoolVar),
}

fn operator(rule: Unary) -> Op {
    Op::Apply(match rule {
        Unary::Abs => return Op::Abs,
        Unary::Pow(exponent) => return Op::Pow(exponent),
        Unary::Root(degree) => return Op::Root(degree),
        Unary::Exp => Function::Exp,
        Unary::Exp2 => Function::Exp2,
        Unary::Exp10 => Function::Exp10,
        Unary::Log => Function::Log,
        Unary::Log2 => Function::Log2,
        Unary::Log10 => Function::Log10,
        Unary::Sin => Function::Sin,
        Unary::Cos => Function::Cos,
        Unary::Atan => Function::Atan,
    })
}

impl Writing<'_> {
    /// The next names of numbers, from the one that is returned.
    pub fn define_numbers(&mut self, definition: &str, count: u32) -> u32 {
        let name = self.section.names.number_count;
        self.section.names.number_count += count;
        push_name(&mut self.page.text, 'x', name);
        self.page.text.extend([definition, "\n"]);
        name
    }

    pub fn number(&mut self, var: NumVar) -> u32 {
        self.known(Name::Number(var)).unwrap_or_else(|| self.define(Name::Number(var)))
    }

    pub fn boolean(&mut self, var: BoolVar) -> u32 {
        self.known(Name::Boolean(var)).unwrap_or_else(|| self.define(Name::Boolean(var)))
    }

    /// A cosine comes after its sine, to which the checker reduces its square.
    pub fn wave(&mut self, symbol: Symbol) -> u32 {
        let (rule, name, angle) = match symbol {
            Symbol::Variable(var) => return self.number(var),
            _ if let Some(&known) = self.section.names.waves.get(&symbol) => return known,
            Symbol::Sin(angle) => (Unary::Sin, "sin", angle),
            Symbol::Cos(angle) => {
                self.wave(Symbol::Sin(angle));
                (Unary::Cos, "cos", angle)
            }
        };
        let mut operations = self.state.network.nonlinear.iter();
        let name = match operations.find(|it| (it.primitive, it.slots[1]) == (Primitive::Unary(rule), angle)) {
            Some(operation) => self.number(operation.slots[0]),
            None => {
                let angle = self.number(angle);
                self.define_numbers(&format!(" {name} x{angle}"), 1)
            }
        };
        *self.section.names.waves.entry(symbol).or_insert(name)
    }

    /// Starts a word, like the other methods that push.
    pub fn push_number(&mut self, line: &mut String, var: NumVar) {
        line.push(' ');
        push_name(line, 'x', self.number(var));
    }

    pub fn push_literal(&mut self, line: &mut String, lit: Lit) {
        match self.state.trail.atoms.get(lit.var()) {
            _ if lit.var() == Lit::TRUE.var() => line.push_str(if lit == Lit::TRUE { " true" } else { " false" }),
            Some(atom) => {
                let threshold = atom.threshold.as_ref().expect("the journal has no transient atoms");
                self.push_number(line, atom.var);
                line.push(if lit.is_positive() { '<' } else { '>' });
                line.extend((threshold.infinitesimal.is_zero() == lit.is_positive()).then_some('='));
                push_fraction(line, &threshold.real);
            }
            None => {
                line.push_str(if lit.is_positive() { " " } else { " !" });
                push_name(line, 'b', self.boolean(lit.var()));
            }
        }
    }

    /// This one starts no word.
    pub fn push_bound(&mut self, line: &mut String, Bound { side, cell }: Bound) {
        let (kind, sign) = (self.state.trail.kind(side.var()), if side.is_upper() { 1 } else { -1 });
        if !(-kind.top()..kind.top()).contains(&cell) {
            return line.push_str(if cell > 0 { "true" } else { "false" });
        }
        push_name(line, 'x', self.number(side.var()));
        line.push(if side.is_upper() { '<' } else { '>' });
        if kind == Kind::Integer {
            line.push('=');
            return push_whole(line, cell * i128::from(sign));
        }
        let (value, is_strict) = kind.value(cell);
        line.extend((!is_strict).then_some('='));
        push_double(line, value * f64::from(sign));
    }

    /// The clause that denies the facts.
    pub fn push_denials(&mut self, line: &mut String, facts: &[Premise]) {
        for &fact in facts {
            match fact {
                Premise::Lit(lit) => self.push_literal(line, !lit),
                Premise::Bound(bound) => {
                    line.push(' ');
                    self.push_bound(line, !bound);
                }
            }
        }
    }

    pub fn push_place(&self, line: &mut String, variable: Term) -> Option<()> {
        let [place, step] = self.page.places.get(&variable)?;
        write!(line, " variable {place} {step}").ok()
    }

    fn known(&self, name: Name) -> Option<u32> {
        match name {
            Name::Number(var) => *self.section.names.numbers.get(var.index())?,
            Name::Boolean(var) => *self.section.names.booleans.get(var.index())?,
        }
    }

    fn define(&mut self, root: Name) -> u32 {
        let (names, trail) = (&mut self.section.names, &self.state.trail);
        names.numbers.resize(trail.numeric_count(), None);
        names.booleans.resize(trail.boolean_count(), None);
        let (mut pending, mut line) = (vec![(root, false)], String::new());
        while let Some((name, has_parts)) = pending.pop() {
            line.clear();
            match name {
                _ if self.known(name).is_some() => {}
                _ if !has_parts => {
                    pending.extend([(name, true)].into_iter().chain(self.parts(name).map(|it| (it, false))))
                }
                Name::Number(var) => self.write_number(&mut line, var),
                Name::Boolean(var) => self.write_boolean(&mut line, var),
            }
        }
        self.known(root).expect("it has just been defined")
    }

    fn parts(&self, name: Name) -> impl Iterator<Item = Name> + use<> {
        let (network, atoms) = (&self.state.network, &self.state.trail.atoms);
        let (mut numbers, mut lits) = (Vec::new(), Vec::new());
        match name {
            Name::Boolean(var) => match network.gates.get(var.lit(true)) {
                Some(Gate::And(inputs)) => lits.extend_from_slice(inputs),
                Some(Gate::Ite(inputs)) => lits.extend_from_slice(inputs),
                None => {}
            },
            Name::Number(var) => match network.definition(var) {
                Definition::Sum(form) | Definition::Auxiliary(Auxiliary::Floor(form)) => {
                    numbers.extend(form.iter().map(|summand| summand.0).filter(|&var| var != NumVar::ONE));
                }
                Definition::Indicator(lit) => lits.push(*lit),
                Definition::Auxiliary(Auxiliary::Division(_, [dividend, _])) => numbers.push(*dividend),
                Definition::Operation(operation) if !operation.primitive.is_float() => {
                    numbers.extend(operation.operands());
                    lits.push(if let Primitive::Either(condition) = operation.primitive {
                        condition
                    } else {
                        operation.guard
                    });
                }
                _ => {}
            },
        }
        let lits = lits.into_iter().filter(|lit| lit.var() != Lit::TRUE.var());
        let of_lits =
            lits.map(|lit| atoms.get(lit.var()).map_or(Name::Boolean(lit.var()), |atom| Name::Number(atom.var)));
        Vec::from_iter(of_lits.chain(numbers.into_iter().map(Name::Number))).into_iter()
    }

    fn write_boolean(&mut self, line: &mut String, var: BoolVar) {
        let network = &self.state.network;
        let (kind, inputs): (_, &[Lit]) = match (network.gates.get(var.lit(true)), network.booleans.get(&var)) {
            (Some(Gate::And(inputs)), _) => (" and", inputs),
            (Some(Gate::Ite(inputs)), _) => (" ite", inputs),
            (_, Some(&Boolean::Free(term))) if self.push_place(line, term).is_some() => ("", &[]),
            _ => (" some-boolean", &[]),
        };
        line.push_str(kind);
        inputs.iter().for_each(|&input| self.push_literal(line, input));
        let names = &mut self.section.names;
        push_name(&mut self.page.text, 'b', *names.booleans[var.index()].insert(names.boolean_count));
        self.page.text.extend([line, "\n"]);
        names.boolean_count += 1;
    }

    fn write_number(&mut self, line: &mut String, var: NumVar) {
        let (network, mut count) = (&self.state.network, 1);
        match network.definition(var) {
            _ if var == NumVar::ONE => line.push_str(" polynomial 1"),
            &Definition::Free(term) if self.push_place(line, term).is_some() => {}
            Definition::Sum(form) => {
                line.push_str(" polynomial");
                self.push_sum(line, &form[..]);
            }
            &Definition::Indicator(lit) => {
                line.push_str(" ite");
                self.push_literal(line, lit);
                line.push_str(" 1 0");
            }
            Definition::Auxiliary(Auxiliary::Floor(form)) => {
                line.push_str(" divide");
                self.push_sum(line, &form[..]);
                line.push_str(" 1");
                count = 2;
            }
            &Definition::Auxiliary(Auxiliary::Division(op, [dividend, divisor]))
                if let (
                    IntOp::Quotient(Division::Euclidean) | IntOp::Remainder(Division::Euclidean),
                    Some(modulus),
                ) = (op, self.positive_constant(divisor)) =>
            {
                let remainder = var.index() - usize::from(matches!(op, IntOp::Quotient(_)));
                line.push_str(" divide");
                self.push_number(line, dividend);
                self.push_sum(line, &[(NumVar::ONE, modulus)]);
                // The search makes the remainder just before the quotient.
                let quotient = self.define_numbers(line, 2);
                return self.section.names.numbers[remainder..][..2]
                    .copy_from_slice(&[Some(quotient + 1), Some(quotient)]);
            }
            Definition::Operation(operation) if !operation.primitive.is_float() => self.push_operation(line, operation),
            _ if self.state.trail.kind(var) == Kind::Integer => line.push_str(" some-integer"),
            _ => line.push_str(" some-real"),
        }
        self.section.names.numbers[var.index()] = Some(self.define_numbers(line, count));
    }

    fn positive_constant(&self, var: NumVar) -> Option<Fraction> {
        match self.state.network.form(var) {
            [(NumVar::ONE, value)] if !value.is_negative() => Some(value.clone()),
            _ => (var == NumVar::ONE).then_some(Fraction::ONE),
        }
    }

    fn push_operation(&mut self, line: &mut String, operation: &Operation) {
        let ([_, x, y], guard) = (operation.slots, operation.guard);
        let op = match operation.primitive {
            Primitive::Unary(Unary::Pow(exponent)) => {
                return line.push_str(&format!(" polynomial x{}^{exponent}", self.number(x)));
            }
            Primitive::Binary(Binary::Mul) => {
                return line.push_str(&format!(" polynomial x{}*x{}", self.number(x), self.number(y)));
            }
            Primitive::Either(condition) => {
                line.push_str(" ite");
                self.push_literal(line, condition);
                return [x, y].into_iter().for_each(|branch| self.push_number(line, branch));
            }
            Primitive::Unary(rule) => operator(rule),
            Primitive::Binary(Binary::Div) => Op::Div,
            Primitive::Binary(Binary::Min) => Op::Min,
            _ => Op::Max,
        };
        self.page.push_operator(line, op);
        operation.operands().iter().for_each(|&operand| self.push_number(line, operand));
        match operation.primitive {
            Primitive::Binary(Binary::Div) => self.push_literal(line, guard),
            // The guard is an atom of the operand, or of the sum that the operand is a line over.
            Primitive::Unary(rule) if rule.domain().lo == 0.0 => match self.state.trail.atoms.get(guard.var()) {
                Some(atom) if atom.var != x => self.push_sum(line, self.state.network.form(x)),
                None if x != NumVar::ONE => self.push_sum(line, self.state.network.form(x)),
                _ => self.push_sum(line, &[(x, Fraction::ONE)]),
            },
            _ => {}
        }
    }
}
