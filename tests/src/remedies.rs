//! The keys `xor=` and `omit=`, with which the papers mend their generators.

use crate::support::{classics, rngprobe, with_paths};

fn values(source: &str, count: usize) -> Vec<u64> {
    let text = rngprobe(&format!("emit {source} --numbers {count} --as native")).exits(0);
    text.text().lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn an_xor_lines_up_the_leading_bits_and_is_as_wide_as_the_wider() {
    for (first, second, shifts) in [
        ("r250", "r521:seed=7", [0, 0]),
        ("ranlux0", "lcg:a=69069;c=1;m=2^32;seed=7", [8, 0]),
        ("pcg64", "splitmix64:seed=7", [0, 0]),
        ("r250", "splitmix64:seed=7", [32, 0]),
    ] {
        let (own, others) = (values(first, 9000), values(&second.replace(';', ","), 9000));
        let plain: Vec<u64> =
            own.iter().zip(others).map(|(a, b)| a << shifts[0] ^ b << shifts[1]).collect();
        assert_eq!(values(&format!("{first}:xor={second}"), 9000), plain, "{first} and {second}");
        assert_eq!(values(&format!("{first}:xor={second},discard=8990"), 10), plain[8990..]);
    }
}

#[test]
fn an_xor_with_another_rule_cures_the_walks_and_one_with_the_same_rule_does_not() {
    let walks = "--test directed-walk:mu=31/32,rule=n,samples=1e6";
    rngprobe(&format!("run r89:xor=r521 {walks}")).exits(0);
    rngprobe(&format!("run r89:xor=r89 {walks}")).exits(1);
    let xor = rngprobe("locate r89 --time 1h --json -").first_run()["xor"].take();
    assert_eq!([&xor["with"], &xor["verdict"]], ["r521", "pass"]);
}

#[test]
fn omitting_drops_numbers_after_each_block_whether_it_reads_or_jumps() {
    let all = values("ranf", 40_000);
    let kept: Vec<u64> = all.chunks(13).flat_map(|block| block.iter().take(10)).copied().collect();
    assert_eq!(values("ranf:omit=3,after=10", 30_000), kept[..30_000]);
    assert_eq!(values("ranf:omit=3,after=10,discard=20005", 10), kept[20_005..20_015]);

    let random = values("ranf:omit=1..3,after=10", 30_000);
    let place = |index: usize| all.iter().position(|value| *value == random[index]).unwrap();
    let mut steps: Vec<usize> =
        (1..100).map(|block| place(10 * block) - place(10 * block - 10)).collect();
    steps.sort_unstable();
    steps.dedup();
    assert_eq!(steps, [11, 12, 13]);
    assert_eq!(values("ranf:omit=1..3,after=10,discard=20005", 10), random[20_005..20_015]);
}

#[test]
fn a_shift_register_can_start_from_ggl() {
    let word = |value: u64| (value << 32) / ((1 << 31) - 1);
    let ggl = values("ggl", 55);
    assert_eq!(values("gfsr:lags=55+24,start=ggl", 1), [word(ggl[0]) ^ word(ggl[31])]);
}

#[test]
fn wrong_keys_are_refused_with_their_cause() {
    rngprobe("emit r250:omit=3").refuses("go together");
    rngprobe("emit r250:omit=5..2,after=9").refuses("1..100");
    rngprobe("emit r250:xor=r251").refuses("did you mean");
    rngprobe("emit ran3:xor=ran3").refuses("power of two");
    with_paths("emit r250:xor={}", &[&classics()])
        .refuses("put a plugin, a file or a program first");
}
