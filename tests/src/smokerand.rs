//! The plugin that runs a library compiled for SmokeRand.

use crate::support::{c_plugin, classics, rust_plugin, with_paths};

fn source(keys: &str) -> String {
    let stand_in = c_plugin("tests/fixtures/for_smokerand.c", "FOR_SMOKERAND");
    format!("{}:library={stand_in}{keys}", rust_plugin("smokerand"))
}

fn values(keys: &str) -> Vec<u64> {
    let emitted = with_paths("emit {} --numbers 99 --as native", &[&source(keys)]).exits(0);
    emitted.text().lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn it_gives_the_librarys_numbers_at_their_width() {
    let step = |x: u64| [x ^ x << 13].map(|x| x ^ x >> 7).map(|x| x ^ x << 17)[0];
    let whole = values("");
    for pair in whole.windows(2) {
        assert_eq!(pair[1], step(pair[0]));
    }
    let low_halves: Vec<u64> = whole.iter().map(|value| value & 0xFFFF_FFFF).collect();
    assert_eq!(values(",param=narrow"), low_halves);
    assert_ne!(whole, values(",seed=2"));
    with_paths("check-plugin {}", &[&source("")]).exits(0);
    with_paths("run {} --battery quick --fail-fast", &[&source("")]).exits(1);
}

#[test]
fn a_wrong_library_or_parameter_is_named() {
    let plugin = rust_plugin("smokerand");
    with_paths("emit {}", &[&plugin]).refuses("library=");
    with_paths("emit {}:library=nowhere.so", &[&plugin]).refuses("no such file");
    with_paths("emit {}", &[&format!("{plugin}:library={}", classics())]).refuses("gen_getinfo");
    with_paths("emit {}", &[&source(",param=other")]).refuses("check param=");
}
