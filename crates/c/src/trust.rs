//! The attributes and builtins whose effect is known. Code under any other is not followed.

use isat3_csyntax::ast::Attribute;

use crate::source::Source;

/// They give warnings or hints, or choose among instructions that mean the same.
const HARMLESS_ATTRIBUTES: &str = "access acquire_capability alloc_align alloc_size always_inline annotate artificial \
    assume assume_aligned availability btf_decl_tag btf_type_tag cdecl cold common const counted_by deprecated \
    designated_init diagnose_if dllexport dllimport enum_extensibility error externally_visible fallthrough fastcall \
    fd_arg fd_arg_read fd_arg_write flag_enum flatten format format_arg gcc_struct gnu_inline hot leaf likely long_call \
    malloc may_alias maybe_unused min_vector_width ms_abi no_icf no_instrument_function no_reorder no_sanitize \
    no_sanitize_address no_sanitize_thread no_sanitize_undefined no_split_stack no_stack_protector noclone nocommon \
    nodebug nodiscard noescape noinline noipa nonnull nonstring noplt nothrow null_terminated_string_arg OS_main OS_task \
    pcs pure regparm reproducible returns_nonnull sentinel short_call stdcall sysv_abi tls_model transparent_union \
    unavailable unlikely unsequenced unused visibility warn_unused_result warning";

const FOLLOWED_ATTRIBUTES: &str = "alias aligned asm constructor destructor ext_vector_type ifunc interrupt isr mode \
    neon_polyvector_type neon_vector_type noinit noreturn Noreturn packed persistent progmem retain section signal used \
    vector_size weak weakref";

/// They only compute a result.
const PURE_BUILTINS: &str = "bswap* clrsb* clz* ctz* ffs* parity* popcount* rotate* bitreverse* stdc_* isgreater* isless* \
    isunordered isnormal issignaling issubnormal iszero finite* prefetch assume_aligned frame_address return_address \
    cpu_* complex nans* FILE LINE FUNCTION";

/// They do no more than an unknown function could, given the same arguments.
const ORDINARY_BUILTINS: &str = "va_start c23_va_start va_end va_copy alloca* tgmath shuffle* *_overflow *_overflow_p \
    *_chk mem* str* stp* bcopy bzero malloc calloc realloc free *printf ia32_* arm_* aarch64_* avr_* neon_* riscv_* \
    isnan* isinf* isfinite signbit* fpclassify inf* huge_val* nan* expect* abs labs llabs trap abort unreachable \
    choose_expr constant_p *object_size assume creal* cimag* conj* frexp* ldexp* modf* scalbn* powi* __clear_cache";

/// Their arguments are not evaluated.
const UNEVALUATED: &str = "constant_p object_size dynamic_object_size assume choose_expr";

const RETURNING_TWICE: &str = "setjmp _setjmp sigsetjmp __sigsetjmp savectx vfork getcontext";

pub const NO_RETURN: &str = "abort exit _Exit __assert_fail __builtin_trap __builtin_abort __builtin_unreachable \
    __VERIFIER_error";

/// Functions of <math.h> that change nothing that is modelled. They also come with `f` and `l`.
pub const MATHEMATICAL: &str = "sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp exp2 expm1 log \
    log2 log10 log1p pow cbrt hypot fmod fma copysign lround lrint signbit fpclassify fabs sqrt floor ceil trunc round \
    rint nearbyint fmin fmax exp10 erf erfc fdim llround llrint logb ilogb nextafter remainder sincos tgamma";

/// A `*` at either end of a word in the list stands for any text.
pub fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| match (known.strip_suffix('*'), known.strip_prefix('*')) {
        (Some(start), _) => word.starts_with(start),
        (_, Some(end)) => word.ends_with(end),
        _ => known == word,
    })
}

/// Says what and where the first attribute is whose effect is not known.
pub fn unknown_attribute(source: &Source, attributes: &[Attribute]) -> Option<String> {
    let is_known = |Attribute { name, span, .. }: &&Attribute| match name.as_str() {
        // The headers of intrinsics only enable instructions.
        "target" | "simd" => source.is_system(span.start),
        "optimize" => only_sets_level(&source.spelling(*span)),
        _ => is_listed(FOLLOWED_ATTRIBUTES, name) || is_listed(HARMLESS_ATTRIBUTES, name),
    };
    let unknown = attributes.iter().find(|attribute| !is_known(attribute))?;
    Some(source.locate(&format!("the attribute '{}'", unknown.name), unknown.span.start))
}

/// Of the text of `optimize(...)`.
pub fn only_sets_level(text: &str) -> bool {
    let mut words = text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    words.all(|word| is_listed("gnu GCC optimize 0 1 2 3 O0 O1 O2 O3 Os Og Oz unroll loops", word))
}

pub fn is_pure_builtin(name: &str) -> bool {
    name.strip_prefix("__builtin_").is_some_and(|bare| is_listed(PURE_BUILTINS, bare))
}

/// The library functions that compilers know have names of small letters and digits, with few exceptions.
pub fn is_unknown_to_compilers(name: &str) -> bool {
    name.contains(|letter: char| letter == '_' || letter.is_ascii_uppercase())
        && !is_listed("_* *_r *_s *_unlocked aligned_alloc posix_memalign va_* objc_* NS*", name)
}

pub fn is_unevaluated_builtin(name: &str) -> bool {
    name.strip_prefix("__builtin_").is_some_and(|bare| is_listed(UNEVALUATED, bare))
}

/// Whether a call of this function may do more than return or not.
pub fn is_unruly_function(name: &str) -> bool {
    let Some(bare) = name.strip_prefix("__builtin_") else { return is_listed(RETURNING_TWICE, name) };
    let is_mathematical =
        [bare, bare.strip_suffix(['f', 'l']).unwrap_or(bare)].iter().any(|stem| is_listed(MATHEMATICAL, stem));
    !(is_mathematical || is_pure_builtin(name) || is_listed(ORDINARY_BUILTINS, bare))
}

/// What a function, or a word of assembly, may do to the floating-point environment.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Eq, Ord)]
pub enum Environment {
    #[default]
    Untouched,
    AnyRounding,
    /// It may also flush small numbers to zero, or cut the precision.
    Anything,
}

pub fn effect_on_environment(word: &str) -> Environment {
    let controls = "fesetenv feupdateenv fesetmode _controlfp* _control87 __setfpucw *ldmxcsr *setcsr fldcw fldenv \
        fpscr fpcr *set_fpscr *set_fpcr *set_fpcr64 fpdscr";
    match word.to_ascii_lowercase().as_str() {
        "fesetround" | "fpsetround" | "fsrm" | "fsrmi" | "fscsr" | "fcsr" => Environment::AnyRounding,
        word if is_listed(controls, word) => Environment::Anything,
        _ => Environment::Untouched,
    }
}
