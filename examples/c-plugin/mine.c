/* The top half of a 64-bit congruential generator. Put your own generator here. */
#include <stdlib.h>
#include "rngprobe.h"

static void *create(const rngprobe_setup *setup, char *error) {
    uint64_t *x = malloc(sizeof *x);
    if (x) *x = setup->seed;
    return x;
}

static int32_t fill(void *state, void *out, size_t count, char *error) {
    uint64_t *x = state;
    for (size_t i = 0; i < count; i++) {
        *x = *x * 6364136223846793005u + 1;
        ((uint32_t *)out)[i] = *x >> 32;
    }
    return RNGPROBE_OK;
}

static const rngprobe_generator generators[] = {
    {.name = "mine", .value_type = RNGPROBE_U32, .create = create, .fill = fill, .destroy = free}};
RNGPROBE_EXPORT(generators)
