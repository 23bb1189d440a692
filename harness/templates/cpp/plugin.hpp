// Makes a plugin of a C++ class. You need not read or change this file.
#pragma once

#include <algorithm>
#include <cstdio>
#include <exception>
#include <type_traits>
#include <utility>

#include "rngprobe.h"

namespace rngprobe {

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

template <class Engine, class Value> rngprobe_generator table_of(const char *name, uint32_t type) {
    rngprobe_generator table = {};
    table.name = name;
    table.value_type = type;
    table.create = [](const rngprobe_setup *setup, char *error) -> void * {
        Engine *made = nullptr;
        guarded(error, [&] { made = new Engine(setup->seed); });
        return made;
    };
    table.fill = [](void *state, void *out, size_t count, char *error) {
        auto next = [state] { return static_cast<Value>((*static_cast<Engine *>(state))()); };
        return guarded(error, [&] { std::generate_n(static_cast<Value *>(out), count, next); });
    };
    table.destroy = [](void *state) { delete static_cast<Engine *>(state); };
    return table;
}

template <class Engine> rngprobe_generator engine(const char *name) {
    if constexpr (std::is_floating_point_v<decltype(std::declval<Engine &>()())>) {
        return table_of<Engine, double>(name, RNGPROBE_F64);
    } else {
        auto table = Engine::max() <= UINT32_MAX ? table_of<Engine, uint32_t>(name, RNGPROBE_U32)
                                                 : table_of<Engine, uint64_t>(name, RNGPROBE_U64);
        table.range = [](void *, uint64_t *min, uint64_t *max) {
            *min = Engine::min();
            *max = Engine::max();
        };
        return table;
    }
}

} // namespace rngprobe
