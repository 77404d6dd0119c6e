//! The compiler's flags. One that is not listed here may change what the program means.

use crate::trust::is_listed;

const WITH_VALUE: &str = "-I -D -U -L -l -B -T -include -imacros -isystem -iquote -idirafter -iprefix -iwithprefix \
    -iwithprefixbefore -isysroot --sysroot -target -arch -specs --specs -Xlinker -Xassembler --param";

/// Harmless, or with an effect that the macros show. A `*` stands for any ending.
const GENERAL: &str = "-I* -D* -U* -L* -l* -B* -T* -i* -W* -w -O* -g* -std=* --std=* -ansi -pedantic* -pipe -pthread -v \
    -H -dD -pg -static* -shared -pie -no-pie -rdynamic -nostd* -nostartfiles -nodefaultlibs -trigraphs --sysroot=* \
    --target=* --gcc-toolchain=* -specs=* --specs=* --param=* --coverage -Qunused-arguments";

/// After `-f` or `-fno-`.
const FEATURES: &str = "signed-char unsigned-char short-wchar short-enums pack-struct signed-bitfields \
    unsigned-bitfields single-precision-constant short-double fast-math finite-math-only unsafe-math-optimizations \
    associative-math reciprocal-math signed-zeros rounding-math trapping-math math-errno signaling-nans \
    excess-precision=* fp-contract=* wrapv strict-overflow strict-aliasing strict-volatile-bitfields common builtin* \
    freestanding hosted pic PIC pie PIE plt lto* fat-lto-objects function-sections data-sections stack-protector* \
    stack-usage stack-clash-protection cf-protection* omit-frame-pointer inline* unroll-* tree-* ipa-* jump-tables \
    split-wide-types optimize-sibling-calls delete-null-pointer-checks zero-initialized-in-bss merge-constants ident \
    exceptions unwind-tables asynchronous-unwind-tables visibility=* diagnostics-* color-diagnostics message-length=* \
    max-errors=* error-limit=* show-* verbose-asm debug-* file-prefix-map=* macro-prefix-map=* gnu89-inline asm \
    dollars-in-identifiers extended-identifiers input-charset=* syntax-only analyzer permissive use-ld=* \
    profile-arcs test-coverage double-square-bracket-attributes declspec";

/// After `-m` or `-mno-`.
const MACHINES: &str = "32 64 x32 arch=* cpu=* tune=* mcu=* fpu=* float-abi=* abi=* fpmath=* cmodel=* thumb* arm \
    little-endian big-endian hard-float soft-float unaligned-access long-calls longcalls relax call-prologues int8 \
    double=* long-double* mmx sse* ssse3 avx* fma f16c bmi* popcnt lzcnt aes pclmul sha red-zone cmse strict-align \
    omit-leaf-frame-pointer save-restore small-data-limit=*";

pub struct Flags<'a>(pub &'a [String]);

impl Flags<'_> {
    pub fn first_unknown(&self) -> Option<&str> {
        let mut words = self.0.iter();
        while let Some(word) = words.next() {
            let after = |prefix| word.strip_prefix(prefix).map(|rest: &str| rest.trim_start_matches("no-"));
            let is_known = match (after("-f"), after("-m")) {
                _ if is_listed(WITH_VALUE, word) => words.next().is_some(),
                (Some(feature), _) => is_listed(FEATURES, feature),
                (_, Some(machine)) => is_listed(MACHINES, machine),
                // It passes on any flag at all.
                _ if word.starts_with("-Wp,") => word.split(',').skip(1).all(|part| is_listed("-D* -U* -I*", part)),
                _ => is_listed(GENERAL, word),
            };
            if !is_known {
                return Some(word);
            }
        }
        None
    }

    /// What the last of `-fNAME` and `-fno-NAME` says.
    pub fn feature(&self, name: &str) -> Option<bool> {
        self.0.iter().rev().find_map(|word| match word.strip_prefix("-f")?.strip_suffix(name)? {
            "" => Some(true),
            "no-" => Some(false),
            _ => None,
        })
    }

    pub fn value(&self, prefix: &str) -> Option<&str> {
        self.0.iter().rev().find_map(|word| word.strip_prefix(prefix))
    }
}
