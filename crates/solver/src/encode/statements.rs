//! Tells the journal what each term is encoded as, in steps that the checker can follow one by one.
//!
//! The checker gives loose terms gates and variables of its own. So whatever an operator would turn into a literal or a
//! factor is turned beforehand, and stated.

use isat3_term::{IntOp, Op, Term, TermMap, Terms};
use rustc_hash::FxHashMap;

use super::arithmetic::{Number, Shape};
use super::builder::Tables;
use super::choices::Choice;
use super::{Builder, Encoded, Encoder, aliases};
use crate::exact::Fraction;
use crate::journal::{Comparison, EntryId, Expression, Line, Meaning, Statement, StatementForm};
use crate::literal::{Lit, NumVar};
use crate::network::{LinearForm, NormalForm, Relation};
use crate::state::State;

#[derive(Default)]
pub struct Statements {
    /// The latest for each term. That of a variable ignores its aliases.
    of_term: TermMap<EntryId>,
    /// By a variable, and the leaf that replaces it.
    of_alias: FxHashMap<[Term; 2], EntryId>,
}

fn is_constant(value: &mut Encoded) -> bool {
    if let Encoded::Number(Number { shape: Shape::Sum(form), .. }) = value {
        form.as_constant().is_some()
    } else {
        false
    }
}

fn is_comparison(op: Op) -> bool {
    matches!(op, Op::Less | Op::LessEq | Op::Equal | Op::NotEqual)
}

impl Tables {
    fn expression(&self, shape: &Shape) -> Expression {
        match shape {
            Shape::Sum(form) => Expression::Sum(form.clone().tidy().into()),
            Shape::Product(product) => product.expression(),
            Shape::Choice(choice) => self.choices.expression(*choice),
        }
    }

    /// Nothing for a loose conjunction or a float.
    fn meaning(&self, value: &Encoded) -> Option<Meaning> {
        match value {
            Encoded::Formula(formula) => formula.as_literal().map(Meaning::Formula),
            Encoded::Number(number) => Some(Meaning::Number(self.expression(&number.shape), number.defined)),
            Encoded::Float(_) => None,
        }
    }
}

impl State {
    fn state(&mut self, term: Term, form: StatementForm) -> EntryId {
        self.journal_with(|journal, view, _| journal.state(view, term, form)).expect("there is a journal")
    }

    /// That the term of an entry has this meaning too. It is trusted if the encoder has raised a doubt.
    fn restate(&mut self, old: EntryId, meaning: Meaning) -> EntryId {
        let journal = self.journal.as_mut().expect("there is a journal");
        let (term, doubt) = (journal.statement(old).term, journal.doubt.take());
        self.state(
            term,
            match doubt {
                Some(excuse) => StatementForm::Trusted(old, excuse, meaning),
                None => StatementForm::Same(old, meaning),
            },
        )
    }
}

