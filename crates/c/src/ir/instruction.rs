//! Instructions. A register holds one scalar. Signed overflow wraps.

use isat3_term::{Format, Word};

use super::shape::ShapeId;

pub type Register = u32;
pub type Label = u32;
pub type FunctionId = u32;
pub type GlobalId = u32;
/// Unique within the program.
pub type LocalId = u32;
pub type SignatureId = u32;
pub type ReasonId = u32;
pub type ConditionId = u32;

/// `_Bool` is a word of one bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Int(Word),
    Float(Format),
    Pointer,
}

/// A scalar as it lies in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub scalar: Scalar,
    pub bytes: u8,
}

impl Access {
    pub const BYTE: Access = Access::unsigned(1);

    pub const fn unsigned(bytes: u8) -> Access {
        Access { scalar: Scalar::Int(Word { width: 8 * bytes as u32, signed: false }), bytes }
    }
}

/// Offsets, indices and sizes are converted to this.
pub const OFFSET: Word = Word { width: 64, signed: true };

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Base {
    /// No object: the offset is the address.
    Null,
    Global(GlobalId),
    Local(LocalId),
    Function(FunctionId),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    Register(Register),
    /// An integer, extended to 64 bits by its sign, or the bits of a float.
    Bits(u64),
    /// A place among the wide constants.
    Wide(u32),
    Address(Base, i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    /// The distance is an `OFFSET`.
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
}

/// Some bits within one byte, counted from the lowest.
#[derive(Clone, Copy, Debug)]
pub struct BitRange {
    pub shift: u8,
    pub width: u8,
}

#[derive(Clone, Debug)]
pub enum Instruction {
    /// A block that is reported starts here.
    Visit(usize),
    Copy {
        to: Register,
        scalar: Scalar,
        value: Operand,
    },
    Guess {
        to: Register,
        scalar: Scalar,
        reason: ReasonId,
    },
    /// One of two reads of a variable, between which compilers differ.
    Either {
        to: Register,
        scalar: Scalar,
        operands: [Operand; 2],
    },
    /// Some `int` other than 0, of this word.
    AnyNonzero {
        to: Register,
        word: Word,
        is_positive: bool,
        reason: ReasonId,
    },
    /// Of a float.
    Negate {
        to: Register,
        format: Format,
        value: Operand,
    },
    Compute {
        to: Register,
        operator: Arithmetic,
        scalar: Scalar,
        operands: [Operand; 2],
    },
    /// Gives 0 or 1. No other comparison has this site.
    Compare {
        to: Register,
        comparison: Comparison,
        scalar: Scalar,
        operands: [Operand; 2],
        site: u32,
    },
    Convert {
        to: Register,
        from: Scalar,
        into: Scalar,
        value: Operand,
    },
    /// `base + index * stride`. With a length, using the result is undefined unless the index is below it.
    Index {
        to: Register,
        base: Operand,
        index: Operand,
        stride: i64,
        length: Option<u64>,
    },
    /// The bytes from the second pointer to the first, as an `OFFSET`.
    Distance {
        to: Register,
        operands: [Operand; 2],
    },
    Load {
        to: Register,
        address: Operand,
        access: Access,
        is_volatile: bool,
    },
    Store {
        address: Operand,
        access: Access,
        value: Operand,
    },
    LoadBits {
        to: Register,
        address: Operand,
        range: BitRange,
        is_volatile: bool,
    },
    /// The value fits the range.
    StoreBits {
        address: Operand,
        range: BitRange,
        value: Operand,
    },
    CopyBytes {
        to: Operand,
        from: Operand,
        size: u64,
    },
    Zero {
        address: Operand,
        size: u64,
    },
    /// So many bytes, or else the whole object, get values that are not followed.
    Scramble {
        address: Operand,
        size: Option<u64>,
        reason: ReasonId,
    },
    /// Its life starts, with no value.
    Declare(LocalId),
    /// So many bytes that last for the call.
    Allocate {
        to: Register,
        size: Operand,
    },
    /// The pointer is used as one to this shape.
    View {
        pointer: Operand,
        shape: ShapeId,
    },
    /// Code that is not followed gets to see this address.
    Escape(Operand),
    /// Code that is not followed runs, with these blocks in it.
    Unknown {
        reason: ReasonId,
        blocks: Vec<usize>,
    },
    Call(Box<Call>),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Operand,
    pub signature: SignatureId,
    pub arguments: Vec<Operand>,
    /// Where a scalar result goes.
    pub to: Register,
    /// Where a result in memory goes.
    pub destination: Operand,
}

#[derive(Clone, Debug)]
pub enum Terminator {
    Jump(Label),
    /// On the result of a comparison. The first label is for 0.
    Branch {
        test: Register,
        labels: [Label; 2],
        condition: ConditionId,
    },
    Return(Option<Operand>),
    /// A failed assumption, or a place that the program promises not to reach.
    Stop,
}

pub struct BasicBlock {
    /// Each with its line.
    pub instructions: Vec<(Instruction, u32)>,
    pub terminator: Terminator,
}

impl Terminator {
    pub fn successors(&self) -> &[Label] {
        match self {
            Terminator::Jump(label) => std::slice::from_ref(label),
            Terminator::Branch { labels, .. } => labels,
            Terminator::Return(_) | Terminator::Stop => &[],
        }
    }

    pub fn operand(&self) -> Option<Operand> {
        match self {
            Terminator::Branch { test, .. } => Some(Operand::Register(*test)),
            Terminator::Return(value) => *value,
            Terminator::Jump(_) | Terminator::Stop => None,
        }
    }
}

impl Instruction {
    /// The register that it writes.
    pub fn result(&self) -> Option<Register> {
        use Instruction::*;
        match self {
            Copy { to, .. } | Guess { to, .. } | AnyNonzero { to, .. } | Negate { to, .. } | Compute { to, .. } => {
                Some(*to)
            }
            Compare { to, .. } | Convert { to, .. } | Index { to, .. } | Distance { to, .. } => Some(*to),
            Load { to, .. } | LoadBits { to, .. } | Allocate { to, .. } | Either { to, .. } => Some(*to),
            Call(call) => Some(call.to),
            _ => None,
        }
    }

    pub fn operands(&self) -> Vec<Operand> {
        use Instruction::*;
        match self {
            Visit(_) | Guess { .. } | AnyNonzero { .. } | Declare(_) | Unknown { .. } => Vec::new(),
            Copy { value, .. } | Negate { value, .. } | Convert { value, .. } | Escape(value) => vec![*value],
            Allocate { size: value, .. } | View { pointer: value, .. } => vec![*value],
            Compute { operands, .. }
            | Compare { operands, .. }
            | Distance { operands, .. }
            | Either { operands, .. } => operands.to_vec(),
            Index { base, index, .. } => vec![*base, *index],
            Load { address, .. } | LoadBits { address, .. } | Zero { address, .. } | Scramble { address, .. } => {
                vec![*address]
            }
            Store { address, value, .. } | StoreBits { address, value, .. } => vec![*address, *value],
            CopyBytes { to, from, .. } => vec![*to, *from],
            Call(call) => [&call.arguments[..], &[call.callee, call.destination]].concat(),
        }
    }
}
