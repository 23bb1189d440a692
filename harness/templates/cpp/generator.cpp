// Put your own generator in place of this class. Any engine of <random> will do as it is.
#include <cstdint>

#include "plugin.hpp"

// The top half of a 64-bit congruential generator, which fails.
class Engine {
    std::uint64_t x;
    long long shift;

public:
    // A constant that comes from a key can be set as in lib{{name}}.so:shift=20, and
    // `rngprobe compare --sweep shift=0..32` tries every value. Without keys, take the seed alone.
    Engine(std::uint64_t seed, rngprobe::Keys keys)
        : x(seed), shift(keys.whole("shift", /* usual */ 32, /* least */ 0, /* most */ 32)) {}
    static constexpr std::uint32_t min() { return 0; }
    static constexpr std::uint32_t max() { return UINT32_MAX; }

    // This may return a double between 0 and 1 instead, and then min and max are not needed.
    std::uint32_t operator()() {
        x = x * 6364136223846793005u + 1;
        return static_cast<std::uint32_t>(x >> shift);
    }
};

// After the name come all the keys that it reads, as "shift,rounds".
static const rngprobe_generator generators[] = {rngprobe::engine<Engine>("{{name}}", "shift")};
RNGPROBE_EXPORT(generators)