impl Builder<'_> {
    /// The form as a line over the variable whose atoms compare it with 0.
    pub(super) fn line(&mut self, form: LinearForm) -> Line {
        let NormalForm { scale, summands, constant } = self.normalize(form);
        if summands.is_empty() {
            return Line { scale: 0.into(), variable: NumVar::ONE, constant };
        }
        Line { scale, variable: self.sum(summands), constant }
    }

    pub fn described(&mut self, form: LinearForm, relation: Relation) -> Comparison {
        Comparison { line: self.line(form.clone()), form, relation }
    }

    /// Does to an operand what the operator would, and returns whether that is to be stated.
    fn prepare(&mut self, op: Op, operand: &mut Encoded, is_factor: bool) -> bool {
        let is_constant = is_constant(operand);
        match operand {
            Encoded::Formula(formula) if formula.is_literal() || formula.merges_into(op) => false,
            Encoded::Formula(formula) => {
                *formula = self.literal(formula.clone()).into();
                true
            }
            Encoded::Number(Number { shape: Shape::Choice(_), .. }) | Encoded::Float(_) => false,
            Encoded::Number(Number { shape, .. }) if is_factor && !is_constant => {
                let product = self.monomial(shape.clone(), if let Op::Pow(exponent) = op { exponent } else { 1 });
                let is_new = !product.is(shape);
                *shape = Shape::Product(product);
                is_new
            }
            Encoded::Number(Number { shape, .. }) if matches!(op, Op::Int(_)) && !is_constant => {
                *shape = Shape::Sum(self.form(shape.clone()));
                true
            }
            Encoded::Number(_) => false,
        }
    }

    /// Nothing unless a choice is compared with a constant, and that is answered without a variable.
    fn gap_of_choice(&mut self, op: Op, operands: &[Encoded]) -> Option<Expression> {
        let is_choice = |operand: &Encoded| matches!(operand, Encoded::Number(Number { shape: Shape::Choice(_), .. }));
        let place = operands.iter().position(is_choice)?;
        let mut sides = [0, 1].map(|place| operands[place].clone().into_number().shape);
        self.compare_choice(op, &mut sides)?;
        let (Shape::Sum(form), sign) = (&mut sides[1 - place], Fraction::from(if place == 0 { 1 } else { -1 })) else {
            return None;
        };
        let constant = -&(&form.as_constant()? * &sign);
        Some(match self.tables.expression(&sides[place]) {
            Expression::Choice { node, entry, .. } => Expression::Choice { node, entry, line: [sign, constant].into() },
            Expression::Sum(value) => Expression::Sum([(NumVar::ONE, &(&value[0].1 * &sign) + &constant)].into()),
            Expression::Product(..) => unreachable!("a choice is between constants"),
        })
    }

    /// States the term of an entry again with variables for its choices, if its value is one that has got a variable.
    fn with_variables(&mut self, root: EntryId) -> EntryId {
        let choice_of = |builder: &Self, entry: EntryId| {
            let form = &builder.state.journal.as_ref()?.statement(entry).form;
            if let Expression::Choice { node, .. } = form.value()? { Some(Choice(*node)) } else { None }
        };
        let mut pending = Vec::from_iter(
            choice_of(self, root)
                .filter(|&it| self.tables.choices.has_variable(it) && !self.tables.chosen.contains_key(&root))
                .map(|it| (root, it)),
        );
        while let Some(&(entry, choice)) = pending.last() {
            let (known, journal) = (&self.tables.chosen, self.state.journal.as_ref().expect("there is a journal"));
            let (Statement { term, form }, latest) =
                (journal.statement(entry), |old: &EntryId| *known.get(old).unwrap_or(old));
            let (term, parts, defined) = match form {
                StatementForm::Application(operands, _) => (*term, operands.to_vec(), None),
                StatementForm::Same(old, Meaning::Number(_, defined)) => (*term, vec![*old], Some(*defined)),
                _ => unreachable!("only an if-then-else is a choice"),
            };
            // The value of a condition is its line.
            let branches = &parts[parts.len().saturating_sub(2)..];
            if let Some(missing) =
                branches.iter().find_map(|&it| Some((it, choice_of(self, it).filter(|_| !known.contains_key(&it))?)))
            {
                pending.push(missing);
                continue;
            }
            let parts: Box<[EntryId]> = parts.iter().map(latest).collect();
            let value = Expression::Sum(self.value_of_choice(choice).tidy().into());
            self.tables.choices.condition(choice).into_iter().for_each(|condition| _ = self.state.consult(condition));
            self.state.journal.iter_mut().for_each(|journal| journal.used.push(entry));
            let form = match defined {
                Some(defined) => StatementForm::Same(parts[0], Meaning::Number(value, defined)),
                None => StatementForm::Application(parts, Some(value)),
            };
            self.tables.chosen.insert(entry, self.state.state(term, form));
            pending.pop();
        }
        self.tables.chosen.get(&root).copied().unwrap_or(root)
    }

    /// The difference of the operands of a comparison.
    fn gap(&mut self, op: Op, operands: &mut [Encoded]) -> Expression {
        if let Some(gap) = self.gap_of_choice(op, operands) {
            return gap;
        }
        let mut sides = operands.iter_mut().map(|operand| {
            let Encoded::Number(Number { shape, .. }) = operand else { unreachable!("numbers are compared") };
            let form = self.form(shape.clone());
            *shape = Shape::Sum(form.clone());
            form
        });
        let difference = sides.next().unwrap_or_default().minus(sides.next().unwrap_or_default());
        let Line { scale, variable, constant } = self.line(difference);
        Expression::Sum([(variable, scale), (NumVar::ONE, constant)].into())
    }
}

