//! C's types under LP64. An object is a row of *cells*, one for each scalar in it.

use std::rc::Rc;

use isat3_term::{Format, Word};
use lang_c::ast::{Declarator, DeclaratorKind};

/// A larger object is opaque.
pub const MAX_CELLS: usize = 4096;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Void,
    Bool,
    /// A bit-field has its own width.
    Int(Word),
    Float(Format),
    Pointer(Rc<Qualified>),
    /// The length is 0 while it is not known.
    Array(Rc<Qualified>, usize),
    /// By the place of its first declaration.
    Struct(usize),
    /// With its result.
    Function(Rc<Type>),
    /// A union, or anything else that is not followed. Reading one is a guess.
    Opaque,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Qualified {
    pub ty: Type,
    pub constant: bool,
    pub volatile: bool,
}

impl From<Type> for Qualified {
    fn from(ty: Type) -> Self {
        Qualified { ty, constant: false, volatile: false }
    }
}

impl Qualified {
    /// A part of `whole` inherits its qualifiers.
    pub fn within(&self, whole: &Qualified) -> Qualified {
        Qualified {
            ty: self.ty.clone(),
            constant: self.constant || whole.constant,
            volatile: self.volatile || whole.volatile,
        }
    }
}

pub const INT: Type = Type::Int(Word { width: 32, signed: true });
pub const LONG: Type = Type::Int(Word { width: 64, signed: true });
pub const SIZE: Type = Type::Int(Word { width: 64, signed: false });

pub fn long_double() -> Format {
    Format::new(15, 64).expect("the x87 format is supported")
}

impl Type {
    pub fn word(&self) -> Option<Word> {
        match self {
            Type::Bool => Some(Word { width: 1, signed: false }),
            Type::Int(word) => Some(*word),
            _ => None,
        }
    }

    pub fn promoted(&self) -> Type {
        if self.word().is_some_and(|word| word.width < 32) { INT } else { self.clone() }
    }

    /// The usual arithmetic conversions.
    pub fn common(&self, other: &Type) -> Type {
        match (self.promoted(), other.promoted()) {
            (Type::Float(a), Type::Float(b)) => Type::Float(if a.width() >= b.width() { a } else { b }),
            (float @ Type::Float(_), Type::Int(_)) | (Type::Int(_), float @ Type::Float(_)) => float,
            (Type::Int(a), Type::Int(b)) => Type::Int(if (a.width, !a.signed) >= (b.width, !b.signed) { a } else { b }),
            _ => Type::Opaque,
        }
    }
}

pub fn declared_name(declarator: &Declarator) -> Option<&str> {
    match &declarator.kind.node {
        DeclaratorKind::Abstract => None,
        DeclaratorKind::Identifier(name) => Some(&name.node.name),
        DeclaratorKind::Declarator(inner) => declared_name(&inner.node),
    }
}
