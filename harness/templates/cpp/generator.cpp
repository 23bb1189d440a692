// Put your own generator in place of this class. Any engine of <random> will do as it is.
#include <cstdint>

#include "plugin.hpp"

// The top half of a 64-bit congruential generator, which fails.
class Engine {
    std::uint64_t x;

public:
    explicit Engine(std::uint64_t seed) : x(seed) {}
    static constexpr std::uint32_t min() { return 0; }
    static constexpr std::uint32_t max() { return UINT32_MAX; }

    // This may return a double between 0 and 1 instead, and then min and max are not needed.
    std::uint32_t operator()() {
        x = x * 6364136223846793005u + 1;
        return static_cast<std::uint32_t>(x >> 32);
    }
};

static const rngprobe_generator generators[] = {rngprobe::engine<Engine>("{{name}}")};
RNGPROBE_EXPORT(generators)
