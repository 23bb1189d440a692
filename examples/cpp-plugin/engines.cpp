// Any engine with the interface of those in <random>. Add yours to the list at the end.
//
//     rngprobe new-plugin engines --language cpp
//     cp engines.cpp engines/generator.cpp && make -C engines
//     rngprobe run engines/libengines.so:name=ranlux24
#include <random>

#include "plugin.hpp"

using rngprobe::engine;

static const rngprobe_generator generators[] = {
    engine<std::minstd_rand0>("minstd_rand0"), engine<std::minstd_rand>("minstd_rand"),
    engine<std::mt19937>("mt19937"),           engine<std::mt19937_64>("mt19937_64"),
    engine<std::ranlux24>("ranlux24"),         engine<std::ranlux48>("ranlux48"),
    engine<std::knuth_b>("knuth_b"),
};
RNGPROBE_EXPORT(generators)
