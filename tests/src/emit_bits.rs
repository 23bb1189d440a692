//! `emit` into another battery: `--as raw` gives the source's own bits, and `words` says what it
//! drops or adds.

use crate::support::{rngprobe, with_input};

fn own_values(source: &str, count: usize) -> Vec<u64> {
    let native = rngprobe(&format!("emit {source} --numbers {count} --as native")).exits(0);
    native.text().lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn raw_has_every_bit_of_the_source_and_no_other() {
    for (source, width) in [
        ("xorshift128+", 64),
        ("mt19937", 32),
        ("ggl", 31),
        ("ranlux3", 24),
        ("pcg32:take=3..7", 5),
    ] {
        // More than are written in one piece.
        let values = own_values(source, 20_000);
        let bit = |at: usize| (values[at / width] >> (at % width) & 1) as u8;
        let byte = |at: usize| (0..8).map(|place| bit(8 * at + place) << place).sum();
        let expected: Vec<u8> = (0..values.len() * width / 8).map(byte).collect();
        let raw = rngprobe(&format!("emit {source} --numbers 20000 --as raw")).exits(0);
        assert!(raw.stdout == expected, "{source}");
        assert_eq!(raw.stderr, "", "{source}");
    }
    let bytes = [1, 2, 3, 4, 255, 255];
    assert_eq!(with_input("emit stdin:format=u16 --as raw", &bytes).exits(0).stdout, bytes);
}

#[test]
fn raw_says_what_it_has_to_leave_out() {
    let rolls = with_input("emit stdin:format=text,min=1,max=6 --as raw", b"2 6 3 5 4 1 4\n");
    assert_eq!(rolls.stdout, [0b00_11_10_01]);
    assert!(rolls.stderr.contains("the others are left out"), "{}", rolls.stderr);
    assert!(rolls.stderr.contains("the last 2 bits do not fill a byte"), "{}", rolls.stderr);
}

#[test]
fn words_say_what_they_drop_or_add() {
    let words = |source: &str| rngprobe(&format!("emit {source} --numbers 3")).exits(0);
    for (source, said) in [
        ("xorshift128+", "only the leading 32 of the source's 64 bits"),
        ("pcg32:take=0..15", "only 16 of each word's 32 bits, and the rest is padding"),
        ("ran3", "1000000000 values are stretched over 32 bits"),
    ] {
        let message = words(source).stderr;
        assert!(message.contains(said) && message.contains("--as raw"), "{message}");
    }
    assert_eq!(words("mt19937").stderr, "");
    let high_half = |value: &u64| ((value >> 32) as u32).to_le_bytes();
    let expected: Vec<u8> = own_values("xorshift128+", 3).iter().flat_map(high_half).collect();
    assert_eq!(words("xorshift128+").stdout, expected);
}

#[test]
fn the_list_tells_the_two_generators_of_dotnet_apart() {
    let list = rngprobe("list generators").exits(0);
    let text = list.text().split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(text.contains(".NET if it is not seeded"), "{text}");
    assert!(text.contains("Numerical Recipes; .NET's new Random(seed)"), "{text}");
}
