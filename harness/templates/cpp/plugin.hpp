// Makes a plugin of a C++ class. You need not read or change this file.
#pragma once

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

#include "rngprobe.h"

namespace rngprobe {

// The keys that the user gave. An engine gets them if its constructor takes them after the seed.
struct Keys {
    const rngprobe_setup *setup;

    long long whole(const char *key, long long usual, long long least, long long most) const {
        const char *text = rngprobe_get(setup, key);
        char *end = nullptr;
        long long value = text ? std::strtoll(text, &end, 10) : usual;
        if ((end && *end) || value < least || value > most) {
            throw std::invalid_argument(std::string(key) + " must be from " + std::to_string(least) +
                                        " to " + std::to_string(most));
        }
        return value;
    }
};

template <class Engine> Engine *make(const rngprobe_setup *setup) {
    if constexpr (std::is_constructible_v<Engine, uint64_t, Keys>) {
        return new Engine(setup->seed, Keys{setup});
    } else {
        return new Engine(setup->seed);
    }
}

// No exception may cross into the harness.
template <class Work> int32_t guarded(char *error, Work work) {
    try {
        work();
        return RNGPROBE_OK;
    } catch (const std::exception &cause) {
        std::snprintf(error, RNGPROBE_ERROR_SIZE, "%s", cause.what());
    } catch (...) {
        std::snprintf(error, RNGPROBE_ERROR_SIZE, "the generator threw an exception");
    }
    return RNGPROBE_FAILED;
}

template <class Engine, class Value>
rngprobe_generator table_of(const char *name, const char *keys, uint32_t type) {
    rngprobe_generator table = {};
    table.name = name;
    table.keys = keys;
    table.value_type = type;
    table.create = [](const rngprobe_setup *setup, char *error) -> void * {
        Engine *made = nullptr;
        guarded(error, [&] { made = make<Engine>(setup); });
        return made;
    };
    table.fill = [](void *state, void *out, size_t count, char *error) {
        auto next = [state] { return static_cast<Value>((*static_cast<Engine *>(state))()); };
        return guarded(error, [&] { std::generate_n(static_cast<Value *>(out), count, next); });
    };
    table.destroy = [](void *state) { delete static_cast<Engine *>(state); };
    return table;
}

template <class Engine> rngprobe_generator engine(const char *name, const char *keys = nullptr) {
    if constexpr (std::is_floating_point_v<decltype(std::declval<Engine &>()())>) {
        return table_of<Engine, double>(name, keys, RNGPROBE_F64);
    } else {
        auto table = Engine::max() <= UINT32_MAX ? table_of<Engine, uint32_t>(name, keys, RNGPROBE_U32)
                                                 : table_of<Engine, uint64_t>(name, keys, RNGPROBE_U64);
        table.range = [](void *, uint64_t *min, uint64_t *max) {
            *min = Engine::min();
            *max = Engine::max();
        };
        return table;
    }
}

} // namespace rngprobe
