//! The library functions whose meaning is built in. Those that are plain C are in `lower/library.c`.

use crate::trust::{NO_RETURN, is_listed};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Library {
    /// `memmove`, and `memcpy`, whose operands must not overlap.
    Move {
        may_overlap: bool,
    },
    Fill,
    Allocate {
        is_zeroed: bool,
    },
    Free,
    /// It ends the process. `exit` takes a status.
    Halt {
        is_exit: bool,
    },
    /// It changes nothing that the program can see, and its result is a guess. With the place of its stream, if it takes one.
    Harmless {
        stream: Option<usize>,
    },
    /// Gives a pointer to `errno`, which may change at any moment.
    ErrorNumber,
    /// Its format is that of its first argument.
    Math(Math),
}

macro_rules! functions {
    (exact: $($exact:ident $exact_name:literal $exact_arity:literal),*; approximate: $($rough:ident $rough_name:literal $rough_arity:literal),*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Math { $($exact,)* $($rough,)* }

        impl Math {
            fn named(name: &str) -> Option<Math> {
                match name { $($exact_name => Some(Math::$exact),)* $($rough_name => Some(Math::$rough),)* _ => None }
            }

            pub fn arity(self) -> usize {
                match self { $(Math::$exact => $exact_arity,)* $(Math::$rough => $rough_arity,)* }
            }

            /// Whether libraries may differ in it, by up to `Math::ULPS`.
            pub fn is_approximate(self) -> bool {
                matches!(self, $(Math::$rough)|*)
            }
        }
    };
}

functions! {
    exact: Abs "fabs" 1, Sqrt "sqrt" 1, Floor "floor" 1, Ceil "ceil" 1, Trunc "trunc" 1, Round "round" 1, Rint "rint" 1,
        Min "fmin" 2, Max "fmax" 2, Fmod "fmod" 2, Fma "fma" 3, Scale "scalbn" 2;
    approximate: Sin "sin" 1, Cos "cos" 1, Tan "tan" 1, Asin "asin" 1, Acos "acos" 1, Atan "atan" 1, Atan2 "atan2" 2,
        Sinh "sinh" 1, Cosh "cosh" 1, Tanh "tanh" 1, Asinh "asinh" 1, Acosh "acosh" 1, Atanh "atanh" 1, Exp "exp" 1,
        Exp2 "exp2" 1, Exp10 "exp10" 1, Expm1 "expm1" 1, Log "log" 1, Log2 "log2" 1, Log10 "log10" 1, Log1p "log1p" 1,
        Pow "pow" 2, Cbrt "cbrt" 1, Hypot "hypot" 2, Erf "erf" 1, Erfc "erfc" 1
}

impl Math {
    /// The most by which a library may miss the real function, in units in the last place.
    pub const ULPS: u32 = 8;

    /// With the suffix, `f` or `l` or none, that gives the type.
    pub fn with_suffix(name: &str) -> Option<(Math, &'static str)> {
        ["", "f", "l"].into_iter().find_map(|suffix| match name.strip_suffix(suffix)? {
            "nearbyint" => Some((Math::Rint, suffix)),
            "ldexp" => Some((Math::Scale, suffix)),
            stem => Some((Math::named(stem)?, suffix)),
        })
    }
}

impl Library {
    pub fn named(name: &str) -> Option<Library> {
        Some(match name {
            "memcpy" | "memmove" => Library::Move { may_overlap: name == "memmove" },
            "memset" => Library::Fill,
            "malloc" | "calloc" => Library::Allocate { is_zeroed: name == "calloc" },
            "free" => Library::Free,
            "__errno_location" | "__errno" | "__error" => Library::ErrorNumber,
            "fflush" | "fprintf" => Library::Harmless { stream: Some(0) },
            "fputs" | "fputc" | "putc" => Library::Harmless { stream: Some(1) },
            _ if is_listed("printf puts putchar perror rand srand clock __VERIFIER_nondet*", name) => {
                Library::Harmless { stream: None }
            }
            _ if is_listed(NO_RETURN, name) || name == "trap" => Library::Halt { is_exit: name.ends_with("xit") },
            _ => Library::Math(Math::with_suffix(name)?.0),
        })
    }

    /// Whether a call with these arguments means what the name says. They are `p`ointers, `i`ntegers and `f`loats.
    pub fn takes(self, kinds: &str) -> bool {
        match self {
            Library::Move { .. } => kinds == "ppi",
            Library::Fill => kinds == "pii",
            Library::Allocate { is_zeroed } => kinds == if is_zeroed { "ii" } else { "i" },
            Library::Free => kinds == "p",
            Library::Halt { .. } | Library::ErrorNumber => true,
            Library::Harmless { stream } => stream.is_none_or(|place| kinds.as_bytes().get(place) == Some(&b'p')),
            Library::Math(Math::Scale) => kinds == "fi",
            Library::Math(math) => kinds == "f".repeat(math.arity()),
        }
    }
}
