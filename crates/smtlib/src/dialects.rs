//! What VMT-LIB and Horn clauses need beyond terms: annotations, and predicates.

use isat3_term::Term;

use crate::bindings::{Binding, Declared};
use crate::elaborator::Elaborator;
use crate::fault::{Checked, FaultCause, Position};
use crate::sexp::Sexp;
use crate::sorts::{Type, Typed};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Script,
    /// Annotations are kept. One could be lost with a definition that we cannot use, so that is an error at once.
    Vmt,
    /// Every declared function is a predicate.
    Horn,
}

/// One attribute of a `!` term.
#[derive(Clone)]
pub struct Annotation {
    pub keyword: Sexp,
    pub value: Option<Sexp>,
    pub subject: Typed,
}

pub struct Predicate {
    /// As written.
    pub name: String,
    pub parameters: Vec<Type>,
}

/// A use of a predicate.
#[derive(Clone)]
pub struct Atom {
    /// An index of `Elaborator::predicates`.
    pub predicate: usize,
    pub arguments: Vec<Term>,
    pub place: Position,
}

impl Elaborator {
    /// Whether this is a declared constant, of its own sort.
    pub fn is_declared(&self, value: Typed) -> bool {
        self.constants.get(&value.term) == Some(&value.ty)
    }

    pub(crate) fn keep_annotations(&mut self, subject: Typed, attributes: &[Sexp]) -> Checked<()> {
        let is_keyword = |sexp: &&Sexp| sexp.word().is_some_and(|word| word.starts_with(':'));
        let mut rest = attributes.iter().peekable();
        while let Some(keyword) = rest.next() {
            if !is_keyword(&keyword) {
                return Err(keyword.fault("expected a keyword, such as :next"));
            }
            if self.horizon.is_some() {
                return Err(keyword.fault("a function with parameters cannot have annotations"));
            }
            let value = rest.next_if(|it| !is_keyword(it)).cloned();
            self.annotations.push(Annotation { keyword: keyword.clone(), value, subject });
        }
        Ok(())
    }

    pub(crate) fn declare_predicate(&mut self, name: &Sexp, parameters: &[Sexp], result: &Sexp) -> Checked<()> {
        if self.sort(result, &[])? != Type::Bool {
            let message = "in the logic HORN only predicates are declared, so this must be Bool";
            return Err(result.fault(message).because(FaultCause::Foreign));
        }
        let parameters = parameters.iter().map(|sort| match self.sort(sort, &[])? {
            ty @ (Type::Fixed(..) | Type::RoundingMode | Type::OverflowMode) => {
                Err(sort.fault(format_args!("a predicate cannot take the sort {ty}")).because(FaultCause::Foreign))
            }
            ty => Ok(ty),
        });
        let predicate = Predicate { name: name.to_string(), parameters: parameters.collect::<Checked<_>>()? };
        self.bind(name, Binding::Predicate(self.predicates.len()))?;
        self.declared.push(Declared::Predicate(self.predicates.len()));
        self.predicates.push(predicate);
        Ok(())
    }

    /// A new Boolean variable that stands for the atom.
    pub(crate) fn apply_predicate(&mut self, head: &Sexp, predicate: usize, arguments: &[Sexp]) -> Checked<Typed> {
        let parameters = self.predicates[predicate].parameters.clone();
        if arguments.len() != parameters.len() {
            return Err(head.fault(format_args!("{head} takes {} arguments", parameters.len())));
        }
        let arguments = arguments.iter().zip(parameters).map(|(it, ty)| Ok(self.term_of_sort(it, ty)?.term));
        let atom = Atom { predicate, arguments: arguments.collect::<Checked<_>>()?, place: head.place };
        let variable = self.variable("atom", Type::Bool);
        self.atoms.insert(variable.term, atom);
        Ok(variable)
    }
}
