// Any engine with the interface of those in <random>. Add yours to the list at the end.
//
//     c++ -O2 -shared -fPIC -I ../../sdk/include engines.cpp -o libengines.so
//     rngprobe run ./libengines.so:name=ranlux24
#include <algorithm>
#include <cstdio>
#include <exception>
#include <random>
#include <type_traits>

#include "rngprobe.h"

namespace {

// No exception may cross into the harness.
template <class Work> int32_t guarded(char *error, Work work) {
    try {
        work();
        return RNGPROBE_OK;
    } catch (const std::exception &cause) {
        std::snprintf(error, RNGPROBE_ERROR_SIZE, "%s", cause.what());
        return RNGPROBE_FAILED;
    }
}

template <class Engine> rngprobe_generator engine(const char *name) {
    using Value = typename std::conditional<Engine::max() <= UINT32_MAX, uint32_t, uint64_t>::type;
    rngprobe_generator table = {};
    table.name = name;
    table.value_type = sizeof(Value) == 4 ? RNGPROBE_U32 : RNGPROBE_U64;
    table.create = [](const rngprobe_setup *setup, char *error) -> void * {
        Engine *made = nullptr;
        guarded(error, [&] { made = new Engine(setup->seed); });
        return made;
    };
    table.range = [](void *, uint64_t *min, uint64_t *max) {
        *min = Engine::min();
        *max = Engine::max();
    };
    table.fill = [](void *state, void *out, size_t count, char *error) {
        auto next = [state] { return static_cast<Value>((*static_cast<Engine *>(state))()); };
        return guarded(error, [&] { std::generate_n(static_cast<Value *>(out), count, next); });
    };
    table.destroy = [](void *state) { delete static_cast<Engine *>(state); };
    return table;
}

const rngprobe_generator generators[] = {
    engine<std::minstd_rand0>("minstd_rand0"), engine<std::minstd_rand>("minstd_rand"),
    engine<std::mt19937>("mt19937"),           engine<std::mt19937_64>("mt19937_64"),
    engine<std::ranlux24>("ranlux24"),         engine<std::ranlux48>("ranlux48"),
    engine<std::knuth_b>("knuth_b"),
};

} // namespace

RNGPROBE_EXPORT(generators)
