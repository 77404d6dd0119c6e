/* A marked line has one warning, about the named macro or the user's own code. No other line has any. */
#include <assert.h>
#include <stddef.h>
#include <sys/param.h>

#define CHECK(c, error) \
    do {                \
        if (!(c))       \
            return -(error); \
    } while (0)
#define UNLESS(c, action) do { if (!(c)) { action; } } while (0)
#define REQUIRE(c) UNLESS(c, return -1)
#define ENSURE(c) UNLESS(c, return -2)
#define LARGER(a, b) a > b ? a : b
#define NEVER(x) if ((x) != (x)) r = 1; if ((x) < (x)) r = 2
#define TWICE(code) code; code
#define EACH(i, n) for (int i = 0; i < (n); i++)
#define FAIL(code) return code
#define LEAVE(c) do { if (c) return 7; r++; } while (0)
#define CASE(n) case n: return n;
#define NOTHING(...)
#define JOIN(a, b) a##b
#define GLUE(a, b) JOIN(a, b)
#define NOTE(c, ...) if (c) r += sum(sizeof #c, ##__VA_ARGS__)
#define OPTION(c, ...) if (c) r += sum(__LINE__ __VA_OPT__(,) __VA_ARGS__)
#define QUIET(c) _Pragma("GCC diagnostic push") if (c) r = 0; _Pragma("GCC diagnostic pop")
#define ALIAS CHECK
#define r r

static int sum(int first, ...) { return first; }

int checks(int x, int r) {
    CHECK(x > 0, 1);
    CHECK(x >= 0,
          2); ALIAS(&x != NULL, 3);
    CHECK(x > 0 ? r : 0, 4); /* own */
    REQUIRE(x > 0);
    REQUIRE(r > 3);
    ENSURE(x > 0); /* ENSURE */
    NEVER(x); /* NEVER */
    if (x < 0) FAIL(5); /* own */
    return (LARGER(x, 0)) + (LARGER(x, r));
}

int arguments(unsigned char x, int r) {
    UNLESS(x > 3, r = 1);
    UNLESS(x < 300,
           r = 2); /* own */
    UNLESS(x < 300, FAIL(3)); /* own */
    EACH(i, 2) { r++; }
    EACH(i, x / 256) { r++; } /* own */
    r = 0;
    TWICE(if (r++) r = 5);
    TWICE(if (r < 0) x = 0); /* own */
    switch (x) {
        CASE(0)
        CASE(300) /* own */
    }
    return 0;
}

int spellings(int x, int r) {
    int GLUE(unique, __LINE__) = 0; NOTE(x > 1); OPTION(x > 2); QUIET(x > 3)
#if 0
    CHECK(it's not C
#endif
    NOTHING(1,
            2) NOTE(0, 1, 2); OPTION(0, 1); /* a comment
    of two lines */ GLUE(QUI, ET)(0)
    LEAVE(x);
    assert(MIN(r, r) == r);
    LEAVE(x == 0);
#undef CHECK
#define CHECK(c) if (!(c)) return 9
    return 0; /* own */
}

int redefined(unsigned char x) {
    CHECK(x < 256); /* CHECK */
    return 0;
}