impl Encoder {
    fn leaf_entry(&mut self, state: &mut State, terms: &Terms, leaf: Term) -> EntryId {
        if let Some(&known) = self.statements.of_term.get(&leaf) {
            return known;
        }
        let meaning = terms.as_variable(leaf).and_then(|_| self.tables.meaning(&self.leaf(terms, leaf)?));
        *self.statements.of_term.entry(leaf).or_insert(state.state(leaf, StatementForm::Leaf(meaning)))
    }

    /// For a term that has just been encoded. Nothing without a journal.
    pub fn statement(&mut self, state: &mut State, terms: &Terms, term: Term) -> Option<EntryId> {
        state.journal.is_some().then(|| self.entry(state, terms, term))
    }

    /// The statement of what `fetch` gives for the term.
    fn entry(&mut self, state: &mut State, terms: &Terms, term: Term) -> EntryId {
        if !aliases::is_leaf(terms, term) {
            return self.statements.of_term[&term];
        }
        let kept = self.aliases.resolve(term);
        let Some(meaning) =
            self.leaf(terms, kept).as_ref().and_then(|it| self.tables.meaning(it)).filter(|_| kept != term)
        else {
            return self.leaf_entry(state, terms, term);
        };
        let (mut way, mut leaf) = (Vec::new(), term);
        while leaf != kept && !self.statements.of_alias.contains_key(&[leaf, kept]) {
            let (next, equation) = self.aliases.link(leaf);
            way.push((std::mem::replace(&mut leaf, next), equation));
        }
        let known = self.statements.of_alias.get(&[leaf, kept]).copied();
        let start = known.unwrap_or_else(|| self.leaf_entry(state, terms, kept));
        way.into_iter().rev().fold(start, |other, (leaf, equation)| {
            let sides = terms.operands(equation).iter().map(|&side| self.leaf_entry(state, terms, side)).collect();
            let equation = state.state(equation, StatementForm::Application(sides, None));
            let id = state.state(leaf, StatementForm::Alias([equation, other], meaning.clone()));
            *self.statements.of_alias.entry([leaf, kept]).or_insert(id)
        })
    }

