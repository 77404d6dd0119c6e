//! What a search has derived, kept so that a proof can be written. Nothing here is trusted: the proof is checked.
//!
//! An entry rests only on older ones. Facts of level 0 are left out of clauses and hints, since the checker keeps them
//! for good, but they are among the `needs`.

mod learned;
mod root;

use std::sync::atomic::{AtomicU64, Ordering};

use isat3_term::Term;
use rustc_hash::FxHashMap;

use crate::cdcl::{Clauses, Trail};
use crate::exact::{Delta, Fraction};
use crate::inference::{Rule, Step};
use crate::linear::Bounds;
use crate::literal::{BoolVar, Bound, Lit, NumVar, Premise, Side};
use crate::network::{LinearForm, Network, Relation};
pub use root::Equation;

pub type EntryId = u32;

/// Why a step is trusted. docs/proofs.md lists the kinds.
pub type Excuse = &'static str;

pub struct Entry {
    pub content: Content,
    pub needs: Box<[EntryId]>,
}

pub enum Content {
    /// The facts cannot all hold. None is a transient atom.
    Clause(Box<[Premise]>, Because),
    Term(Statement),
    /// The first branch if the literal holds. Each is a constant or a choice.
    Choice(Lit, Box<[Expression; 2]>),
    Answer(Box<Answer>),
}

/// The literal holds exactly if the choice is at most the limit, or equal to it.
pub struct Answer {
    pub choice: EntryId,
    pub limit: Fraction,
    pub is_equality: bool,
    pub lit: Lit,
}

#[derive(Clone, Copy)]
pub enum Hint {
    Clause(EntryId),
    /// The definition of the variable gives the bound, or else a contradiction.
    Narrowing(NumVar, Option<Bound>),
}

#[derive(Clone)]
pub enum Because {
    /// Without hints, the facts contradict each other or level 0.
    Hints(Box<[Hint]>),
    Gate(BoolVar),
    /// The entry's formula has this truth value among the assertions.
    Given(EntryId, bool),
    /// The form is constant by the definitions, and the bounds exclude its value.
    Constant(Box<[(NumVar, Fraction)]>),
    /// The form is what rounding down to this variable cuts off.
    Fraction(NumVar, Box<Line>),
    /// A minimum, maximum or absolute value is beyond the piece at this place or, with none, is one of its pieces.
    Piece(NumVar, Option<usize>, Box<[Comparison]>),
    Rule(Box<Occasion>),
    Trusted(Excuse),
}

impl Because {
    /// By interval arithmetic.
    pub fn of_definition(var: NumVar) -> Because {
        Because::Hints([Hint::Narrowing(var, None)].into())
    }
}

/// A rule, with what it speaks of.
#[derive(Clone)]
pub struct Occasion {
    pub rule: Rule,
    pub comparisons: Vec<Comparison>,
    /// The exact bounds that its steps name.
    pub limits: FxHashMap<Side, Delta>,
    /// How many equations of level 0 were known.
    pub equations: usize,
}

/// `scale * variable + constant`
#[derive(Clone)]
pub struct Line {
    pub scale: Fraction,
    pub variable: NumVar,
    pub constant: Fraction,
}

/// `form relation 0`, where the form equals the line.
#[derive(Clone)]
pub struct Comparison {
    pub form: LinearForm,
    pub relation: Relation,
    pub line: Line,
}

#[derive(Clone, PartialEq)]
pub enum Expression {
    Sum(Box<[(NumVar, Fraction)]>),
    Product(Fraction, Box<[(NumVar, u32)]>),
    /// A multiple of the encoder's choice at the place `node`, and a constant.
    Choice {
        node: usize,
        entry: EntryId,
        line: Box<[Fraction; 2]>,
    },
}

impl Expression {
    pub fn entry(&self) -> Option<EntryId> {
        if let Expression::Choice { entry, .. } = self { Some(*entry) } else { None }
    }
}

