use std::io::Write;

use rngprobe_testing::words;

use super::resolved::ResolvedSource;
use super::stream::NativeForm;

/// Returns the first `count` of a source's own values.
fn natives(spec: &str, count: usize) -> Vec<u64> {
    let mut stream = ResolvedSource::resolve(spec).unwrap().open(1).unwrap();
    let mut lines = Vec::new();
    let mut read = 0;
    while read < count {
        read += stream.read_native(count - read, NativeForm::Text, &mut lines).unwrap();
    }
    String::from_utf8(lines).unwrap().lines().map(|line| line.parse().unwrap()).collect()
}

/// Returns all the words of a file, read `piece` at a time.
fn of_file(bytes: &[u8], keys: &str, piece: usize) -> anyhow::Result<Vec<u32>> {
    let mut file = tempfile::Builder::new().prefix("a:b").tempfile().unwrap();
    file.write_all(bytes).unwrap();
    let mut stream =
        ResolvedSource::resolve(&format!("{}:{keys}", file.path().display()))?.open(1)?;
    let mut all = Vec::new();
    let mut words = vec![0; piece];
    loop {
        match stream.read_numbers(&mut words, None)? {
            0 => return Ok(all),
            count => all.extend(&words[..count]),
        }
    }
}

#[test]
fn every_keeps_the_first_of_each_k() {
    // One generator that jumps and one that cannot.
    for name in ["ggl", "r250"] {
        let all = words(name, 1, 400_000);
        for step in [2, 3, 7, 4095, 4096, 4097, 9000] {
            let kept: Vec<u32> = all.iter().copied().step_by(step).collect();
            assert_eq!(
                words(&format!("{name}:every={step}"), 1, kept.len()),
                kept,
                "{name} {step}"
            );
        }
    }
}

#[test]
fn views_show_the_bits_they_name() {
    let values = natives("splitmix64", 5000);
    let each =
        |word: fn(u64) -> u64| values.iter().map(|&value| word(value) as u32).collect::<Vec<_>>();
    let high = each(|value| value >> 32);
    let low = each(|value| value);
    let pairs =
        |a: &[u32], b: &[u32]| a.iter().zip(b).flat_map(|(&a, &b)| [a, b]).collect::<Vec<_>>();
    assert_eq!(words("splitmix64:view=high", 1, 5000), high);
    assert_eq!(words("splitmix64:view=low", 1, 5000), low);
    assert_eq!(
        words("splitmix64:view=reversed", 1, 5000),
        each(|value| value.reverse_bits() >> 32)
    );
    assert_eq!(words("splitmix64:view=split", 1, 10_000), pairs(&low, &high));
    assert_eq!(words("splitmix64:view=packed", 1, 10_000), pairs(&high, &low));
    assert_eq!(words("splitmix64:view=low,every=2", 1, 2), [low[0], low[2]]);
}

#[test]
fn narrow_sources_are_viewed_at_their_own_width() {
    // ggl begins 16807, 282475249, and the top one of the second's 31 bits is 0.
    assert_eq!(natives("ggl:view=reversed", 1), [u64::from(16807_u32.reverse_bits() >> 1)]);
    assert_eq!(words("ggl:view=packed", 1, 1), [16807 << 1]);
    for piece in [1, 3, 100] {
        let nibbles: Vec<u8> = (1..=15).chain(0..=3).collect();
        let packed = of_file(&nibbles, "format=u8,bits=4,view=packed", piece).unwrap();
        assert_eq!(packed, [0x1234_5678, 0x9ABC_DEF0]);
        let halves =
            of_file(&[1, 0, 0, 0, 2, 0, 0, 0].repeat(3), "format=u64,view=split", piece).unwrap();
        assert_eq!(halves, [1, 2].repeat(3));
    }
}

#[test]
fn every_raw_format_is_read_in_both_byte_orders() {
    let cases: [(&str, &[u8], u32); 9] = [
        ("format=u8", &[0x12], 0x1280_0000),
        ("format=u16", &0x1234_u16.to_le_bytes(), 0x1234_8000),
        ("format=u32", &0x1234_5678_u32.to_le_bytes(), 0x1234_5678),
        ("format=u64", &0x1234_5678_9ABC_DEF0_u64.to_le_bytes(), 0x1234_5678),
        ("format=f32", &0.8125_f32.to_le_bytes(), 0xD000_0000),
        ("format=f64", &(1.0_f64 / 3.0).to_le_bytes(), 0x5555_5555),
        ("format=f64,bits=4", &(1.0_f64 / 3.0).to_le_bytes(), 0x5800_0000),
        ("bits=31", &0x4000_0001_u32.to_le_bytes(), 0x8000_0003),
        ("format=u16,min=1,max=10", &3_u16.to_le_bytes(), 0x4000_0000),
    ];
    for (keys, bytes, word) in cases {
        assert_eq!(of_file(&bytes.repeat(5), keys, 2).unwrap(), [word; 5], "{keys}");
        let swapped: Vec<u8> = bytes.iter().rev().copied().collect();
        assert_eq!(of_file(&swapped, &format!("{keys},endian=big"), 2).unwrap(), [word], "{keys}");
    }
}

#[test]
fn a_value_out_of_range_is_named_with_its_place() {
    let message = |bytes: &[u8], keys| of_file(bytes, keys, 100).unwrap_err().to_string();
    assert_eq!(
        message(&[1, 6, 7, 2], "format=u8,min=1,max=6"),
        "number 3 is 7, outside the declared range 1 to 6"
    );
    let reals = [0.5, f64::NAN].map(f64::to_le_bytes);
    assert!(message(reals.as_flattened(), "format=f64").starts_with("number 2 is NaN"));
    assert!(
        message(&(-0.5_f32).to_le_bytes(), "format=f32,bits=8").starts_with("number 1 is -0.5")
    );
}

#[test]
fn numbers_in_text_are_not_taken_for_raw_bytes_unasked() {
    let text = "0.25\n0.50\n".repeat(20);
    assert_eq!(of_file(text.as_bytes(), "", 100).unwrap(), [1 << 30, 1 << 31].repeat(20));
    assert_eq!(of_file(text.as_bytes(), "format=u32", 100).unwrap().len(), 50);
}
