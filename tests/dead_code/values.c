/* Each V(...) line is an integer expression, whose value the analysis must know as the compiled program does. */
#include <stddef.h>
#include <stdint.h>
#include <stdbool.h>
typedef struct __attribute__((packed)) { char id; float value; } Frame;
#ifndef PACKS_ALL
#pragma pack(push, 2)
#endif
struct two { char a; long long b; };
#pragma pack(pop)
struct after { char a; long long b; };
typedef int loose __attribute__((aligned(1)));
struct lowered { char a; loose b; _Alignas(16) char c; char rest[]; };
union pun { double d; struct { uint32_t low, high; }; char bytes[11]; };
struct bits { int plain : 3; unsigned : 2; signed sign : 3; unsigned long wide : 20; _Bool flag : 1; };
struct nest { int a; struct { short b[2]; char c; }; Frame frames[2]; char name[4]; };
enum __attribute__((packed)) small { LOW, HIGH = 200 };
enum plain { MINUS = -1, PLUS };
enum big { BIG = 0x80000000u };
typedef unsigned byte __attribute__((mode(QI)));
typedef int half __attribute__((__mode__(__HI__)));
typedef float lanes __attribute__((vector_size(16)));
static const int ranges[] = { [2 ... 4] = 7, 8, [0] = 1 };
static const struct nest nests[] = { 1, 2, 3, 4, 5, 6.0f, [1].frames[1].id = 9, 2.5f, "ab", { .c = 3, .b[1] = 4 } };
static const Frame frames[3] = { [0 ... 2].id = 4, [1] = { .value = 1 } };
static const char text[] = "a\x80\n" "\101é", large[] = { [9999] = 1 };
static int old(a, b) char a; float b; { return a + b; }
static int unnamed(int a, ...) { return a; }
VALUES
V(sizeof(Frame) + 100 * offsetof(Frame, value))
V(sizeof(struct two) + 100 * sizeof(struct after))
V(sizeof(struct bits) + 100 * sizeof(union pun) + 10000 * offsetof(union pun, high))
V(sizeof(struct nest) + 100 * offsetof(struct nest, frames[1].value))
V(sizeof(enum small) + 10 * sizeof(enum plain) + 100 * sizeof HIGH + 1000 * ((enum small)300 + 0))
V(((enum plain)-1 < 0) + 2 * (BIG > 0) + 4 * (-BIG > 0))
V((byte)300 + (half)70000)
V(sizeof(lanes) + sizeof(_Complex float) + sizeof(long double) + _Alignof(double) + __alignof__(long long))
V(sizeof(long) + 10 * sizeof(void *) + 100 * sizeof(wchar_t) + 1000 * sizeof(size_t) + sizeof(void))
V((char)200 + '\xff' + 'ab' + L'\xff' + u'é' + '\e')
V(sizeof text + 100 * text[1] + text[3] + text[5] + sizeof large + sizeof L"ab" + sizeof u8"é")
V(sizeof ranges + ranges[0] + 10 * ranges[1] + 100 * ranges[3] + 1000 * ranges[5])
V(sizeof nests / sizeof *nests + 10 * nests[0].c + 100 * nests[0].frames[0].id + 1000 * nests[1].frames[1].value)
V(nests[1].name[1] + nests[1].name[3] + 1000 * nests[2].b[1] + 10000 * nests[2].c)
V(frames[0].id + 10 * frames[1].id + 100 * frames[2].id)
V(({ struct bits b = { -1, -1, 1, 2 }; b.plain + 10 * b.sign + 100 * (b.wide - 2 < 0) + 1000 * b.flag; }))
V((-1L < 1U) + 2 * (-1 < sizeof(int)) + 4 * (-1LL < 1UL) + 8 * (0x80000000 > -1) + 16 * (2147483648 > -1))
V((unsigned short)1 - 2 < 0)
V(0b101 + 017 + 0x1p4 + 1e2f + (0.1 == 0.1f))
V(({ int n = 0; (++n ?: 5) + (0 ?: 20) + 100 * n; }))
V(({ int r = 0; switch (5) { case 1 ... 4: r = 1; break; case 5 ... 9: r = 2; } r; }))
V(({ __label__ out; int r = 1; goto out; r = 2; out:; r; }) + ({ __label__ out; goto out; out:; 2; }))
V(({ __auto_type a = 1.5f; __typeof__(a + 1) b = a; const __typeof__(int[3]) c = {}; b * 2 + sizeof c + c[2]; }))
V(_Generic(1L, int: 1, long long: 2, long: 3) + _Generic((char)1, signed char: 10, unsigned char: 20, default: 30))
V(_Generic("a", char *: 1, default: 2) + _Generic(text, char *: 10, const char *: 20) + _Generic(1.f + 1, float: 100))
V(__builtin_types_compatible_p(const int, int) + 2 * __builtin_types_compatible_p(long, long long))
V(({ int n = 0; __builtin_choose_expr(sizeof(char) == 1, n, ranges) = 4; (void)sizeof(n++); n; }))
V(({ int n = 0; (void)__builtin_constant_p(n++); n + __builtin_expect(3, 0); }))
V(old(300, 1.5) + unnamed(2, "x"))
V((int[]){ 1, 2, 3 }[2] + sizeof (short[]){ 1, 2 } + (Frame){ .id = 7 }.id)
V(({ const int n = 3; int a[n]; a[2] = 5; a[2]; }))
V(({ int a<:2:> = <% 4, 5 %>; 1<:a:> + true; }))
V(({ _Float32 a = 0.1f32; _Float64 b = a; (b == 0.1) + 2 * (a == 0.1f); }))
#ifndef PACKS_ALL
V(sizeof(struct lowered) + 100 * offsetof(struct lowered, b) + 10000 * offsetof(struct lowered, rest))
#endif
