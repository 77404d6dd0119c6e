
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* Runs after each witness, with the first line of the block that it reaches. */
#ifndef ISAT3_AFTER
#define ISAT3_AFTER(line) ((void)0)
#endif

/* Puts a value so many bytes into an object. */
#define ISAT3_SET(object, offset, type, value) \
    do { type isat3_value = value; isat3_put((char *)(object) + (offset), &isat3_value, sizeof isat3_value); } while (0)

typedef void isat3_supplier(int, int, void **);
struct isat3_witness { int isat3_line; void (*isat3_replay)(void); const char *isat3_obstacle; };

static void *isat3_objects[ISAT3_OBJECTS];
static int isat3_turns[ISAT3_OBJECTS], isat3_current_line;
static isat3_supplier *isat3_supply;

/* What a witness allocates lasts until its process ends. */
const char *__asan_default_options(void);
__attribute__((weak)) const char *__asan_default_options(void) { return "detect_leaks=0"; }

__attribute__((noinline, unused)) static void isat3_put(volatile char *isat3_to, const void *isat3_from, unsigned isat3_size) {
    while (isat3_size--) isat3_to[isat3_size] = ((const char *)isat3_from)[isat3_size];
    __asm__ __volatile__("" ::: "memory");
}

__attribute__((unused)) static void *isat3_allocate(unsigned long isat3_size) { return calloc(isat3_size, 1); }

__attribute__((unused)) static void isat3_begin(isat3_supplier *isat3_next) {
    for (int isat3_stub = 0; isat3_stub < ISAT3_OBJECTS; isat3_stub++) isat3_turns[isat3_stub] = 0;
    isat3_supply = isat3_next;
}

/* A function that the witness supplies is called. `isat3_at` has the address of its result, and then its arguments. */
__attribute__((unused)) static void isat3_take_turn(int isat3_stub, void **isat3_at) {
    if (isat3_supply) isat3_supply(isat3_stub, isat3_turns[isat3_stub]++, isat3_at);
}

/* A witness may end in abort(), as after a failed assert. */
static void isat3_finish(int isat3_signal) {
    (void)isat3_signal;
    signal(SIGABRT, SIG_DFL);
    ISAT3_AFTER(isat3_current_line);
    exit(0);
}
