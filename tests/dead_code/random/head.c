#ifndef HIT
#define HIT
#endif
/* No headers, so that any data model will do. */
void *memcpy(void *, const void *, __SIZE_TYPE__), *memmove(void *, const void *, __SIZE_TYPE__);
void *memset(void *, int, __SIZE_TYPE__);
int memcmp(const void *, const void *, __SIZE_TYPE__);
double fabs(double), floor(double), sqrt(double), sin(double), exp(double), atan(double), log(double);
double fmin(double, double), fmod(double, double), pow(double, double), copysign(double, double), atan2(double, double);
float cosf(float), tanhf(float);

typedef union {
    unsigned u;
    float f;
    unsigned char b[4];
    short h[2];
    struct { unsigned lo : 3; int mid : 7; unsigned hi : 22; } bits;
} Word;
typedef struct Node { int v; Word w; short a[4]; unsigned flag : 1; int small : 11; struct Node *next; int *q; } Node;
typedef struct { short s; int i; } Pair;
typedef int Operation(int *, int);

int sense(void);
void poke(int *), lend(Operation *);
int level;

static int count, other = 2, ring[4] = {1}, *cursor = &other;
static Pair kept = {1, 2};
static Node cell = {.v = 3, .next = &cell, .q = &level};
static const int table[4] = {3, -1, [3] = 100};

static int bump(int *p, int by) { return *p += by; }
static int put(int *p, int value) { *p = value; return 1; }
static int peek(int *p, int mask) { return *p & mask; }
static Operation *const operations[4] = {bump, put, peek, put}, *chosen = put;
static Pair swap(Pair in) { int old = in.i; in.i = in.s; return (Pair){old, in.i}; }
static int tick(void) { return count = (count + 1) & 7; }
static int minus(int a, int b) { return a - b; }

#define PARAMETERS int a, unsigned char b, float x, double y, Node *p, int *q, void *v, Operation *call
#define LOCALS int n = 0, m = 1, *r = &m; long long k = 5; Word w = {0}; Pair pair = {a, 7}; \
    Node s = {1, .next = p, .q = &m}, *t = p; unsigned char bytes[8] = {1, 2};
