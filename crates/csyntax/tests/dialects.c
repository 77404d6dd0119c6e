/* One of everything. No single compiler takes all of it. */
typedef struct __attribute__((packed, aligned(2))) { char id; float value; } __attribute__((unused)) Frame;
enum __attribute__((packed)) small { A __attribute__((deprecated)) = 1, B [[deprecated("no")]], } e;
enum fixed : unsigned char { C = 0b1010'1010 };
struct bits { enum small : 3; unsigned a : 1, : 0; _Alignas(8) int b; union { int c; }; _Static_assert(1, "");; };
[[nodiscard, gnu::const]] int [[gnu::unused]] marked [[deprecated]] (int a [[maybe_unused]], ...) [[reproducible]];
int * __attribute__((unused)) const (__attribute__((unused)) *pointer)(void), __attribute__((weak)) other;
extern int renamed(void) __asm__("" "other_name") __attribute__((__nothrow__, , availability(macos, introduced=10.4)));
__asm__(".text");
void (*signal(int, void (*)(int)))(int);
void arrays(int n, int a[static const 3], int b[*][n], int (int), int[]);
const __flash char message[] = u8"a" "\x41\101\u00e9", *raw = R"x(a"b)x";
unsigned __int128 huge; _Float128 quad = 1.0f128; _Complex _Float32 z = 1.0if; unsigned _BitInt(7) odd = 3uwb;
typedef float vector __attribute__((vector_size(16)));
_Atomic(int) counter; _Atomic long total; static _Thread_local int mine; thread_local int yours;
constexpr bool yes = true; alignas(int) char buffer<:4:> = <% %>; typeof_unqual(yes) no = false; auto guessed = 1.5;
int table[10] = { [0 ... 4] = 1, [5] 2, 3 }; Frame frame = { id: 1, .value = .5e-1f };
static_assert(sizeof(Frame));
old(a, b, c) register int a; char *b, c; { return a; }
int unnamed(int, char *) { return L'x' + u'y' + U'z' + 'ab' + '\''; }
int body(int Frame, ...) {
    __label__ out;
    __builtin_va_list list;
    __auto_type copy = Frame * Frame ?: -1;
    int nested(int x) { goto out; }
    static void *places[] = { &&out, &&again };
    goto *places[copy];
again: __attribute__((unused))
    asm volatile goto ("jmp %l2" : [result] "=r" (copy) : "r" (1) : "memory", "cc" : out);
    __asm__ ("" ::: "memory");
    switch (copy) { case 1 ... 3: __attribute__((fallthrough)); case 4: [[fallthrough]]; default: }
#pragma GCC unroll 4
    for (typeof(copy) i = 0, j; ; ) [[likely]] continue;
    __extension__ ({ __real__ z += alignof(int) + __alignof__ copy + sizeof (int){1} + sizeof copy; });
    copy = _Generic(copy, int: 1, enum small: 2, default: 3) + __builtin_va_arg(list, int)
        + __builtin_offsetof(struct bits, c[1].d) + __builtin_types_compatible_p(int, long)
        + __builtin_choose_expr(1, 2, 3) + (static int[]){ 1 }[0] + (nullptr == 0);
out:
    int after = (int)(char)-copy++;
}
typedef int bool; typedef float _Float32; enum { false, true }; bool asm, typeof;
