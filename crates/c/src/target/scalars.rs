//! The target's arithmetic types, and the conversions between them.

use isat3_csyntax::literal::Encoding;
use isat3_term::{Format, Word};

use super::Target;
use crate::types::{Float, FloatKind, Integer, Opaque, Rank, Type};

impl Target {
    /// Nothing for `_BitInt`, whose size depends on its width.
    pub(crate) fn bytes_of(&self, rank: Rank) -> Option<u64> {
        match rank {
            Rank::Precise => None,
            Rank::PlainChar | Rank::Char => Some(1),
            _ => Some(self.integer_bytes[rank as usize - Rank::Short as usize]),
        }
    }

    pub(crate) fn integer(&self, rank: Rank, signed: bool) -> Type {
        let width = 8 * self.bytes_of(rank).expect("a standard rank") as u32;
        Type::Int(Integer { word: Word { width, signed }, rank, is_enum: false })
    }

    /// The one that GCC picks for this size.
    pub(crate) fn integer_of_size(&self, bytes: u64, signed: bool) -> Option<Type> {
        let mut ranks = [Rank::Int, Rank::Char, Rank::Short, Rank::Long, Rank::LongLong].into_iter();
        ranks.find(|&rank| self.bytes_of(rank) == Some(bytes)).map(|rank| self.integer(rank, signed))
    }

    pub(crate) fn int(&self) -> Type {
        self.integer(Rank::Int, true)
    }

    pub(crate) fn char(&self) -> Type {
        self.integer(Rank::PlainChar, self.is_char_signed)
    }

    fn standard(&self, index: usize) -> Type {
        self.integer(self.standard_types[index].0, self.standard_types[index].1)
    }

    pub(crate) fn size_type(&self) -> Type {
        self.standard(0)
    }

    pub(crate) fn difference_type(&self) -> Type {
        self.standard(1)
    }

    pub(crate) fn code_unit(&self, encoding: Encoding) -> Type {
        match encoding {
            Encoding::Utf8 if self.is_c23 => self.integer(Rank::Char, false),
            Encoding::Plain | Encoding::Utf8 => self.char(),
            Encoding::Wide => self.standard(2),
            Encoding::Utf16 => self.standard(3),
            Encoding::Utf32 => self.standard(4),
        }
    }

    fn float_parameters(&self, kind: FloatKind) -> [u64; 3] {
        match kind {
            FloatKind::Float => self.floats[0],
            FloatKind::Double => self.floats[1],
            FloatKind::LongDouble => self.floats[2],
            FloatKind::Float32 => [4, 24, 128],
            FloatKind::Float32x | FloatKind::Float64 => [8, 53, 1024],
        }
    }

    pub(crate) fn float_bytes(&self, kind: FloatKind) -> u64 {
        self.float_parameters(kind)[0]
    }

    /// A pair of doubles, for one, is no format of IEEE 754.
    pub(crate) fn float(&self, kind: FloatKind) -> Type {
        match self.float_parameters(kind) {
            [_, digits @ 24, limit @ 128]
            | [_, digits @ 53, limit @ 1024]
            | [_, digits @ (64 | 113), limit @ 16384] => {
                let format = Format::new(limit.ilog2() + 1, digits as u32).expect("these formats are supported");
                Type::Float(Float { format, kind })
            }
            [bytes, ..] => self.unfollowed_scalar("a floating type outside IEEE 754", Some(bytes)),
        }
    }

    pub(crate) fn alignment_of_scalar(&self, bytes: u64) -> Option<u64> {
        let natural = 1 << bytes.trailing_zeros().min(4);
        if natural == 1 { Some(1) } else { self.alignment_limit.map(|limit| limit.min(natural)) }
    }

    pub(crate) fn unfollowed_scalar(&self, what: &str, size: Option<u64>) -> Type {
        // 32-bit x86 exempts its largest types from the limit.
        let alignment =
            size.and_then(|bytes| self.alignment_of_scalar(bytes).filter(|&found| bytes < 16 || found == 16));
        Type::Opaque(Opaque { what: what.into(), size, alignment, is_scalar: true }.into())
    }

    pub(crate) fn promoted(&self, ty: &Type) -> Type {
        let int_width = 8 * self.integer_bytes[1] as u32;
        match *ty {
            Type::Bool => self.int(),
            Type::Int(Integer { rank: Rank::Precise, .. }) => ty.clone(),
            Type::Int(Integer { word, rank, .. }) if rank < Rank::Int || *ty != self.unnarrowed(ty) => {
                self.integer(Rank::Int, word.signed || word.width < int_width)
            }
            Type::Int(Integer { word, rank, .. }) => self.integer(rank, word.signed),
            _ => ty.clone(),
        }
    }

    /// The declared type of a bit-field.
    pub(crate) fn unnarrowed(&self, ty: &Type) -> Type {
        let Type::Int(integer) = *ty else { return ty.clone() };
        let width = self.bytes_of(integer.rank).map_or(integer.word.width, |bytes| 8 * bytes as u32);
        Type::Int(Integer { word: Word { width, ..integer.word }, ..integer })
    }

    /// The usual arithmetic conversions.
    pub(crate) fn common(&self, first: &Type, second: &Type) -> Type {
        match (self.promoted(first), self.promoted(second)) {
            (Type::Float(a), Type::Float(b)) => {
                Type::Float(if (a.format.width(), a.kind) >= (b.format.width(), b.kind) { a } else { b })
            }
            (float @ Type::Float(_), Type::Int(_)) | (Type::Int(_), float @ Type::Float(_)) => float,
            (Type::Int(a), Type::Int(b)) => {
                let (high, low) = if (a.word.width, a.rank) >= (b.word.width, b.rank) { (a, b) } else { (b, a) };
                let signed = high.word.signed && (low.word.signed || high.word.width > low.word.width);
                Type::Int(Integer { word: Word { signed, ..high.word }, ..high })
            }
            (Type::Opaque(opaque), _) | (_, Type::Opaque(opaque)) => Type::opaque(&opaque.what),
            _ => Type::opaque("an operand that is no number"),
        }
    }
}
