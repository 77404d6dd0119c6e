//! Random systems that are small enough to list all their states and transitions.

use fastrand::Rng;
use isat3_certify::evaluate;
use isat3_term::{Assignment, Op, Range, Sort, StateVariable, System, Term, Terms, Value, Variable};

/// The values of two counters, a static number and a flag.
const SIZES: [usize; 4] = [4, 3, 2, 2];
const STATIC: usize = 2;
pub const STATES: usize = 48;

/// By state.
pub type StateSet = Vec<bool>;

pub struct Explicit {
    pub terms: Terms,
    pub system: System,
    pub initial: StateSet,
    pub targets: StateSet,
    /// By the state before.
    pub successors: Vec<StateSet>,
}

pub fn values(state: usize) -> [Value; 4] {
    let digit = |place: usize| state / SIZES[..place].iter().product::<usize>() % SIZES[place];
    [0, 1, 2, 3].map(|place| if place < 3 { Value::Number(digit(place).into()) } else { Value::Bool(digit(3) == 1) })
}

pub fn meet(a: &StateSet, b: &StateSet) -> bool {
    a.iter().zip(b).any(|(a, b)| *a && *b)
}

struct Generator {
    random: Rng,
    terms: Terms,
    current: [Term; 4],
}

impl Generator {
    fn number(&mut self, depth: u32) -> Term {
        let (op, operands) = match self.random.u8(..if depth == 0 { 3 } else { 8 }) {
            0 => return self.terms.number(self.random.i8(-1..4)),
            1 | 2 => return self.current[self.random.usize(..3)],
            3 => (Op::Ite, vec![self.formula(depth - 1), self.number(depth - 1), self.number(depth - 1)]),
            kind => ([Op::Add, Op::Mul, Op::Min, Op::Max][kind as usize - 4], vec![self.number(0), self.number(0)]),
        };
        self.terms.apply(op, &operands)
    }

    fn formula(&mut self, depth: u32) -> Term {
        let (op, operands) = match self.random.u8(..if depth == 0 { 4 } else { 7 }) {
            0 => return self.current[3],
            kind @ 1..4 => {
                ([Op::Less, Op::Equal, Op::NotEqual][kind as usize - 1], [self.number(depth), self.number(0)])
            }
            kind => ([Op::And, Op::Or, Op::Xor][kind as usize - 4], [self.formula(depth - 1), self.formula(depth - 1)]),
        };
        self.terms.apply(op, &operands)
    }

    /// Counting makes long traces, and a value outside the range makes a dead end.
    fn update(&mut self, place: usize, next: Term) -> Term {
        let (one, last) = (self.terms.number(1), self.terms.number(SIZES[place] - 1));
        let (raised, condition) = (self.terms.apply(Op::Add, &[self.current[place], one]), self.formula(1));
        let stepped = if self.random.bool() { self.terms.apply(Op::Min, &[raised, last]) } else { raised };
        let other = if self.random.bool() { self.current[place] } else { self.number(2) };
        let value = self.terms.apply(Op::Ite, &[condition, stepped, other]);
        let relation = if self.random.u8(..4) == 0 { Op::LessEq } else { Op::Equal };
        self.terms.apply(relation, &[next, value])
    }

    fn has_value(&mut self, place: usize, value: usize) -> Term {
        let value = self.terms.number(value);
        self.terms.apply(Op::Equal, &[self.current[place], value])
    }
}

impl Explicit {
    pub fn random(seed: u64) -> Explicit {
        let mut terms = Terms::new();
        let current = [0, 1, 2, 3].map(|place| {
            let (sort, range) = if place < 3 {
                (Sort::Int, Range::closed(0, SIZES[place] - 1))
            } else {
                (Sort::Bool, Range::default())
            };
            terms.variable(Variable { name: format!("v{place}"), sort, range })
        });
        let next = current.map(|variable| terms.copy_variable(variable));
        let mut make = Generator { random: Rng::with_seed(seed), terms, current };
        let (flag, [x, y]) = (make.formula(1), [make.random.usize(1..4), make.random.usize(..3)]);
        let init = [make.has_value(0, 0), if make.random.bool() { make.has_value(1, 0) } else { make.formula(0) }];
        let trans = [make.update(0, next[0]), make.update(1, next[1]), make.terms.iff(next[3], flag)];
        let target =
            [make.has_value(1, y), if make.random.u8(..8) > 0 { make.has_value(0, x) } else { make.formula(1) }];
        let mut terms = make.terms;
        let variables =
            (0..4).map(|it| StateVariable { current: current[it], next: (it != STATIC).then_some(next[it]) });
        let (init, trans, target) = (terms.and(&init), terms.and(&trans), terms.and(&target));
        let system = System { variables: variables.collect(), init, trans, target };
        let is_step = |from: usize, to: usize| {
            let point = current.into_iter().zip(values(from)).chain(next.into_iter().zip(values(to)));
            values(from)[STATIC] == values(to)[STATIC] && holds(&terms, &point.collect(), trans)
        };
        let successors = (0..STATES).map(|from| (0..STATES).map(|to| is_step(from, to)).collect()).collect();
        let [initial, targets] = [init, target].map(|formula| states_of(&terms, &system, formula));
        Explicit { terms, system, initial, targets, successors }
    }

    pub fn image(&self, states: &StateSet) -> StateSet {
        (0..STATES).map(|to| (0..STATES).any(|from| states[from] && self.successors[from][to])).collect()
    }

    /// The states after no step, after exactly one, and so on.
    pub fn layers(&self) -> impl Iterator<Item = StateSet> {
        std::iter::successors(Some(self.initial.clone()), |layer| Some(self.image(layer)))
    }

    /// The least depth from `start` on that has a trace, if one is within as many steps as there are states.
    pub fn first_trace(&self, start: usize) -> Option<usize> {
        self.layers().skip(start).take(STATES).position(|layer| meet(&layer, &self.targets)).map(|it| it + start)
    }

    /// Whether `span` states in a row within the set are followed only by states within it.
    pub fn is_closed(&self, set: &StateSet, span: usize) -> bool {
        let inside = |states: StateSet| states.iter().zip(set).map(|(a, b)| *a && *b).collect::<StateSet>();
        let after = (0..span).fold(vec![true; STATES], |states, _| self.image(&inside(states)));
        inside(after.clone()) == after
    }
}

fn holds(terms: &Terms, point: &Assignment, formula: Term) -> bool {
    evaluate(terms, point, &[formula]).remove(0).expect("a formula over the state") == Value::Bool(true)
}

pub fn states_of(terms: &Terms, system: &System, formula: Term) -> StateSet {
    let point = |state| system.variables.iter().map(|variable| variable.current).zip(values(state)).collect();
    (0..STATES).map(|state| holds(terms, &point(state), formula)).collect()
}
