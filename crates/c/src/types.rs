//! C's types. Their sizes and conversions come from the target.

use std::rc::Rc;

use isat3_term::{Format, Word};

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Void,
    Bool,
    Int(Integer),
    Float(Float),
    Pointer(Rc<Qualified>),
    Array(Rc<Qualified>, Length),
    /// A struct or union, by the place of its first declaration.
    Record(usize),
    Function(Rc<Prototype>),
    /// Its values are not followed. Reading one is a guess.
    Opaque(Rc<Opaque>),
}

#[derive(Debug, PartialEq)]
pub struct Prototype {
    pub result: Type,
    /// As far as they are declared. Further arguments get the default promotions.
    pub parameters: Vec<Type>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    /// `_BitInt`
    Precise,
    PlainChar,
    Char,
    Short,
    Int,
    Long,
    LongLong,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Integer {
    /// A bit-field has its own width.
    pub word: Word,
    pub rank: Rank,
    pub is_enum: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FloatKind {
    Float,
    Float32,
    Float32x,
    Double,
    LongDouble,
    Float64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Float {
    pub format: Format,
    pub kind: FloatKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Length {
    Known(usize),
    Missing,
    Variable,
}

#[derive(Debug, PartialEq)]
pub struct Opaque {
    /// What to blame, such as "a vector".
    pub what: String,
    pub size: Option<u64>,
    pub alignment: Option<u64>,
    /// It takes one item of an initialiser.
    pub is_scalar: bool,
}

/// What an attribute or a pragma asks for, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Alignment {
    #[default]
    Natural,
    Given(u64),
    Unknown,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Qualified {
    pub ty: Type,
    pub constant: bool,
    /// Also of an atomic type.
    pub volatile: bool,
    /// A pointer to it may have a size of its own.
    pub has_address_space: bool,
    pub alignment: Alignment,
}

impl From<Type> for Qualified {
    fn from(ty: Type) -> Self {
        Qualified { ty, constant: false, volatile: false, has_address_space: false, alignment: Alignment::Natural }
    }
}

impl Qualified {
    /// A part of `whole` inherits its qualifiers.
    pub fn within(&self, whole: &Qualified) -> Qualified {
        Qualified {
            constant: self.constant || whole.constant,
            volatile: self.volatile || whole.volatile,
            has_address_space: self.has_address_space || whole.has_address_space,
            ..self.clone()
        }
    }

    /// An array or a function becomes a pointer where its value is used.
    pub fn decayed(&self) -> Qualified {
        match &self.ty {
            Type::Array(element, _) => Type::pointer(element.within(self)).into(),
            Type::Function(_) => Type::pointer(self.clone()).into(),
            _ => self.clone(),
        }
    }

    /// Nothing where the types do not say enough.
    pub fn is_compatible(&self, other: &Qualified) -> Option<bool> {
        let is_plain = |ty: &Qualified| ty.alignment == Alignment::Natural && !ty.has_address_space;
        let are_alike = (self.constant, self.volatile) == (other.constant, other.volatile);
        match (&self.ty, &other.ty) {
            (Type::Array(..), Type::Array(..)) => None,
            _ if !are_alike => Some(false),
            _ => self.ty.is_compatible(&other.ty).filter(|&is_so| !is_so || is_plain(self) && is_plain(other)),
        }
    }
}

/// Wide enough for any index or shift.
pub const INDEX: Type =
    Type::Int(Integer { word: Word { width: 64, signed: true }, rank: Rank::LongLong, is_enum: false });

impl Type {
    pub fn opaque(what: impl Into<String>) -> Type {
        Type::Opaque(Opaque { what: what.into(), size: None, alignment: None, is_scalar: false }.into())
    }

    pub fn pointer(target: impl Into<Qualified>) -> Type {
        Type::Pointer(target.into().into())
    }

    pub fn word(&self) -> Option<Word> {
        match self {
            Type::Bool => Some(Word { width: 1, signed: false }),
            Type::Int(integer) => Some(integer.word),
            _ => None,
        }
    }

    pub fn format(&self) -> Option<Format> {
        if let Type::Float(float) = self { Some(float.format) } else { None }
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Type::Bool | Type::Int(_) | Type::Float(_))
    }

    pub fn is_scalar(&self) -> bool {
        self.is_number() || matches!(self, Type::Pointer(_))
    }

    pub fn is_compatible(&self, other: &Type) -> Option<bool> {
        match (self, other) {
            (Type::Opaque(_), _) | (_, Type::Opaque(_)) => None,
            (Type::Function(_), Type::Function(_)) | (Type::Array(..), Type::Array(..)) => None,
            (Type::Pointer(a), Type::Pointer(b)) => a.is_compatible(b),
            (Type::Int(a), Type::Int(b)) if a.rank != b.rank || a.word.signed != b.word.signed => Some(false),
            (Type::Int(a), Type::Int(b)) => (a.word == b.word && !(a.is_enum && b.is_enum)).then_some(true),
            _ => Some(self == other),
        }
    }
}
