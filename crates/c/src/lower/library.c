/* Library functions that are plain C. A program's own definition of one takes its place. There is no preprocessor here. */

typedef __typeof__(sizeof 0) size_t;

static int sign_of(int difference) {
    return difference > 0 ? __isat3_any_positive() : difference < 0 ? -__isat3_any_positive() : 0;
}

int memcmp(const void *a, const void *b, size_t count) {
    const unsigned char *x = a, *y = b;
    for (size_t i = 0; i < count; i++)
        if (x[i] != y[i]) return sign_of(x[i] - y[i]);
    return 0;
}

void *memchr(const void *bytes, int wanted, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (((const unsigned char *)bytes)[i] == (unsigned char)wanted) return (char *)bytes + i;
    return 0;
}

void bzero(void *bytes, size_t count) { __builtin_memset(bytes, 0, count); }

size_t strnlen(const char *text, size_t most) {
    size_t length = 0;
    while (length < most && text[length]) length++;
    return length;
}

size_t strlen(const char *text) {
    size_t length = 0;
    while (text[length]) length++;
    return length;
}

int strncmp(const char *a, const char *b, size_t most) {
    for (size_t i = 0; i < most; i++) {
        if (a[i] != b[i]) return sign_of((unsigned char)a[i] - (unsigned char)b[i]);
        if (!a[i]) break;
    }
    return 0;
}

int strcmp(const char *a, const char *b) { return strncmp(a, b, -1); }

char *strcpy(char *to, const char *from) { return __builtin_memcpy(to, from, strlen(from) + 1); }

char *strncpy(char *to, const char *from, size_t count) {
    size_t length = strnlen(from, count);
    __builtin_memset(to + length, 0, count - length);
    return __builtin_memcpy(to, from, length);
}

char *strcat(char *to, const char *from) {
    strcpy(to + strlen(to), from);
    return to;
}

char *strchr(const char *text, int wanted) { return memchr(text, wanted, strlen(text) + 1); }

char *strncat(char *to, const char *from, size_t most) {
    size_t start = strlen(to), length = strnlen(from, most);
    __builtin_memcpy(to + start, from, length);
    to[start + length] = 0;
    return to;
}

char *strrchr(const char *text, int wanted) {
    for (size_t i = strlen(text) + 1; i > 0; i--)
        if (text[i - 1] == (char)wanted) return (char *)text + (i - 1);
    return 0;
}

char *strstr(const char *text, const char *part) {
    size_t length = strlen(part);
    for (size_t i = 0;; i++) {
        if (!strncmp(text + i, part, length)) return (char *)text + i;
        if (!text[i]) return 0;
    }
}

static int within(int c, int first, int last) { return first <= c && c <= last; }

/* Beyond ASCII, the locale decides. */
static int in_class(int c, int is_member) {
    if (!within(c, -1, 127)) return __isat3_any();
    return is_member ? __isat3_any_nonzero() : 0;
}

int isdigit(int c) { return within(c, 128, 255) ? 0 : in_class(c, within(c, '0', '9')); }
int isxdigit(int c) { return within(c | 32, 'a', 'f') ? __isat3_any_nonzero() : isdigit(c); }
int islower(int c) { return in_class(c, within(c, 'a', 'z')); }
int isupper(int c) { return in_class(c, within(c, 'A', 'Z')); }
int isalpha(int c) { return in_class(c, within(c | 32, 'a', 'z')); }
int isalnum(int c) { return in_class(c, within(c | 32, 'a', 'z') || within(c, '0', '9')); }
int isblank(int c) { return in_class(c, c == ' ' || c == '\t'); }
int isspace(int c) { return in_class(c, c == ' ' || within(c, '\t', '\r')); }
int iscntrl(int c) { return in_class(c, within(c, 0, 31) || c == 127); }
int isprint(int c) { return in_class(c, within(c, ' ', '~')); }
int isgraph(int c) { return in_class(c, within(c, '!', '~')); }
int ispunct(int c) { return in_class(c, within(c, '!', '~') && !within(c | 32, 'a', 'z') && !within(c, '0', '9')); }
int tolower(int c) { return within(c, 'A', 'Z') ? c + 32 : within(c, -1, 127) ? c : __isat3_any(); }
int toupper(int c) { return within(c, 'a', 'z') ? c - 32 : within(c, -1, 127) ? c : __isat3_any(); }

/* The table behind glibc's macros, for ASCII on a little-endian machine. A read beyond it is a guess. */
const unsigned short **__ctype_b_loc(void) {
    static const unsigned short classes[128] = {
        [0 ... 31] = 0x2, ['\t'] = 0x2003, ['\n' ... '\r'] = 0x2002, [' '] = 0x6001, ['!' ... '~'] = 0xc004,
        ['0' ... '9'] = 0xd808, ['A' ... 'F'] = 0xd508, ['G' ... 'Z'] = 0xc508, ['a' ... 'f'] = 0xd608,
        ['g' ... 'z'] = 0xc608, [127] = 0x2};
    static const unsigned short *const table = classes;
    return *(const char *)classes == 2 ? (const unsigned short **)&table : (void *)(size_t)__isat3_any();
}

