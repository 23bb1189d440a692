/* Loaded into a user's program with LD_PRELOAD. It counts the calls of the C library's generators in the file that
   RNGPROBE_CALLS names. If RNGPROBE_EMIT is a command too, the numbers come from that. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* preload.rs reads these in the same order. Each start is a hash of first numbers above a process's id. */
enum { LOADED, FAMILIES, SEEDINGS, SAME_SEEDINGS, BRIEF_SEEDINGS, FIRST_SEED, FIRST_NUMBERS, TWINS, STARTS, CELLS = 512 };
enum { RAND = 1, RANDOM = 2, DRAND48 = 4 };
enum { WORDS = 16384, HASHED = 2, BRIEF = 64, MOST_STREAMS = 200, PID_BITS = 22 };

static uint64_t unshared[CELLS], *cells = unshared;
static const char *emit;
static char is_locked;

/* An older glibc runs the handlers of fork within popen, whose caller holds the lock. */
static __thread int is_opening;

/* What this process has done since it was last seeded, or forked. */
static uint64_t seed = 1, earlier_seed, draws, hash, hashed;
static int is_seeded, was_seeded, families;

static uint32_t words[WORDS], constant_bits;
static size_t next, ready;
static int source = -1, streams;
static uint64_t filler;

static void lock(void) {
    while (__atomic_test_and_set(&is_locked, __ATOMIC_ACQUIRE)) sched_yield();
}

static void unlock(void) { __atomic_clear(&is_locked, __ATOMIC_RELEASE); }

static void add_one(int cell) { __atomic_fetch_add(&cells[cell], 1, __ATOMIC_RELAXED); }

