/* Put your own generator in `create` and `fill`. This one is the top half of a 64-bit congruential
 * generator, which fails. rngprobe.h describes every field. */
#include <stdio.h>
#include <stdlib.h>

#include "rngprobe.h"

typedef struct {
    uint64_t x;
    int shift;
} state;

/* Starts one stream from the user's seed. A constant that comes from a key can be set as in
 * lib{{name}}.so:shift=20, and `rngprobe compare --sweep shift=0..32` tries every value. */
static void *create(const rngprobe_setup *setup, char *error) {
    const char *text = rngprobe_get(setup, "shift");
    char *end = NULL;
    long shift = text ? strtol(text, &end, 10) : 32;
    if ((end && *end) || shift < 0 || shift > 32) {
        snprintf(error, RNGPROBE_ERROR_SIZE, "shift must be from 0 to 32");
        return NULL;
    }
    state *s = malloc(sizeof *s);
    if (s) *s = (state){.x = setup->seed, .shift = (int)shift};
    return s;
}

/* Writes the next `count` values. For uint64_t or double, change `value_type` below too. */
static int32_t fill(void *instance, void *out, size_t count, char *error) {
    (void)error;
    state *s = instance;
    uint32_t *values = out;
    for (size_t i = 0; i < count; i++) {
        s->x = s->x * 6364136223846793005u + 1;
        values[i] = (uint32_t)(s->x >> s->shift);
    }
    return RNGPROBE_OK;
}

static const rngprobe_generator generators[] = {
    {.name = "{{name}}",
     .keys = "shift", /* all that `create` reads, as "shift,rounds" */
     .value_type = RNGPROBE_U32,
     .create = create,
     .fill = fill,
     .destroy = free}};
RNGPROBE_EXPORT(generators)
