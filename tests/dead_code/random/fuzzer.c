/* Calls the entries with arguments that overlap, and plays the undefined functions. It prints the lines that ran. */
static char *hit;
#define HIT hit[__LINE__] = 1
#include "case.c"
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static Node pool[3];
static int spare, nesting;
static Operation *lent;

static int any(void) {
    static const int special[] = {0, 1, -1, 2, 3, 7, 100, 255, 256, 65535, 0x3f800000, -0x7fffffff - 1};
    return rand() % 4 ? special[rand() % (rand() % 2 ? 5 : 12)] : rand() % 2 ? rand() % 600 - 300 : rand() * 3;
}

static double any_float(void) {
    static const double special[] = {0.5, -0.0, -2.5, 1e9, 1e-40, 1.0 / 0.0, -1.0 / 0.0, 0.0 / 0.0};
    return rand() % 3 ? any() / (rand() % 2 ? 1.0 : 37.0) : special[rand() % 8];
}

static Node *any_node(void) { return rand() % 3 ? &pool[rand() % 2] : pool[rand() % 3].next; }

static int *any_int(void) {
    int *choices[] = {&level, &spare, &any_node()->v, (int *)&any_node()->w, (int *)any_node()->a, any_node()->q};
    return choices[rand() % 6];
}

static int callback(int *p, int value) {
    poke(p);
    return rand() % 2 ? value : any();
}

static void enter(void) {
    void *bytes = rand() % 2 ? (void *)any_node() : (char *)any_node()->a - rand() % 3 * 2;
    (rand() % 2 ? f : g)(any(), any(), any_float(), any_float(), any_node(), any_int(), bytes, lent && rand() % 2 ? lent : callback);
}

int sense(void) {
    if (rand() % 2) *any_int() = any();
    if (lent && rand() % 4 == 0) lent(any_int(), any());
    if (nesting < 2 && rand() % 8 == 0) nesting++, enter(), nesting--;
    return any();
}

void poke(int *p) {
    if (rand() % 2) *p = sense();
}

void lend(Operation *operation) { lent = operation; }

int main(void) {
    hit = mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    for (int run = 0, status; run < 150; run++) {
        if (fork() == 0) {
            srand(run);
            for (int i = 0; i < 3; i++) pool[i] = (Node){.next = &pool[rand() % 3], .q = &pool[rand() % 3].v};
            for (int calls = 0; calls < 100; calls++) {
                Node *node = &pool[rand() % 3];
                *node = (Node){any(), {any()}, {any(), any(), any(), any()}, any(), any(), any_node(), any_int()};
                *any_int() = any();
                enter();
            }
            _exit(0);
        }
        if (wait(&status) < 0 || status) return 1;
    }
    for (int line = 0; line < 4096; line++)
        if (hit[line]) printf("<%d>\n", line);
}