/* Returns what the cell held, and sets it only if that was 0. */
static uint64_t set_once(int cell, uint64_t value) {
    uint64_t held = 0;
    __atomic_compare_exchange_n(&cells[cell], &held, value, 0, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
    return held;
}

static uint64_t mixed(uint64_t x) {
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9;
    x = (x ^ x >> 27) * 0x94D049BB133111EB;
    return x ^ x >> 31;
}

static void before_fork(void) {
    if (!is_opening) lock();
}

static void after_fork(void) {
    if (is_opening) return;
    hash = hashed = 0;
    unlock();
}

/* The child shares its parent's pipe, and so gets numbers of its own. */
static void in_child(void) {
    next = ready;
    after_fork();
}

__attribute__((constructor)) static void begin(void) {
    const char *path = getenv("RNGPROBE_CALLS");
    int file = path ? open(path, O_RDWR) : -1;
    if (file < 0) return;
    void *shared = mmap(NULL, sizeof unshared, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    if (shared == MAP_FAILED) return;
    cells = shared;
    cells[LOADED] = 1;
    emit = getenv("RNGPROBE_EMIT");
    pthread_atfork(before_fork, after_fork, in_child);
}

static void note_seed(uint64_t value) {
    lock();
    if (was_seeded && draws > 0 && draws < BRIEF) add_one(BRIEF_SEEDINGS);
    seed = value;
    is_seeded = 1;
    draws = hash = hashed = 0;
    unlock();
}

static void note_draw(int family) {
    if (!(families & family)) {
        families |= family;
        __atomic_fetch_or(&cells[FAMILIES], family, __ATOMIC_RELAXED);
    }
    /* A seeding counts only once it is used. */
    if (draws++ > 0 || !is_seeded) return;
    add_one(SEEDINGS);
    set_once(FIRST_SEED, seed);
    if (was_seeded && seed == earlier_seed) add_one(SAME_SEEDINGS);
    earlier_seed = seed;
    was_seeded = 1;
}

/* Compares the first numbers of this process with those of the others. */
static void note_start(void) {
    uint64_t own = hash << PID_BITS | (getpid() & ((1 << PID_BITS) - 1));
    set_once(FIRST_NUMBERS, hash);
    for (int cell = STARTS; cell < CELLS; cell++) {
        uint64_t other = set_once(cell, own);
        if (other == 0 || other == own) return;
        if (other >> PID_BITS == own >> PID_BITS) {
            add_one(TWINS);
            return;
        }
    }
}

static void observe(int family, uint64_t value) {
    lock();
    note_draw(family);
    if (hashed < HASHED) {
        hash = mixed(hash + value + 1);
        if (++hashed == HASHED) note_start();
    }
    unlock();
}

static void give_up(void) {
    fputs("rngprobe: the source that stands in for the C library's generator gave no more numbers\n", stderr);
    _exit(98);
}

/* The shell leaves the command in the background, so that the program has no child to wait for. */
static void open_source(void) {
    char *line;
    if (asprintf(&line, "%s --seed %llu &", emit, (unsigned long long)(seed ? seed : 1)) < 0) give_up();
    is_opening = 1;
    FILE *pipe = popen(line, "r");
    is_opening = 0;
    if (!pipe) give_up();
    if (source >= 0) close(source);
    source = fcntl(fileno(pipe), F_DUPFD_CLOEXEC, 100);
    pclose(pipe);
    free(line);
    streams++;
    next = ready = 0;
    filler = mixed(seed);
}

static void refill(void) {
    size_t bytes = 0;
    while (bytes < sizeof words) {
        ssize_t more = read(source, (char *)words + bytes, sizeof words - bytes);
        if (more == 0 || (more < 0 && errno != EINTR)) give_up();
        if (more > 0) bytes += more;
    }
    /* A narrow source leaves the low bits of a word constant, which would break rand() % 2. */
    if (ready == 0) {
        uint32_t varying = 0;
        for (size_t i = 1; i < WORDS; i++) varying |= words[i] ^ words[0];
        constant_bits = varying ? (varying & -varying) - 1 : 0;
    }
    next = 0;
    ready = WORDS;
}

/* 48 bits, of which the source gives the leading ones. */
static uint64_t replaced(int family) {
    lock();
    int is_new = source < 0 || (is_seeded && draws == 0 && streams < MOST_STREAMS);
    if (is_new || next == ready) {
        int saved = errno;
        if (is_new) open_source();
        refill();
        errno = saved;
    }
    note_draw(family);
    uint64_t missing = (uint64_t)constant_bits << 16 | 0xFFFF;
    uint64_t bits = ((uint64_t)words[next++] << 16 & ~missing) | (mixed(filler += 0x9E3779B97F4A7C15) & missing);
    unlock();
    return bits;
}

/* A state that the caller holds gives the seed, if nothing has yet. */
static void seed_from_state(uint64_t state) {
    if (emit && !is_seeded) note_seed(state);
}

static uint64_t joined(const unsigned short *state) {
    return state[0] | (uint64_t)state[1] << 16 | (uint64_t)state[2] << 32;
}

#define REAL(name) \
    static __typeof__(name) *real; \
    if (!real) real = dlsym(RTLD_NEXT, #name)

/* `whole` turns a value into an integer for the hash, and `made` turns 48 `bits` into a value. */
#define DRAW(type, name, parameters, arguments, family, first, whole, made) \
    type name parameters { \
        first; \
        if (emit) { \
            uint64_t bits = replaced(family); \
            return made; \
        } \
        REAL(name); \
        type value = real arguments; \
        observe(family, whole); \
        return value; \
    }

#define HELD seed_from_state(joined(state))
DRAW(int, rand, (void), (), RAND, , value, bits >> 17)
DRAW(int, rand_r, (unsigned *state), (state), RAND, seed_from_state(*state), value, bits >> 17)
DRAW(long, random, (void), (), RANDOM, , value, bits >> 17)
DRAW(double, drand48, (void), (), DRAND48, , value * 0x1p48, bits * 0x1p-48)
DRAW(long, lrand48, (void), (), DRAND48, , value, bits >> 17)
DRAW(long, mrand48, (void), (), DRAND48, , value, (int32_t)(bits >> 16))
DRAW(double, erand48, (unsigned short state[3]), (state), DRAND48, HELD, value * 0x1p48, bits * 0x1p-48)
DRAW(long, nrand48, (unsigned short state[3]), (state), DRAND48, HELD, value, bits >> 17)
DRAW(long, jrand48, (unsigned short state[3]), (state), DRAND48, HELD, value, (int32_t)(bits >> 16))

#define SEED(name, type) \
    void name(type value) { \
        REAL(name); \
        note_seed((uint32_t)value); \
        real(value); \
    }

SEED(srand, unsigned)
SEED(srandom, unsigned)
SEED(srand48, long)

unsigned short *seed48(unsigned short state[3]) {
    REAL(seed48);
    note_seed(joined(state));
    return real(state);
}

char *initstate(unsigned value, char *state, size_t size) {
    REAL(initstate);
    note_seed(value);
    return real(value, state, size);
}
