/* Put your own generator in `create` and `fill`. This one is the top half of a 64-bit congruential
 * generator, which fails. rngprobe.h describes every field. */
#include <stdlib.h>

#include "rngprobe.h"

typedef struct {
    uint64_t x;
} state;

/* Starts one stream from the user's seed. */
static void *create(const rngprobe_setup *setup, char *error) {
    (void)error;
    state *s = malloc(sizeof *s);
    if (s) s->x = setup->seed;
    return s;
}

/* Writes the next `count` values. For uint64_t or double, change `value_type` below too. */
static int32_t fill(void *instance, void *out, size_t count, char *error) {
    (void)error;
    state *s = instance;
    uint32_t *values = out;
    for (size_t i = 0; i < count; i++) {
        s->x = s->x * 6364136223846793005u + 1;
        values[i] = (uint32_t)(s->x >> 32);
    }
    return RNGPROBE_OK;
}

static const rngprobe_generator generators[] = {
    {.name = "{{name}}", .value_type = RNGPROBE_U32, .create = create, .fill = fill, .destroy = free}};
RNGPROBE_EXPORT(generators)
