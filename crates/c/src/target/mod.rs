//! The data model of the machine that the program is compiled for, from the preprocessor's own macros and its flags.

mod flags;
mod scalars;

use rustc_hash::FxHashMap;

use crate::types::Rank;
use flags::Flags;

/// How bit-fields are placed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BitFields {
    /// Within aligned units of their type. A named one aligns its struct.
    SystemV,
    /// Likewise, but an unnamed one aligns its struct too.
    Arm,
    /// One after the other.
    Dense,
}

/// The ways in which arithmetic may depart from IEEE 754 with rounding to nearest.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FloatModel {
    /// Results with fewer digits than this may keep more than their type has.
    pub register_precision: u32,
    pub constants_have_excess: bool,
    /// A product and a sum may be rounded once.
    pub may_fuse: bool,
    pub has_any_rounding: bool,
    /// The compiler may rearrange arithmetic and ignore NaN, or the processor may flush small numbers to zero.
    pub is_unruly: bool,
}

#[derive(Clone, Debug)]
pub struct Target {
    pub is_big_endian: bool,
    pub pointer_bytes: u64,
    /// Of `short`, `int`, `long` and `long long`.
    integer_bytes: [u64; 4],
    /// The size, the digits and the largest exponent of `float`, `double` and `long double`.
    floats: [[u64; 3]; 3],
    is_char_signed: bool,
    /// A scalar is aligned to its size, up to this. Nothing for an ABI that is not known.
    alignment_limit: Option<u64>,
    /// Those of `size_t`, `ptrdiff_t`, `wchar_t`, `char16_t` and `char32_t`, with their signedness.
    standard_types: [(Rank, bool); 5],
    pub(crate) biggest_alignment: Option<u64>,
    /// For the attribute `mode(word)`.
    pub(crate) register_bytes: Option<u64>,
    pub(crate) bit_fields: Option<BitFields>,
    pub(crate) float_model: FloatModel,
    /// Arguments are evaluated from the last to the first, as GCC does for x86.
    pub(crate) reverses_arguments: bool,
    pub(crate) has_short_enums: bool,
    pub(crate) packs_structs: bool,
    pub(crate) has_unsigned_bit_fields: bool,
    pub(crate) has_single_constants: bool,
    /// `auto` infers a type, and `u8` makes unsigned strings.
    pub(crate) is_c23: bool,
    /// If one constant of an enumeration is no `int`, then none is.
    pub(crate) widens_enumerators: bool,
    /// Why nothing can be said of code for this target.
    pub(crate) obstacle: Option<String>,
}

struct Macros<'a>(FxHashMap<&'a str, &'a str>);

impl Macros<'_> {
    /// Whether any of these is defined.
    fn has(&self, names: &str) -> bool {
        names.split(' ').any(|name| self.0.contains_key(name))
    }

    fn number(&self, name: &str) -> Option<u64> {
        self.0.get(name)?.trim_end_matches('L').parse().ok()
    }

    fn integer_type(&self, name: &str) -> (Rank, bool) {
        let words = self.0.get(name).copied().unwrap_or_default();
        let ranks = [("long long", Rank::LongLong), ("long", Rank::Long), ("short", Rank::Short), ("char", Rank::Char)];
        (ranks.iter().find(|rank| words.contains(rank.0)).map_or(Rank::Int, |rank| rank.1), !words.contains("unsigned"))
    }

    /// The limit of a scalar's alignment, and the rule for bit-fields.
    fn abi(&self) -> (Option<u64>, Option<BitFields>) {
        let is_elf = self.has("__ELF__");
        match self.number("__BIGGEST_ALIGNMENT__") {
            _ if self.has("__x86_64__ __riscv") => (Some(16), is_elf.then_some(BitFields::SystemV)),
            _ if self.has("__aarch64__") => (Some(16), is_elf.then_some(BitFields::Arm)),
            _ if self.has("__ARM_EABI__") => (Some(8), Some(BitFields::Arm)),
            _ if self.has("__i386__") && is_elf => (Some(4), Some(BitFields::SystemV)),
            Some(1) if self.has("__AVR__") && !self.has("__clang__") => (Some(1), Some(BitFields::Dense)),
            biggest => (biggest.filter(|&bytes| bytes == 1), None),
        }
    }

    fn float_model(&self, flags: &Flags) -> FloatModel {
        let is_iso_gcc = self.has("__STRICT_ANSI__") && !self.has("__clang__");
        let register_precision = match self.number("__FLT_EVAL_METHOD__") {
            Some(0 | 16 | 32) => 0,
            Some(1) => 53,
            _ => 64,
        };
        let takes_liberties = ["unsafe-math-optimizations", "associative-math", "reciprocal-math"];
        FloatModel {
            register_precision,
            constants_have_excess: flags.value("-fexcess-precision=").map_or(is_iso_gcc, |mode| mode == "standard"),
            may_fuse: self.has("__FP_FAST_FMA __FP_FAST_FMAF __FMA__ __ARM_FEATURE_FMA __riscv_flen")
                && flags.value("-ffp-contract=").map_or(!is_iso_gcc, |mode| mode != "off"),
            has_any_rounding: flags.feature("rounding-math") == Some(true),
            is_unruly: self.has("__FAST_MATH__ __ASSOCIATIVE_MATH__ __RECIPROCAL_MATH__ __NO_SIGNED_ZEROS__")
                || self.number("__FINITE_MATH_ONLY__") == Some(1)
                || ["DENORM", "INFINITY", "QUIET_NAN"]
                    .iter()
                    .any(|it| self.number(&format!("__FLT_HAS_{it}__")) == Some(0))
                || takes_liberties.iter().any(|name| flags.feature(name) == Some(true))
                || flags.feature("signed-zeros") == Some(false),
        }
    }
}