    pub(super) fn apply_stated(
        &mut self,
        state: &mut State,
        terms: &Terms,
        term: Term,
        mut operands: Vec<Encoded>,
    ) -> Encoded {
        let op = terms.op(term);
        let mut entries: Vec<EntryId> = terms.operands(term).iter().map(|&it| self.entry(state, terms, it)).collect();
        let mut builder = self.builder(state);
        builder.state.journal.iter_mut().for_each(|journal| journal.doubt = None);
        let varying = operands.iter_mut().map(is_constant).filter(|is_constant| !is_constant).count();
        let has_factors = op == Op::Mul && varying > 1 || matches!(op, Op::Pow(2..));
        for (operand, entry) in operands.iter_mut().zip(&mut entries) {
            if let Encoded::Number(Number { shape: shape @ Shape::Choice(_), .. }) = operand
                && op != Op::Ite
                && !is_comparison(op)
            {
                *shape = Shape::Sum(builder.form(shape.clone()));
                *entry = builder.with_variables(*entry);
            }
            if builder.prepare(op, operand, has_factors) {
                *entry =
                    builder.state.restate(*entry, builder.tables.meaning(operand).expect("it has just been given one"));
            }
        }
        let doubts = operands.iter().map(|operand| match (op, operand) {
            (Op::Flow(_), _) => Some("flows"),
            (Op::Int(IntOp::Bitwise(..)), _) => Some("bits"),
            (Op::Float(_), _) | (_, Encoded::Float(_)) => Some("floats"),

            _ => None,
        });
        let doubt = doubts.flatten().next().inspect(|doubt| builder.state.distrust(doubt));
        let gap = (is_comparison(op) && doubt.is_none()).then(|| builder.gap(op, &mut operands));
        let partial =
            operands.iter().filter(|it| matches!(it, Encoded::Number(number) if number.defined != Lit::TRUE)).count();
        let is_polynomial = matches!(op, Op::Add | Op::Neg | Op::Mul | Op::Pow(_) | Op::Root(1))
            || op == Op::Div && is_constant(&mut operands[1]);

        let mut value = builder.encode_term(terms, term, operands);

        let is_choice = matches!(gap, Some(Expression::Choice { .. }))
            || matches!(value, Encoded::Number(Number { shape: Shape::Choice(_), .. }));
        if !is_choice && (op == Op::Ite || is_comparison(op)) {
            // What this term has relied on stays for its own statement.
            let relied = builder.state.journal.as_ref().map(|journal| journal.consulted.clone()).unwrap_or_default();
            entries
                .iter_mut()
                .skip(usize::from(op == Op::Ite))
                .for_each(|entry| *entry = builder.with_variables(*entry));
            builder.state.journal.iter_mut().for_each(|journal| journal.consulted.clone_from(&relied));
        }
        let is_doubted = builder.state.journal.as_ref().is_some_and(|journal| journal.doubt.is_some());
        let witness = match &value {
            _ if is_doubted || is_polynomial => None,
            Encoded::Number(number) => Some(builder.tables.expression(&number.shape)),
            _ => gap,
        };
        // Where it is defined may have been simplified, or be a gate that will be.
        let is_restated = is_doubted || partial > 0 && witness.is_some() || partial > 1;
        let mut entry = builder.state.state(term, StatementForm::Application(entries.into(), witness));
        if is_restated {
            if let Encoded::Formula(formula) = value {
                value = Encoded::Formula(builder.plain_literal(formula).into());
            }
            entry = builder.tables.meaning(&value).map_or(entry, |meaning| builder.state.restate(entry, meaning));
        }
        self.statements.of_term.insert(term, entry);
        value
    }

    /// States the value that later users of the term get, unless the checker has just that already.
    pub(super) fn state_settled(
        &mut self,
        state: &mut State,
        terms: &Terms,
        term: Term,
        value: &Encoded,
    ) -> Option<()> {
        let journal = state.journal.as_mut()?;
        let (old, meaning) = (*self.statements.of_term.get(&term)?, self.tables.meaning(value)?);
        let is_known = journal.consulted.is_empty()
            && match (&journal.statement(old).form, &meaning, terms.op(term)) {
                (StatementForm::Same(_, old) | StatementForm::Trusted(_, _, old), ..) => *old == meaning,
                (StatementForm::Application(_, Some(witness)), Meaning::Number(value, Lit::TRUE), _) => {
                    witness == value
                }
                (StatementForm::Application(..), _, Op::Less | Op::LessEq | Op::Bool(_)) => true,
                (StatementForm::Application(..), _, Op::Not) => self.has_literal(terms, terms.operands(term)[0]),
                _ => false,
            };
        journal.doubt = None;
        (!is_known).then(|| _ = self.statements.of_term.insert(term, state.restate(old, meaning)))
    }

    fn has_literal(&self, terms: &Terms, formula: Term) -> bool {
        aliases::is_leaf(terms, formula) || self.encoded.contains_key(&formula)
    }
}