#[derive(Clone, PartialEq)]
pub enum Meaning {
    Formula(Lit),
    /// With the literal under which it is defined.
    Number(Expression, Lit),
}

pub struct Statement {
    pub term: Term,
    pub form: StatementForm,
}

pub enum StatementForm {
    /// A variable with what stands for it, or a constant.
    Leaf(Option<Meaning>),
    /// On these operands. An operator that is no polynomial comes with its result, and a comparison with its line.
    Application(Box<[EntryId]>, Option<Expression>),
    Same(EntryId, Meaning),
    Trusted(EntryId, Excuse, Meaning),
    /// The entries of an asserted equation and of its other side.
    Alias([EntryId; 2], Meaning),
}

impl StatementForm {
    /// The value of a numeric term, or the line of a comparison.
    pub fn value(&self) -> Option<&Expression> {
        match self {
            StatementForm::Application(_, witness) => witness.as_ref(),
            StatementForm::Same(_, Meaning::Number(value, _))
            | StatementForm::Trusted(_, _, Meaning::Number(value, _)) => Some(value),
            _ => None,
        }
    }
}

/// A clause that excludes some assumptions together.
pub struct Refutation {
    pub clause: EntryId,
    /// The entry of each one's formula, and its literal.
    pub assumptions: Vec<(EntryId, Lit)>,
}

/// The parts of the state that the journal reads.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub trail: &'a Trail,
    pub clauses: &'a Clauses,
    pub network: &'a Network,
    pub bounds: &'a Bounds,
    /// The variable that each narrowing rule defines.
    pub defined: &'a [NumVar],
}

pub struct Journal {
    /// Distinct for each journal of the process.
    pub id: u64,
    pub entries: Vec<Entry>,
    /// Of the last query.
    pub refutation: Option<Refutation>,
    /// Why what the encoder is doing cannot be checked.
    pub doubt: Option<Excuse>,
    /// The facts of level 0 that the encoder has relied on since its last statement.
    pub consulted: Vec<Premise>,
    /// The entries that it has relied on.
    pub used: Vec<EntryId>,
    /// By a hash of their literals. A collision would only make the checker reject the proof.
    stored_clauses: FxHashMap<u64, EntryId>,
    root: root::RootFacts,
    scratch: learned::Scratch,
}

