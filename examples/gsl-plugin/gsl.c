/* Every generator of the GNU Scientific Library, by its GSL name.
 *
 *     cc -O2 -shared -fPIC -I ../../sdk/include gsl.c -o libgsl-plugin.so -lgsl -lgslcblas -lm
 *     rngprobe list generators ./libgsl-plugin.so
 *     rngprobe run ./libgsl-plugin.so:name=ranlxd2
 */
#include <gsl/gsl_rng.h>
#include <stdio.h>

#include "rngprobe.h"

#define MOST_GENERATORS 256

static void *create(const rngprobe_setup *setup, char *error) {
    const gsl_rng_type **type = gsl_rng_types_setup();
    while (strcmp((*type)->name, setup->name) != 0) type++;
    gsl_rng *rng = gsl_rng_alloc(*type);
    if (rng) {
        gsl_rng_set(rng, setup->seed);
    } else {
        snprintf(error, RNGPROBE_ERROR_SIZE, "out of memory");
    }
    return rng;
}

static void range(void *rng, uint64_t *min, uint64_t *max) {
    *min = gsl_rng_min(rng);
    *max = gsl_rng_max(rng);
    /* GSL declares ran3's modulus, which never comes, as its greatest value. */
    if (((gsl_rng *)rng)->type == gsl_rng_ran3) *max = 999999999;
}

static int32_t fill(void *rng, void *out, size_t count, char *error) {
    for (size_t i = 0; i < count; i++) ((uint32_t *)out)[i] = gsl_rng_get(rng);
    return RNGPROBE_OK;
}

static void destroy(void *rng) { gsl_rng_free(rng); }

static int32_t save(void *rng, void *out, size_t *size, char *error) {
    if (*size >= gsl_rng_size(rng)) memcpy(out, gsl_rng_state(rng), gsl_rng_size(rng));
    *size = gsl_rng_size(rng);
    return RNGPROBE_OK;
}

static int32_t restore(void *rng, const void *saved, size_t size, char *error) {
    if (size != gsl_rng_size(rng)) {
        snprintf(error, RNGPROBE_ERROR_SIZE, "this is no state of %s", gsl_rng_name(rng));
        return RNGPROBE_FAILED;
    }
    memcpy(gsl_rng_state(rng), saved, size);
    return RNGPROBE_OK;
}

static const void *extension(const char *name) {
    static const rngprobe_state state = {save, restore};
    return strcmp(name, "state") == 0 ? &state : NULL;
}

/* The list is GSL's own, so it is made as the plugin loads. */
const rngprobe_plugin *rngprobe_plugin_entry(void) {
    static rngprobe_generator generators[MOST_GENERATORS];
    static rngprobe_plugin plugin = {RNGPROBE_ABI_VERSION, 0, generators};
    const gsl_rng_type **types = gsl_rng_types_setup();
    for (uint32_t *count = &plugin.generator_count; types[*count] && *count < MOST_GENERATORS; ++*count) {
        generators[*count] = (rngprobe_generator){
            .name = types[*count]->name, .value_type = RNGPROBE_U32, .create = create,
            .range = range, .fill = fill, .destroy = destroy, .extension = extension};
    }
    return &plugin;
}
