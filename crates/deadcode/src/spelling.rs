//! Values and types as C spells them.

use isat3_c::ir::{Access, Scalar, arithmetic};
use isat3_term::Format;

/// The bits are those of an input. Floats are decimals that read back exactly.
pub fn constant(bits: u64, scalar: Scalar) -> String {
    match scalar {
        Scalar::Int(word) => match arithmetic::value(bits, word) {
            value if value == i128::from(i64::MIN) => format!("({} - 1)", i64::MIN + 1),
            value => format!("{value}{}", if value > i128::from(i64::MAX) { "u" } else { "" }),
        },
        Scalar::Float(format) => {
            let (is_single, single, double) =
                (format == Format::SINGLE, f32::from_bits(bits as u32), f64::from_bits(bits));
            let (value, payload) =
                if is_single { (f64::from(single), bits & 0x3f_ffff) } else { (double, bits & 0x7_ffff_ffff_ffff) };
            let sign = if bits >> if is_single { 31 } else { 63 } & 1 == 1 { "-" } else { "" };
            match () {
                () if value.is_nan() && payload != 0 => {
                    format!("{sign}__builtin_nan{}(\"{payload:#x}\")", if is_single { "f" } else { "" })
                }
                () if !value.is_finite() => format!("{sign}{}", if value.is_nan() { "NAN" } else { "INFINITY" }),
                () if is_single => format!("{single:?}f"),
                () => format!("{double:?}"),
            }
        }
        Scalar::Pointer => "NULL".into(),
    }
}

/// Without any header.
pub fn bare_constant(bits: u64, scalar: Scalar) -> String {
    constant(bits, scalar)
        .replace("NAN", "__builtin_nan(\"\")")
        .replace("INFINITY", "__builtin_inf()")
        .replace("NULL", "0")
}

/// Without any header.
pub fn bare_type(access: Access) -> String {
    let spelling = access.spelling();
    spelling.strip_suffix("_t").map_or(spelling.clone(), |stem| format!("__{}_TYPE__", stem.to_uppercase()))
}
