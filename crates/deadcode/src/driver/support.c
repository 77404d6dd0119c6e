
/* No header is included unless ISAT3_AFTER needs one, since its names may clash with those of the file. */
extern int isat3_fork(void) ISAT3_SYMBOL("fork");
extern int isat3_wait(int *) ISAT3_SYMBOL("wait");
extern unsigned isat3_alarm(unsigned) ISAT3_SYMBOL("alarm");
extern void (*isat3_on_signal(int, void (*)(int)))(int) ISAT3_SYMBOL("signal");
extern void isat3_exit(int) ISAT3_SYMBOL("exit");
extern void *isat3_calloc(__SIZE_TYPE__, __SIZE_TYPE__) ISAT3_SYMBOL("calloc");
extern int isat3_printf(const char *, ...) ISAT3_SYMBOL("printf");
extern int isat3_fflush(void *) ISAT3_SYMBOL("fflush");
enum { ISAT3_SIGABRT = 6 };

/* Runs after each witness, with the first line of the block that it reaches. */
#ifdef ISAT3_AFTER
#include <stdio.h>
#include <stdlib.h>
#else
#define ISAT3_AFTER(line) ((void)0)
#endif

/* Puts a value so many bytes into an object. */
#define ISAT3_SET(object, offset, type, value) \
    do { type isat3_value = value; isat3_put((char *)(object) + (offset), &isat3_value, sizeof isat3_value); } while (0)

typedef void isat3_supplier(int, int, void **);
struct isat3_witness { int isat3_line; void (*isat3_replay)(void); const char *isat3_obstacle; };

__attribute__((__unused__)) static void *isat3_objects[ISAT3_OBJECTS];
static int isat3_turns[ISAT3_OBJECTS], isat3_current_line;
static isat3_supplier *isat3_supply;

/* What a witness allocates lasts until its process ends. */
const char *__asan_default_options(void);
__attribute__((__weak__)) const char *__asan_default_options(void) { return "detect_leaks=0"; }

__attribute__((__noinline__, __unused__))
static void isat3_put(volatile char *isat3_to, const void *isat3_from, unsigned isat3_size) {
    while (isat3_size--) isat3_to[isat3_size] = ((const char *)isat3_from)[isat3_size];
    __asm__ __volatile__("" ::: "memory");
}

__attribute__((__unused__)) static void isat3_begin(isat3_supplier *isat3_next) {
    int isat3_stub;
    for (isat3_stub = 0; isat3_stub < ISAT3_OBJECTS; isat3_stub++) isat3_turns[isat3_stub] = 0;
    isat3_supply = isat3_next;
}

/* A function that the witness supplies is called. `isat3_at` has the address of its result, and then its arguments. */
__attribute__((__unused__)) static void isat3_take_turn(int isat3_stub, void **isat3_at) {
    if (isat3_supply) isat3_supply(isat3_stub, isat3_turns[isat3_stub]++, isat3_at);
}

/* A witness may end in abort(), as after a failed assert. */
static void isat3_finish(int isat3_signal) {
    (void)isat3_signal;
    isat3_on_signal(ISAT3_SIGABRT, 0);
    ISAT3_AFTER(isat3_current_line);
    isat3_exit(0);
}
