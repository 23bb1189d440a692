/* rngprobe plugin ABI, version 1. SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * Describe each generator in a rngprobe_generator, export an array of them with RNGPROBE_EXPORT,
 * and build a shared library:
 *
 *     cc -O2 -shared -fPIC mine.c -o libmine.so && rngprobe run ./libmine.so
 *
 * These layouts are frozen: a library built against them loads in every later release. Anything
 * new arrives through `extension` or as a flag.
 */
#ifndef RNGPROBE_H
#define RNGPROBE_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RNGPROBE_ABI_VERSION 1

/* Value types: what `fill` writes. */
#define RNGPROBE_U32 1 /* uint32_t */
#define RNGPROBE_U64 2 /* uint64_t */
#define RNGPROBE_F64 3 /* double, in [0, 1) */

/* Flags. */
#define RNGPROBE_GLOBAL_STATE 1 /* instances share state, so only one may be alive at a time */

/* Statuses. */
#define RNGPROBE_OK 0
#define RNGPROBE_FAILED 1      /* with a message in `error` */
#define RNGPROBE_UNSUPPORTED 2 /* and nothing was changed */

/* The bytes in every `error` buffer, its closing NUL included. */
#define RNGPROBE_ERROR_SIZE 256

/* One key=value of the user's. */
typedef struct rngprobe_parameter {
    const char *key;
    const char *value;
} rngprobe_parameter;

/* What `create` is given. It lasts for that call only. */
typedef struct rngprobe_setup {
    const char *name; /* the generator asked for, so that one `create` can serve many */
    uint64_t seed;    /* the user's seed, not hashed */
    uint64_t stream;  /* which of the generator's own streams; ignore it if there is only one */
    size_t parameter_count;
    const rngprobe_parameter *parameters;
} rngprobe_setup;

/* One generator. An instance is used by one thread at a time, though not always the same one.
 * `name`, `value_type`, `create` and `fill` are required; the rest may be 0 or NULL. */
typedef struct rngprobe_generator {
    const char *name;        /* selects it, as name=, when a library holds several */
    const char *description; /* one line */
    const char *keys;        /* the parameters it reads, as "lag,rounds"; others are refused */
    uint32_t value_type;
    uint32_t flags;

    /* Returns a new instance, or NULL with a message in `error`. */
    void *(*create)(const rngprobe_setup *setup, char *error);
    /* Narrows the inclusive bounds of the integers, which start as those of the value type. */
    void (*range)(void *state, uint64_t *min, uint64_t *max);
    /* Writes the next `count` values and returns a status. The stream must not depend on how it is
     * cut into calls. */
    int32_t (*fill)(void *state, void *out, size_t count, char *error);
    void (*destroy)(void *state);
    /* Returns the table of the named extension, or NULL. */
    const void *(*extension)(const char *name);
} rngprobe_generator;

/* All that a library exports. It must last as long as the library is loaded. */
typedef struct rngprobe_plugin {
    uint32_t abi_version;
    uint32_t generator_count;
    const rngprobe_generator *generators;
} rngprobe_plugin;

/* The extension "jump": drop the next `steps` values faster than drawing them would. */
typedef struct rngprobe_jump {
    int32_t (*jump)(void *state, uint64_t steps, char *error);
} rngprobe_jump;

/* The extension "state". `size` comes in as the room at `out`, and goes out as the size of the state,
 * which is written only if it fits. `restore` is given an instance with the same parameters. */
typedef struct rngprobe_state {
    int32_t (*save)(void *state, void *out, size_t *size, char *error);
    int32_t (*restore)(void *state, const void *saved, size_t size, char *error);
} rngprobe_state;

/* The extension "self-test": check the generator against known answers. The instance is not used
 * again. */
typedef struct rngprobe_self_test {
    int32_t (*run)(void *state, char *error);
} rngprobe_self_test;

#ifdef _WIN32
#define RNGPROBE_VISIBLE __declspec(dllexport)
#else
#define RNGPROBE_VISIBLE __attribute__((visibility("default")))
#endif

/* The one symbol that the harness looks for. */
RNGPROBE_VISIBLE const rngprobe_plugin *rngprobe_plugin_entry(void);

/* Defines the entry point for a static array of rngprobe_generator. */
#define RNGPROBE_EXPORT(array)                                                                     \
    const rngprobe_plugin *rngprobe_plugin_entry(void) {                                           \
        static const rngprobe_plugin plugin = {RNGPROBE_ABI_VERSION,                               \
                                               sizeof(array) / sizeof((array)[0]), array};         \
        return &plugin;                                                                            \
    }

/* The text that the user gave for `key`, or NULL. */
static inline const char *rngprobe_get(const rngprobe_setup *setup, const char *key) {
    for (size_t i = 0; i < setup->parameter_count; i++) {
        if (strcmp(setup->parameters[i].key, key) == 0) {
            return setup->parameters[i].value;
        }
    }
    return NULL;
}

#ifdef __cplusplus
}
#endif

#endif
