//! The linked program. It refers to nothing of the syntax, and threads can share it.

pub mod arithmetic;
mod input;
mod instruction;
mod library;
mod ranges;
mod shape;

use isat3_term::FloatValue;

use crate::survey::Block;
use crate::target::FloatModel;
pub use crate::trust::Environment;
pub use input::{Key, Source, Unit};
pub use instruction::*;
pub use library::{Library, Math};
pub use ranges::{InputRange, Ranges};
pub use shape::{Field, Leaf, Shape, ShapeId, Shapes};

#[derive(Default)]
pub struct Program {
    /// As the preprocessor names them.
    pub files: Vec<String>,
    /// One for each file.
    pub listings: Vec<crate::Listing>,
    pub blocks: Vec<Block>,
    /// For each block, whether it is reported. If the user names entries, those of other functions are not.
    pub is_analysed: Vec<bool>,
    /// For each block, the test that leads right to it, with its outcome there.
    pub gates: Vec<Option<(ConditionId, bool)>>,
    pub conditions: Vec<Condition>,
    pub functions: Vec<Function>,
    pub globals: Vec<Global>,
    pub locals: Vec<Local>,
    pub signatures: Vec<Signature>,
    pub shapes: Shapes,
    /// Floats of more than 64 bits.
    pub wide_constants: Vec<FloatValue>,
    /// What guesses stand for, with their places.
    pub reasons: Vec<String>,
    /// How many comparisons there are.
    pub sites: u32,
    pub entries: Vec<FunctionId>,
    /// Code that we do not see may have these addresses from the start.
    pub escaped: Vec<Base>,
    /// The user has not chosen the entries.
    pub has_all_entries: bool,
    /// The only entry holds bare statements, and runs once.
    pub is_snippet: bool,
    /// The first file has statements of assembly outside system headers.
    pub has_assembly: bool,
    pub is_big_endian: bool,
    pub pointer_bytes: u8,
}

/// A test as it is written.
pub struct Condition {
    pub unit: usize,
    /// 0 if it is in another file.
    pub line: usize,
    pub text: String,
}

pub struct Function {
    pub name: String,
    pub body: Body,
    /// Of its definition, or else of its first declaration.
    pub signature: SignatureId,
    /// The unit that defines it.
    pub unit: Option<usize>,
    pub blocks: Vec<usize>,
    pub is_external: bool,
    pub never_returns: bool,
    /// Another file may define it otherwise, or none may.
    pub is_replaceable: bool,
    pub role: Role,
    /// What it does to the floating-point environment, if it is ever called.
    pub environment: Environment,
}

/// Who may call a function, other than the code that names it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    #[default]
    Ordinary,
    /// Something that we cannot see, between calls of entries.
    Callback,
    /// The start-up code, before any entry.
    Constructor,
    /// The processor, at any moment.
    Interrupt,
}

pub enum Body {
    Code(Box<Code>),
    /// It is defined, but not followed. It may use or call whatever it names.
    Opaque {
        reason: ReasonId,
        named: Vec<Base>,
    },
    Library(Library),
    /// Of the system's, with no meaning that we know.
    System,
    /// The program declares it, but leaves its definition to others.
    Undefined,
}

pub struct Code {
    pub parameters: Vec<Parameter>,
    /// In the order of the text, so a loop is a range that ends in a backward jump.
    pub blocks: Vec<BasicBlock>,
    pub registers: u32,
    /// The registers of variables. A jump may pass their declarations.
    pub variables: Vec<Register>,
    pub locals: std::ops::Range<LocalId>,
    pub float_model: FloatModel,
    /// Its lines are not those of a named file.
    pub is_included: bool,
}

pub struct Parameter {
    pub name: String,
    /// An aggregate arrives as the address of the caller's.
    pub register: Register,
}

pub struct Global {
    pub name: String,
    pub shape: ShapeId,
    pub size: Option<u64>,
    pub start: Start,
    /// What its initialiser writes, in order, over zeros.
    pub image: Vec<Piece>,
    pub is_constant: bool,
    /// Code that we cannot see has a name for it.
    pub is_external: bool,
    pub is_defined: bool,
    /// For a string or a compound literal, which may share its bytes with another.
    pub is_literal: bool,
    pub is_string: bool,
}

/// What a variable holds when an entry is called.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    /// Its image at first, and later whatever earlier calls have left.
    Image,
    Input,
    Unknown(ReasonId),
}

#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub offset: u64,
    pub content: Content,
}

#[derive(Clone, Copy, Debug)]
pub enum Content {
    /// The operand is no register.
    Value(Access, Operand),
    /// So many bytes.
    Zeros(u64),
    Unknown(u64, ReasonId),
}

/// A variable or temporary that lives in memory during a call.
pub struct Local {
    pub name: String,
    pub size: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub result: Passing,
    pub parameters: Vec<Passing>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Passing {
    pub class: Class,
    pub shape: ShapeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Nothing,
    Scalar(Access),
    /// By the address of so many bytes, if that is known.
    Memory(Option<u64>),
}

impl Class {
    /// An address counts as a pointer.
    pub fn scalar(self) -> Scalar {
        if let Class::Scalar(access) = self { access.scalar } else { Scalar::Pointer }
    }
}

impl Signature {
    /// Whether a call of this signature gives `callee` what it expects. Further arguments are for `va_arg`.
    pub fn suits(&self, callee: &Signature) -> bool {
        let are_alike = |(given, wanted): (&Passing, &Passing)| given.class == wanted.class;
        self.parameters.len() >= callee.parameters.len()
            && self.parameters.iter().zip(&callee.parameters).all(are_alike)
            && (self.result.class == Class::Nothing || self.result.class == callee.result.class)
    }
}

impl Program {
    /// What a call of this function by this signature does, if that is built in.
    pub fn library(&self, callee: FunctionId, signature: SignatureId) -> Option<Library> {
        let (Body::Library(library), Signature { result, parameters }) =
            (&self.function(callee).body, self.signature(signature))
        else {
            return None;
        };
        let kind = |passing: &Passing| match passing.class {
            Class::Scalar(Access { scalar: Scalar::Int(_), .. }) => 'i',
            Class::Scalar(Access { scalar: Scalar::Pointer, .. }) => 'p',
            Class::Scalar(_) if passing.class == result.class => 'f',
            _ => '?',
        };
        library.takes(&parameters.iter().map(kind).collect::<String>()).then_some(*library)
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id as usize]
    }

    pub fn global(&self, id: GlobalId) -> &Global {
        &self.globals[id as usize]
    }

    pub fn signature(&self, id: SignatureId) -> &Signature {
        &self.signatures[id as usize]
    }

    pub fn reason(&self, id: ReasonId) -> &str {
        &self.reasons[id as usize]
    }

    pub fn code(&self, id: FunctionId) -> Option<&Code> {
        if let Body::Code(code) = &self.function(id).body { Some(code) } else { None }
    }

    /// Such as "a shift in line 3".
    pub fn locate(&self, what: &str, function: FunctionId, line: u32) -> String {
        match self.code(function) {
            Some(code) if !code.is_included => format!("{what} in line {line}"),
            _ => format!("{what} in '{}'", self.function(function).name),
        }
    }

    pub fn pointer(&self) -> Access {
        Access { scalar: Scalar::Pointer, bytes: self.pointer_bytes }
    }
}
