//! The values of all objects on a set of paths, and how such sets split and merge.

use std::collections::BTreeSet;
use std::rc::Rc;

use isat3_term::{Range, Sort, Term, Variable};

use super::{Executor, NULL, ObjectId, UNKNOWN, Value};
use crate::types::Type;

#[derive(Clone, PartialEq)]
pub struct Cell {
    /// For a pointer, the number of cells before its target within the object.
    pub term: Term,
    /// Holds where the value rests on a guess.
    pub taint: Term,
    pub pointee: Option<Pointee>,
}

#[derive(Clone, PartialEq)]
pub struct Pointee {
    pub object: Term,
    /// The values that `object` can take.
    pub targets: Rc<BTreeSet<ObjectId>>,
}

#[derive(Clone)]
pub struct State {
    /// Holds on exactly these paths.
    pub guard: Term,
    /// Holds where taking the path rests on a guess.
    pub doubt: Term,
    pub objects: std::collections::BTreeMap<ObjectId, Rc<Vec<Cell>>>,
}

#[derive(Clone, Copy)]
pub struct Condition {
    pub holds: Term,
    pub taint: Term,
}

impl Executor<'_> {
    pub(super) fn plain(&self, term: Term) -> Cell {
        Cell { term, taint: self.fold.no, pointee: None }
    }

    pub(super) fn pointer_to(&mut self, object: ObjectId) -> Cell {
        let (zero, pointee) =
            (self.fold.number(0), Pointee { object: self.fold.number(object), targets: Rc::new([object].into()) });
        Cell { pointee: Some(pointee), ..self.plain(zero) }
    }

    /// A new variable with the values of a numeric type, or else a Boolean.
    pub(super) fn variable(&mut self, ty: &Type, name: &str) -> Term {
        let (sort, range) = match (ty, ty.word().map(|word| word.ends())) {
            (_, Some((lowest, highest))) => (Sort::Int, Range::closed(lowest, highest)),
            (Type::Float(float), _) => (Sort::Float(float.format), Range::default()),
            _ => (Sort::Bool, Range::default()),
        };
        self.fold.terms.variable(Variable { name: name.into(), sort, range })
    }

    fn guessed_variable(&mut self, ty: &Type, what: &str) -> Term {
        let variable = self.variable(ty, "guess");
        self.guesses.insert(variable, self.source.locate(what, self.offset));
        variable
    }

    pub(super) fn guessed_truth(&mut self, what: &str) -> Term {
        self.guessed_variable(&Type::Void, what)
    }

    pub(super) fn guess_cell(&mut self, ty: &Type, what: &str) -> Cell {
        let (variable, zero, taint) = (self.guessed_variable(ty, what), self.fold.number(0), self.fold.yes);
        match ty {
            Type::Pointer(_) => {
                let object = self.fold.apply(isat3_term::Op::Indicator, &[variable]);
                Cell { term: zero, taint, pointee: Some(Pointee { object, targets: Rc::new([NULL, UNKNOWN].into()) }) }
            }
            _ => Cell {
                term: if self.fold.terms.sort(variable) == Sort::Bool { zero } else { variable },
                taint,
                pointee: None,
            },
        }
    }

    pub(super) fn guess(&mut self, ty: &Type, what: &str) -> Value {
        let leaves = self.leaves(&ty.clone().into());
        Value { ty: ty.clone(), cells: leaves.iter().map(|leaf| self.guess_cell(&leaf.ty.ty, what)).collect() }
    }

    /// `cell`, except that it is a guess where `condition` holds.
    pub(super) fn guess_if(&mut self, condition: Term, ty: &Type, what: &str, cell: Cell) -> Cell {
        if condition == self.fold.no {
            return cell;
        }
        let guess = self.guess_cell(ty, what);
        self.choose(condition, &guess, &cell)
    }

    pub(super) fn choose(&mut self, condition: Term, yes: &Cell, no: &Cell) -> Cell {
        if yes == no || self.fold.is_constant(condition) {
            return if condition == self.fold.no { no } else { yes }.clone();
        }
        let pointee = yes.pointee.as_ref().zip(no.pointee.as_ref()).map(|(yes, no)| Pointee {
            object: self.fold.ite(condition, yes.object, no.object),
            targets: Rc::new(&*yes.targets | &*no.targets),
        });
        Cell {
            term: self.fold.ite(condition, yes.term, no.term),
            taint: self.fold.ite(condition, yes.taint, no.taint),
            pointee,
        }
    }

    pub(super) fn doubt(&mut self, condition: Term) {
        self.state.doubt = self.fold.or(self.state.doubt, condition);
    }

    /// Goes on only with the paths where the condition holds, and returns the others.
    pub(super) fn split(&mut self, condition: Condition) -> State {
        self.doubt(condition.taint);
        let others = State { guard: self.fold.and_not(self.state.guard, condition.holds), ..self.state.clone() };
        self.state.guard = self.fold.and(self.state.guard, condition.holds);
        others
    }

    /// Ends the current paths here, and returns them.
    pub(super) fn leave(&mut self) -> State {
        let leaving = self.state.clone();
        self.state.guard = self.fold.no;
        leaving
    }

    pub(super) fn join(&mut self, others: impl IntoIterator<Item = State>) {
        for other in others {
            self.merge(other.guard, self.fold.no, other);
        }
    }

    /// `selector` tells the paths of `other` from the current ones. Cells that differ also get `taint`.
    fn merge(&mut self, selector: Term, taint: Term, other: State) {
        if other.guard == self.fold.no {
            return;
        }
        if self.is_dead() {
            self.state = other;
            return;
        }
        let mut objects = std::mem::take(&mut self.state.objects);
        objects.retain(|id, own| {
            let Some(theirs) = other.objects.get(id).filter(|theirs| theirs.len() == own.len()) else { return false };
            if !Rc::ptr_eq(own, theirs) {
                for (own, theirs) in
                    Rc::make_mut(own).iter_mut().zip(theirs.iter()).filter(|(own, theirs)| *own != *theirs)
                {
                    *own = self.choose(selector, theirs, own);
                    own.taint = self.fold.or(own.taint, taint);
                }
            }
            true
        });
        let (guard, doubt) =
            (self.fold.or(self.state.guard, other.guard), self.fold.ite(selector, other.doubt, self.state.doubt));
        self.state = State { guard, doubt, objects };
    }

    /// Runs `arm(true)` where the condition holds and `arm(false)` elsewhere.
    pub(super) fn branch<T>(&mut self, condition: Condition, mut arm: impl FnMut(&mut Self, bool) -> T) -> [T; 2] {
        let (guard, doubt) = (self.state.guard, self.state.doubt);
        let otherwise = self.split(condition);
        let starts = [(self.state.guard, self.state.doubt), (otherwise.guard, otherwise.doubt)];
        let first = arm(self, true);
        let taken = std::mem::replace(&mut self.state, otherwise);
        let second = arm(self, false);
        let ends = [(taken.guard, taken.doubt), (self.state.guard, self.state.doubt)];
        if starts.map(|start| start.0) != ends.map(|end| end.0) {
            self.join([taken]);
            return [first, second];
        }
        // Both arms come back, so what follows depends on the condition only through the cells that they changed.
        self.merge(condition.holds, condition.taint, taken);
        self.state.guard = guard;
        if starts == ends {
            self.state.doubt = doubt;
        }
        [first, second]
    }
}
