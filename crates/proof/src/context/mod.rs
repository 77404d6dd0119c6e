//! A context: the definitions, terms and clauses that one search has written, over one kind of hypotheses.

mod choices;
mod definitions;
mod gates;
mod identity;
mod integers;
mod meaning;
mod state;

use isat3_term::{Op, Term, TermMap};
use rustc_hash::FxHashMap;

use crate::claim::{Obligations, Premises};
use crate::math::{Budget, End, Polynomial, Var};
use crate::text::{Words, named, number};
use crate::{Checked, require};

pub use definitions::Definition;
use gates::Gate;
use meaning::Meaning;
pub use state::{Literal, State};

pub struct Context {
    premises: Premises,
    layer: usize,
    /// Between steps, it has what holds under the hypotheses alone.
    pub state: State,
    /// The hypotheses have been refuted, so anything follows.
    is_absurd: bool,
    pub budget: Budget,
    pub definitions: Vec<Definition>,
    gates: Vec<Gate>,
    /// What the names `x0`, `b0`, `t0` and `c0` stand for. The checker has variables and gates of its own besides.
    numbers: Vec<Var>,
    booleans: Vec<Literal>,
    terms: Vec<(Term, Meaning)>,
    pub clauses: Vec<Box<[Literal]>>,
    /// The meanings of the problem's variables.
    declared: TermMap<Meaning>,
    choices: choices::Choices,
    /// By argument.
    sines: FxHashMap<Var, Var>,
    operators: FxHashMap<String, (Op, [usize; 2])>,
}

/// The kind of a step that is trusted.
pub type Trust<'a> = Option<&'a str>;

impl Context {
    pub fn new(premises: Premises, obligations: &mut Obligations) -> Checked<Context> {
        obligations.open(premises, 0)?;
        let (budget, definitions, numbers, booleans, terms, clauses, declared, choices, sines, operators) =
            Default::default();
        Ok(Context {
            premises,
            layer: 0,
            state: State::new(),
            is_absurd: false,
            budget,
            definitions,
            gates: vec![Gate::Free],
            numbers,
            booleans,
            terms,
            clauses,
            declared,
            choices,
            sines,
            operators,
        })
    }