impl Target {
    /// `definitions` are the lines that `-dM` prints.
    pub(crate) fn new(definitions: &str, flags: &[String]) -> Target {
        let pairs = definitions.lines().filter_map(|line| line.strip_prefix("#define "));
        let macros = Macros(pairs.map(|pair| pair.split_once(' ').unwrap_or((pair, ""))).collect());
        let (flags, mut missing) = (Flags(flags), None);
        let mut required = |name: String, limit: u64| {
            let number = macros.number(&name).filter(|number| (1..=limit).contains(number));
            number.unwrap_or_else(|| {
                missing.get_or_insert(name);
                4
            })
        };
        let is_odd = macros.number("__CHAR_BIT__") != Some(8) || macros.has("_MSC_VER");
        let (alignment_limit, bit_fields) = macros.abi();
        let newest = |name, version| macros.number(name).is_some_and(|found| found >= version);
        let pointer_bytes = required("__SIZEOF_POINTER__".into(), 8);
        Target {
            is_big_endian: macros.0.get("__BYTE_ORDER__") == Some(&"__ORDER_BIG_ENDIAN__"),
            pointer_bytes,
            integer_bytes: ["SHORT", "INT", "LONG", "LONG_LONG"].map(|name| required(format!("__SIZEOF_{name}__"), 8)),
            floats: [("FLOAT", "FLT"), ("DOUBLE", "DBL"), ("LONG_DOUBLE", "LDBL")].map(|(name, short)| {
                [format!("__SIZEOF_{name}__"), format!("__{short}_MANT_DIG__"), format!("__{short}_MAX_EXP__")]
                    .map(|name| required(name, 1 << 14))
            }),
            is_char_signed: !macros.has("__CHAR_UNSIGNED__"),
            alignment_limit,
            standard_types: ["SIZE", "PTRDIFF", "WCHAR", "CHAR16", "CHAR32"]
                .map(|name| macros.integer_type(&format!("__{name}_TYPE__"))),
            // With AVX, the macro is larger than what `aligned` gives.
            biggest_alignment: macros.number("__BIGGEST_ALIGNMENT__").filter(|&bytes| bytes <= 16),
            register_bytes: match () {
                () if macros.has("__x86_64__ __aarch64__") => Some(8),
                () if macros.has("__AVR__") => Some(1),
                () => macros.has("__i386__ __arm__ __riscv").then_some(pointer_bytes),
            },
            bit_fields,
            float_model: macros.float_model(&flags),
            reverses_arguments: macros.has("__x86_64__ __i386__") && !macros.has("__clang__"),
            has_short_enums: flags
                .feature("short-enums")
                .unwrap_or(macros.number("__ARM_SIZEOF_MINIMAL_ENUM") == Some(1)),
            packs_structs: flags.feature("pack-struct") == Some(true),
            has_unsigned_bit_fields: !macros.has("__clang__")
                && flags.feature("unsigned-bitfields").or(flags.feature("signed-bitfields").map(|is_so| !is_so))
                    == Some(true),
            has_single_constants: !macros.has("__clang__") && flags.feature("single-precision-constant") == Some(true),
            is_c23: newest("__STDC_VERSION__", 201_711),
            widens_enumerators: newest("__GNUC__", 13) || newest("__clang_major__", 20),
            obstacle: (flags.first_unknown().map(|flag| format!("the flag '{flag}'")))
                .or(missing.map(|name| format!("a compiler without a usable {name}")))
                .or(is_odd.then(|| "the data model of this compiler".into())),
        }
    }
}
