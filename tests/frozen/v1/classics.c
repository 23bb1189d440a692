/* Twins in C of the built-in ggl and r250. They show a library with several generators, a range
 * narrower than the type, a refused seed and the jump extension.
 *
 *     cc -O2 -shared -fPIC -I sdk/include plugins/classics/classics.c -o libclassics.so
 */
#include <stdio.h>
#include <stdlib.h>

#include "rngprobe.h"

static void *refuse_seed(const rngprobe_setup *setup, char *error) {
    snprintf(error, RNGPROBE_ERROR_SIZE, "seed %llu is degenerate: the state would be all zero",
             (unsigned long long)setup->seed);
    return NULL;
}

/* ggl: x <- 16807 x mod (2^31 - 1). */

static const uint64_t GGL_MULTIPLIER = 16807;
static const uint64_t GGL_MODULUS = 2147483647;

static void *ggl_create(const rngprobe_setup *setup, char *error) {
    uint64_t start = (setup->seed ? setup->seed : 1) % GGL_MODULUS;
    if (start == 0) {
        return refuse_seed(setup, error);
    }
    uint64_t *x = malloc(sizeof *x);
    if (x) {
        *x = start;
    }
    return x;
}

static void ggl_range(void *state, uint64_t *min, uint64_t *max) {
    (void)state;
    *min = 1;
    *max = GGL_MODULUS - 1;
}

static int32_t ggl_fill(void *state, void *out, size_t count, char *error) {
    (void)error;
    uint64_t *x = state;
    uint32_t *values = out;
    for (size_t i = 0; i < count; i++) {
        *x = *x * GGL_MULTIPLIER % GGL_MODULUS;
        values[i] = (uint32_t)*x;
    }
    return RNGPROBE_OK;
}

static int32_t ggl_jump(void *state, uint64_t steps, char *error) {
    (void)error;
    uint64_t *x = state;
    for (uint64_t power = GGL_MULTIPLIER; steps; steps >>= 1) {
        if (steps & 1) {
            *x = *x * power % GGL_MODULUS;
        }
        power = power * power % GGL_MODULUS;
    }
    return RNGPROBE_OK;
}

static const void *ggl_extension(const char *name) {
    static const rngprobe_jump jump = {ggl_jump};
    return strcmp(name, "jump") == 0 ? &jump : NULL;
}

/* r250: x[n] = x[n - 250] xor x[n - 103], in a ring that the 8-bit index wraps round. */

typedef struct {
    uint32_t x[256];
    uint8_t n;
} r250;

static void *r250_create(const rngprobe_setup *setup, char *error) {
    uint32_t word = setup->seed ? (uint32_t)setup->seed : 1;
    if (word == 0) {
        return refuse_seed(setup, error);
    }
    r250 *ring = malloc(sizeof *ring);
    if (!ring) {
        return NULL;
    }
    for (int i = 0; i < 250; i++) {
        word *= 69069;
        ring->x[i] = word;
    }
    /* A triangle of bits keeps the 32 columns linearly independent. */
    for (int i = 0; i < 32; i++) {
        ring->x[7 * i + 3] = (ring->x[7 * i + 3] & (0xFFFFFFFFu >> i)) | (0x80000000u >> i);
    }
    ring->n = 250;
    return ring;
}

static int32_t r250_fill(void *state, void *out, size_t count, char *error) {
    (void)error;
    r250 *ring = state;
    uint32_t *values = out;
    uint8_t n = ring->n;
    for (size_t i = 0; i < count; i++, n++) {
        values[i] = ring->x[n] = ring->x[(uint8_t)(n - 250)] ^ ring->x[(uint8_t)(n - 103)];
    }
    ring->n = n;
    return RNGPROBE_OK;
}

static const rngprobe_generator GENERATORS[] = {
    {.name = "ggl",
     .description = "a twin of the built-in generator",
     .value_type = RNGPROBE_U32,
     .create = ggl_create,
     .range = ggl_range,
     .fill = ggl_fill,
     .destroy = free,
     .extension = ggl_extension},
    {.name = "r250",
     .description = "a twin of the built-in generator",
     .value_type = RNGPROBE_U32,
     .create = r250_create,
     .fill = r250_fill,
     .destroy = free},
};

RNGPROBE_EXPORT(GENERATORS)