    /// Checks one line, whose first word is `head`.
    pub fn step<'a>(&mut self, head: &str, words: &mut Words<'a>, obligations: &mut Obligations) -> Checked<Trust<'a>> {
        self.budget.renew();
        let is_next = |letter: char, count: usize| head.strip_prefix(letter).is_some_and(|it| it.parse() == Ok(count));
        match head {
            _ if is_next('c', self.clauses.len()) => return self.add_clause(words, obligations),
            _ if is_next('t', self.terms.len()) => return self.add_term(words, obligations),
            _ if is_next('x', self.numbers.len()) => self.add_number(words, obligations)?,
            _ if is_next('b', self.booleans.len()) => self.add_boolean(words, obligations)?,
            "refuted" => return self.refute(words, obligations),
            "answer" if self.is_absurd => words.skip_rest(),
            "answer" => self.add_answer(words)?,
            "layer" => {
                self.layer += 1;
                obligations.open(self.premises, self.layer)?;
            }
            "invariant" => {
                require(self.layer == 0, "an invariant is stated before the first layer")?;
                obligations.set_invariant(self.term(words.next()?)?.0)?;
            }
            _ => return Err("expected a keyword, or the next name of its kind".into()),
        }
        Ok(None)
    }

    fn add_clause<'a>(&mut self, words: &mut Words<'a>, obligations: &Obligations) -> Checked<Trust<'a>> {
        let mut literals = Vec::new();
        while let Some(word) = words.before("by") {
            literals.push(self.literal(word)?);
        }
        let denied: Vec<Literal> = literals.iter().map(Literal::negated).collect();
        let trust = self.contradict(&denied, words, obligations)?;
        literals.retain(|literal| self.state.value(literal) != Some(false));
        if literals.len() < 2 {
            self.settle(literals.first().unwrap_or(&Literal::FALSE));
        }
        self.clauses.push(literals.into());
        Ok(trust)
    }

    fn refute<'a>(&mut self, words: &mut Words<'a>, obligations: &mut Obligations) -> Checked<Trust<'a>> {
        let goal = words.before("by").map(|word| self.term(word).cloned()).transpose()?;
        let assumed = match &goal {
            Some((_, Meaning::Formula(literal))) => literal.clone(),
            _ => Literal::TRUE,
        };
        let trust = self.contradict(&[assumed], words, obligations)?;
        obligations.refute(self.premises, self.layer, goal.map(|goal| goal.0));
        Ok(trust)
    }

    /// Reads a rule, which must show that the assumptions cannot all hold.
    fn contradict<'a>(
        &mut self,
        assumptions: &[Literal],
        words: &mut Words<'a>,
        obligations: &Obligations,
    ) -> Checked<Trust<'a>> {
        words.expect("by")?;
        let rule = words.next()?;
        if rule == "trusted" {
            return trusted_kind(words).map(Some);
        }
        require(rule == "given" || crate::rules::NAMES.contains(&rule), "there is no such rule")?;
        self.assuming(assumptions, |context| match rule {
            "given" => context.contradict_hypothesis(words, obligations),
            _ => crate::rules::apply(context, rule, words),
        })?;
        words.skip_rest();
        Ok(None)
    }

    fn contradict_hypothesis(&mut self, words: &mut Words, obligations: &Obligations) -> Checked<()> {
        let word = words.next()?;
        let (truth, (term, meaning)) = (!word.starts_with('!'), self.term(word.strip_prefix('!').unwrap_or(word))?);
        require(obligations.holds(self.premises, self.layer, *term, truth), "that is not among the hypotheses")?;
        let literal = meaning.formula()?.signed(truth);
        let gates = self.gates_behind(&literal, &Literal::TRUE);
        self.assuming(&[literal], |context| context.refute_gates(&gates))
    }

    /// Runs a check under assumptions, unless they contradict the state at once.
    pub fn assuming(&mut self, assumptions: &[Literal], check: impl FnOnce(&mut Self) -> Checked<()>) -> Checked<()> {
        let mark = self.state.mark();
        let is_possible = !self.is_absurd && assumptions.iter().all(|literal| self.state.assume(literal));
        let outcome = if is_possible { check(self) } else { Ok(()) };
        self.state.undo(mark);
        outcome
    }

    /// It holds from now on.
    fn settle(&mut self, literal: &Literal) {
        self.is_absurd |= !self.state.assume(literal);
        self.state.commit();
    }

    pub fn variable(&self, word: &str) -> Checked<Var> {
        named(word, 'x', &self.numbers).copied()
    }

    pub fn polynomial(&self, word: &str) -> Checked<Polynomial> {
        Polynomial::read(word, |name| self.variable(name))
    }

    fn term(&self, word: &str) -> Checked<&(Term, Meaning)> {
        named(word, 't', &self.terms)
    }

    /// `true`, `false`, `b3`, `!b3`, or a bound such as `x2<=1/3`.
    pub fn literal(&self, word: &str) -> Checked<Literal> {
        if let Some(place) = word.find(['<', '>']) {
            let (name, relation) = word.split_at(place);
            let (limit, is_open) = relation[1..].strip_prefix('=').map_or((&relation[1..], true), |it| (it, false));
            let (var, is_upper) = (self.variable(name)?, relation.starts_with('<'));
            return Ok(Literal::Bound { var, is_upper, end: End::new(number(limit)?, is_open) });
        }
        match (word, word.strip_prefix('!')) {
            ("true", _) => Ok(Literal::TRUE),
            ("false", _) => Ok(Literal::FALSE),
            (_, Some(name)) => named(name, 'b', &self.booleans).map(Literal::negated),
            (_, None) => named(word, 'b', &self.booleans).cloned(),
        }
    }

    /// Reads a place among the declarations, and a step.
    fn problem_variable(&self, words: &mut Words, obligations: &Obligations) -> Checked<Term> {
        let (place, step) = (words.natural()?, words.natural()?);
        require(step <= self.layer, "the layer of that step is not open")?;
        obligations.variable(place, step)
    }
}

/// It is printed, so it must be a plain word.
fn trusted_kind<'a>(words: &mut Words<'a>) -> Checked<&'a str> {
    let kind = words.next()?;
    let is_plain = kind.len() <= 40 && kind.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-');
    require(is_plain, "expected the kind of a trusted step").map(|()| kind)
}