/* The result is open where it does not fit, and where the locale may see a space or a digit. */
static long long decimal(const char *text, long long largest) {
    long long value = 0;
    while (*text == ' ' || within(*text, '\t', '\r')) text++;
    int is_negative = *text == '-';
    for (text += is_negative || *text == '+'; within(*text, '0', '9') && 0 <= value && value <= largest / 10; text++)
        value = 10 * value + (*text - '0');
    if (within(*text, '0', '9') || !within(*text, 0, 127) || value > largest || value < 0) return __isat3_any();
    return is_negative ? -value : value;
}

int atoi(const char *text) { return decimal(text, -1u / 2); }
long atol(const char *text) { return decimal(text, -1ul / 2); }

int abs(int x) { return x < 0 ? -x : x; }
long labs(long x) { return x < 0 ? -x : x; }
long long llabs(long long x) { return x < 0 ? -x : x; }

long lround(double x) { return __builtin_round(x); }
long lroundf(float x) { return __builtin_roundf(x); }
long lrint(double x) { return __builtin_rint(x); }
long lrintf(float x) { return __builtin_rintf(x); }
long long llround(double x) { return __builtin_round(x); }
long long llroundf(float x) { return __builtin_roundf(x); }
long long llrint(double x) { return __builtin_rint(x); }
long long llrintf(float x) { return __builtin_rintf(x); }

double copysign(double x, double y) { return __builtin_signbit(y) ? -__builtin_fabs(x) : __builtin_fabs(x); }
float copysignf(float x, float y) { return __builtin_signbit(y) ? -__builtin_fabsf(x) : __builtin_fabsf(x); }

double fdim(double x, double y) { return x <= y ? 0 : x - y; }
float fdimf(float x, float y) { return x <= y ? 0 : x - y; }

double modf(double x, double *whole) {
    *whole = __builtin_trunc(x);
    return copysign(x == *whole ? 0 : x - *whole, x);
}

float modff(float x, float *whole) {
    *whole = __builtin_truncf(x);
    return copysignf(x == *whole ? 0 : x - *whole, x);
}

double frexp(double x, int *exponent) {
    *exponent = 0;
    if (!__builtin_isfinite(x)) *exponent = __isat3_any();
    if (x == 0 || !__builtin_isfinite(x)) return x;
    for (int step = 1024; step > 0; step /= 2) {
        if (__builtin_fabs(__builtin_scalbn(x, -step)) >= 0.5) x = __builtin_scalbn(x, -step), *exponent += step;
        if (__builtin_fabs(__builtin_scalbn(x, step)) < 1) x = __builtin_scalbn(x, step), *exponent -= step;
    }
    return x;
}

float frexpf(float x, int *exponent) { return frexp(x, exponent); }

double remainder(double x, double y) {
    double period = __builtin_fabs(y), rest = __builtin_fmod(__builtin_fabs(x), period + period);
    if (rest + rest > period) {
        rest -= period;
        if (rest + rest >= period) rest -= period;
    }
    return __builtin_signbit(x) ? -rest : rest;
}

float remainderf(float x, float y) { return remainder(x, y); }

void sincos(double x, double *sine, double *cosine) { *sine = __builtin_sin(x), *cosine = __builtin_cos(x); }
void sincosf(float x, float *sine, float *cosine) { *sine = __builtin_sinf(x), *cosine = __builtin_cosf(x); }

int ilogb(double x) {
    int exponent;
    frexp(x, &exponent);
    return x == 0 || !__builtin_isfinite(x) ? __isat3_any() : exponent - 1;
}

int ilogbf(float x) { return ilogb(x); }

int __builtin_popcountll(unsigned long long x) {
    int count = 0;
    for (int i = 0; i < 64; i++) count += x >> i & 1;
    return count;
}

int __builtin_popcountl(unsigned long x) { return __builtin_popcountll(x); }
int __builtin_popcount(unsigned x) { return __builtin_popcountll(x); }

/* The result for 0 is undefined. */
int __builtin_clzll(unsigned long long x) {
    int count = x ? 0 : __isat3_any();
    for (int step = 32; step > 0; step /= 2)
        if (x >> (64 - step) == 0) x <<= step, count += step;
    return count;
}

int __builtin_clzl(unsigned long x) { return __builtin_clzll(x) - (64 - 8 * sizeof x); }
int __builtin_clz(unsigned x) { return __builtin_clzll(x) - (64 - 8 * sizeof x); }
int __builtin_ctzll(unsigned long long x) { return 63 - __builtin_clzll(x & -x); }
int __builtin_ctzl(unsigned long x) { return __builtin_ctzll(x); }
int __builtin_ctz(unsigned x) { return __builtin_ctzll(x); }

typedef unsigned u16 __attribute__((mode(HI))), u32 __attribute__((mode(SI))), u64 __attribute__((mode(DI)));
u16 __builtin_bswap16(u16 x) { return x % 256 * 256u + x / 256; }
u32 __builtin_bswap32(u32 x) { return (u32)__builtin_bswap16(x) * 65536 + __builtin_bswap16(x / 65536); }
u64 __builtin_bswap64(u64 x) { return (u64)__builtin_bswap32(x) * 4294967296 + __builtin_bswap32(x / 4294967296); }