fn key(lits: impl IntoIterator<Item = Lit>) -> u64 {
    let scramble = |value: u64| (value ^ value >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    lits.into_iter().fold(0, |sum, lit| sum.wrapping_add(scramble(scramble(scramble(u64::from(lit.0) + 1)))))
}

/// A transient atom may mean something else later.
fn lasting(trail: &Trail, premise: Premise) -> Premise {
    match premise {
        Premise::Lit(lit) if trail.atoms.is_transient(lit.var()) => Premise::Bound(trail.condition_of(lit)),
        _ => premise,
    }
}

impl Journal {
    pub fn new() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let (entries, consulted, used, stored_clauses, root, scratch) = Default::default();
        let id = COUNT.fetch_add(1, Ordering::Relaxed);
        Journal { id, entries, refutation: None, doubt: None, consulted, used, stored_clauses, root, scratch }
    }

    fn add(&mut self, content: Content, mut needs: Vec<EntryId>) -> EntryId {
        needs.sort_unstable();
        needs.dedup();
        self.entries.push(Entry { content, needs: needs.into() });
        EntryId::try_from(self.entries.len() - 1).expect("fewer than 2^32 entries")
    }

    /// An entry of the encoder, which needs what that has relied on.
    fn add_encoded(&mut self, view: View, content: Content) -> EntryId {
        self.catch_up(view);
        let mut needs = std::mem::take(&mut self.used);
        needs.extend(self.consulted.drain(..).filter_map(|fact| self.root.entry_of(view.trail, fact)));
        self.add(content, needs)
    }

    pub fn state(&mut self, view: View, term: Term, form: StatementForm) -> EntryId {
        self.used.extend(form.value().and_then(Expression::entry));
        self.add_encoded(view, Content::Term(Statement { term, form }))
    }

    pub fn define_choice(&mut self, condition: Lit, branches: [Expression; 2]) -> EntryId {
        let needs = branches.iter().filter_map(Expression::entry).collect();
        self.add(Content::Choice(condition, branches.into()), needs)
    }

    /// Given the entries of the answers for the branches.
    pub fn answer(&mut self, view: View, answer: Answer, branches: [Option<EntryId>; 2]) -> EntryId {
        self.used.extend(branches.into_iter().flatten().chain([answer.choice]));
        self.add_encoded(view, Content::Answer(answer.into()))
    }

    pub fn statement(&self, id: EntryId) -> &Statement {
        let Content::Term(statement) = &self.entries[id as usize].content else { unreachable!("it is a term's entry") };
        statement
    }

    /// A clause that is added at level 0, where only its `open` literals are not false. The journal must have caught up.
    pub fn add_clause(&mut self, view: View, lits: &[Lit], open: &[Lit], because: Because) {
        let falsified = lits.iter().filter(|&&lit| view.trail.holds(!lit));
        let mut needs: Vec<_> =
            falsified.filter_map(|&lit| self.root.entry_of(view.trail, Premise::Lit(!lit))).collect();
        if let Because::Constant(form) = &because
            && form.len() > 1
        {
            needs.extend(form.iter().flat_map(|summand| summand.0.sides()).filter_map(|side| self.root.bound(side)));
        }
        let facts = open.iter().map(|&lit| lasting(view.trail, Premise::Lit(!lit))).collect();
        let id = self.add(Content::Clause(facts, because), needs);
        self.attach(open, id);
    }

    /// Comes before the search uses the clause.
    pub fn attach(&mut self, lits: &[Lit], id: EntryId) {
        match lits {
            [] => self.note_absurdity(id),
            [unit] => self.root.note_unit(*unit, id),
            _ => _ = self.stored_clauses.insert(key(lits.iter().copied()), id),
        }
    }

    /// The simplex's bounds must be those that the rule has seen.
    pub fn occasion(&mut self, view: View, rule: Rule, comparisons: Vec<Comparison>) -> Because {
        // The simplex takes exact bounds on reals from the floats that they are converted to.
        if !view.network.conversions.is_empty() && matches!(rule, Rule::Farkas(_) | Rule::Positivity(..)) {
            return Because::Trusted("floats");
        }
        let mut limits = FxHashMap::default();
        if let Rule::Positivity(steps, _) = &rule {
            let sides = steps.iter().filter_map(|step| match step {
                Step::Bound(side) => Some(*side),
                Step::Fixed(var) => Some(var.upper()),
                _ => None,
            });
            limits.extend(sides.filter_map(|side| Some((side, view.bounds.value(side)?.clone()))));
        }
        Because::Rule(Occasion { rule, comparisons, limits, equations: self.root.equations.len() }.into())
    }

    /// An entry for facts that a rule excludes. Those of level 0 become its needs.
    fn add_lemma(&mut self, view: View, facts: &[Premise], denied: Option<Bound>, because: Because) -> EntryId {
        let (mut kept, mut needs) = (Vec::from_iter(denied.map(Premise::Bound)), Vec::new());
        for &fact in facts {
            match view.trail.premise_level(fact) {
                0 => needs.extend(self.root.entry_of(view.trail, fact)),
                _ => kept.push(lasting(view.trail, fact)),
            }
        }
        self.add(Content::Clause(kept.into(), because), needs)
    }

    fn note_absurdity(&mut self, clause: EntryId) {
        self.root.absurdity.get_or_insert(clause);
    }

    /// The assertions alone have no solution.
    pub fn conclude_absurdity(&mut self) {
        self.refutation = self.root.absurdity.map(|clause| Refutation { clause, assumptions: Vec::new() });
    }

    pub fn equations(&self) -> &[Equation] {
        &self.root.equations
    }
}
