//! Good numbers, saved in each of the ways that users save them. Whatever the advice then says is
//! followed, and must end in the same numbers or in a refusal that names the cause.

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder};
use proptest::prelude::*;
use rngprobe_testing::{seeded, words};

use crate::input::tests::{npy, read};

fn bytes_of(words: &[u32], value: impl Fn(u32) -> Vec<u8>) -> Vec<u8> {
    words.iter().copied().flat_map(value).collect()
}

fn little(word: u32) -> Vec<u8> {
    word.to_le_bytes().into()
}

fn double(word: u32) -> f64 {
    f64::from(word) / 4_294_967_296.0
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(entries: &[(&str, &[u8])], deflates: bool) -> Vec<u8> {
    let entry = |&(name, bytes): &(&str, &[u8])| {
        let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(bytes).unwrap();
        let packed = if deflates { encoder.finish().unwrap() } else { bytes.to_vec() };
        let start = [b'P', b'K', 3, 4, 20, 0, 0, 0, 8 * u8::from(deflates), 0, 0, 0, 0, 0];
        let sizes =
            [crc32fast::hash(bytes), packed.len() as u32, bytes.len() as u32, name.len() as u32];
        [&start[..], sizes.map(u32::to_le_bytes).as_flattened(), name.as_bytes(), &packed].concat()
    };
    entries.iter().flat_map(entry).chain(*b"PK\x01\x02").collect()
}

/// Writes values of `size` bytes as Fortran's records, which hold `lengths` values in turn.
fn records(bytes: &[u8], size: usize, lengths: &[usize], marker: fn(u32) -> Vec<u8>) -> Vec<u8> {
    let mut rest = bytes;
    let mut file = Vec::new();
    for length in lengths.iter().cycle() {
        let record = rest.split_off(..(size * length).min(rest.len())).unwrap();
        file.extend([&marker(record.len() as u32), record, &marker(record.len() as u32)].concat());
        if rest.is_empty() {
            break;
        }
    }
    file
}

fn dump(bytes: &[u8], line: impl Fn(usize, &[u8]) -> String) -> Vec<u8> {
    let lines = bytes.chunks(16).enumerate().map(|(index, bytes)| line(16 * index, bytes));
    lines.chain([line(bytes.len(), &[])]).flat_map(|line| (line + "\n").into_bytes()).collect()
}

fn groups(bytes: &[u8], size: usize, group: fn(u64) -> String) -> String {
    let value = |bytes: &[u8]| bytes.iter().rev().fold(0, |all, &byte| all << 8 | u64::from(byte));
    bytes.chunks(size).map(|bytes| group(value(bytes))).collect()
}

fn letters(bytes: &[u8]) -> String {
    bytes.iter().map(|&byte| if (32..127).contains(&byte) { byte as char } else { '.' }).collect()
}

fn list(words: &[u32], between: &str) -> String {
    words.iter().map(u32::to_string).collect::<Vec<_>>().join(between)
}

const WAYS: usize = 28;

/// Saves the words in one of the ways, and returns the file with the cause that a refusal must name
/// if they cannot be had back.
fn saved(way: usize, words: &[u32], lengths: &[usize]) -> (Vec<u8>, Option<&'static str>) {
    let raw = bytes_of(words, little);
    let count = words.len();
    let doubles = bytes_of(words, |word| double(word).to_le_bytes().into());
    let big_doubles = bytes_of(words, |word| double(word).to_be_bytes().into());
    let big = |word: u32| word.to_be_bytes().to_vec();
    let array = |kind: &str, shape: &str, bytes: &[u8]| {
        npy(&format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({shape}), }}"), bytes)
    };
    let plain_array = array("<u4", &format!("{count},"), &raw);
    let as_text: String = raw.iter().map(|&byte| char::from(byte)).collect();
    let file = match way {
        0 => records(&raw, 4, lengths, little),
        1 => records(&bytes_of(words, big), 4, lengths, big),
        2 => records(&doubles, 8, lengths, little),
        3 => records(&big_doubles, 8, lengths, big),
        4 => records(&doubles, 8, lengths, |length| u64::from(length).to_le_bytes().into()),
        5 => big_doubles,
        6 => dump(&raw, |at, bytes| {
            format!("{at:07o}{}", groups(bytes, 4, |word| format!(" {word:10}")))
        }),
        7 => dump(&raw, |at, bytes| {
            format!("{at:07o}{}", groups(bytes, 2, |word| format!(" {word:06o}")))
        }),
        8 => dump(&raw, |at, bytes| {
            format!("{at:07}{}", groups(bytes, 4, |word| format!(" {:11}", word as i32)))
        }),
        9 => dump(&raw, |at, bytes| {
            format!("{at:06x}{}", groups(bytes, 8, |word| format!(" {word:016x}")))
        }),
        10 => dump(&raw, |at, bytes| {
            let text =
                if bytes.is_empty() { String::new() } else { format!("  |{}|", letters(bytes)) };
            format!("{at:08x} {}{text}", groups(bytes, 1, |byte| format!(" {byte:02x}")))
        }),
        11 => dump(&raw, |at, bytes| {
            let pairs = groups(bytes, 2, |pair| format!(" {:04x}", (pair as u16).swap_bytes()));
            if bytes.is_empty() {
                String::new()
            } else {
                format!("{at:08x}:{pairs:40}  {}", letters(bytes))
            }
        }),
        12 => STANDARD.encode(&raw).as_bytes().chunks(76).collect::<Vec<_>>().join(&b"\r\n"[..]),
        13 => URL_SAFE_NO_PAD.encode(&doubles).into(),
        14 => raw.chunks(16).flat_map(|some| (STANDARD.encode(some) + "\n").into_bytes()).collect(),
        15 => gzip(list(words, "\n").as_bytes()),
        16 => doubles.chunks(1000).flat_map(gzip).collect(),
        17 => gzip(STANDARD.encode(records(&doubles, 8, lengths, little)).as_bytes()),
        18 => zip(&[("arr_0.npy", &plain_array)], false),
        19 => zip(&[("seed.npy", &array("<u4", "", &[0; 4])), ("x.npy", &plain_array)], true),
        20 => format!(
            r#"{{"about": "a \"[1]\"", "tags": ["x"], "run": {{"x": [{}]}}, "n": 7}}"#,
            list(words, ",")
        )
        .into(),
        21 => format!("{{\n\"shape\": [{count}],\n\"x\": [\n{}\n]\n}}", list(words, ",\n")).into(),
        22 => array("=f8", &format!("{count}L,"), &doubles),
        23 => array("<u4", &format!("{}{count}", "1, ".repeat(19)), &raw),
        24 => {
            let values: String = words.iter().map(|word| format!("{word:o}\n")).collect();
            format!("{}type:\to\ncount:\t{count}\nnumbit:\t32\n{values}", "# note\n".repeat(30))
                .into()
        }
        25 => return (as_text.into(), Some("re-encoded as UTF-8")),
        26 => {
            return (String::from_utf8_lossy(&raw).bytes().collect(), Some("re-encoded as UTF-8"));
        }
        _ => {
            let marked = format!("\u{FEFF}{as_text}");
            return (marked.encode_utf16().flat_map(u16::to_le_bytes).collect(), Some("as UTF-16"));
        }
    };
    (file, None)
}

/// Reads the file again with whatever keys its notes or its error name, until they name none.
fn following_advice(file: &[u8]) -> Result<Vec<u32>, String> {
    let mut keys = String::new();
    for _ in 0..4 {
        let outcome = read(file, &keys);
        let said = match &outcome {
            Ok(found) => found.notes.join(" "),
            Err(message) => message.clone(),
        };
        let is_advice = |word: &&str| word.contains('=') && !word.ends_with('=');
        match said.split([' ', ';']).find(is_advice) {
            Some(advice) => keys = advice.to_owned(),
            None => return outcome.map(|found| found.words),
        }
    }
    panic!("the advice goes round in a circle: {keys}")
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    #[ignore = "takes long"]
    fn advice_leads_to_the_same_numbers_or_to_the_cause(
        seed: u64,
        count in prop_oneof![200..600_usize, 20_000..40_000_usize],
        lengths in prop::collection::vec(prop_oneof![1..4_usize, 4..500_usize, 9000..50_000_usize], 1..4),
    ) {
        let words = words("chacha20", seed, count);
        for way in 0..WAYS {
            let (file, cause) = saved(way, &words, &lengths);
            match (following_advice(&file), cause) {
                (Err(message), Some(cause)) => prop_assert!(message.contains(cause), "{way}: {message}"),
                (found, _) => prop_assert_eq!(found.as_ref(), Ok(&words), "{}", way),
            }
        }
    }

    #[test]
    fn no_damage_to_a_packed_file_panics(seed: u64, changes: [(prop::sample::Index, u8); 3], cut: prop::sample::Index) {
        for way in 0..WAYS {
            let (mut file, _) = saved(way, &words("chacha20", seed, 200), &[30]);
            for (at, byte) in &changes {
                *at.get_mut(&mut file[..100]) = *byte;
            }
            for file in [&file[..], &file[..cut.index(file.len())]] {
                match read(file, "") {
                    Ok(found) => prop_assert!(found.words.len() < 10_000),
                    Err(message) => prop_assert!(!message.is_empty()),
                }
            }
        }
    }
}

#[test]
fn what_is_past_a_limit_or_damaged_is_refused_with_its_cause() {
    let raw = bytes_of(&words("chacha20", 1, 1000), little);
    let od = dump(&raw, |at, bytes| {
        format!("{at:07o}{}", groups(bytes, 4, |word| format!(" {word:08x}")))
    });
    let mut bad_marker = records(&raw.repeat(30), 4, &[100], little);
    bad_marker[250 * 408 + 404] ^= 1;
    for (file, cause) in [
        ((0..5).fold(raw.clone(), |bytes, _| gzip(&bytes)), "packed more than 4 times"),
        (gzip(&[]).repeat(300_000), "held no value, so reading stopped"),
        (gzip(&[&b"4000000000 2 "[..], &vec![b' '; 1 << 24]].concat()), "which is the limit"),
        (gzip(&raw)[..3000].to_vec(), "gzip, and is cut short"),
        (zip(&[("sheet.xml", &raw)], true), "as .xlsx files are"),
        ([&od[..44 * 100], &od[44 * 101..]].concat(), "line 101 of the dump has the wrong offset"),
        (bad_marker, "record 251 does not end with its length"),
        (b"31415926535897932384626433832795028841971693993751".into(), "max=9"),
    ] {
        let message = read(file, "").err().unwrap_or_else(|| panic!("{cause}"));
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn repeated_lines_headers_and_digits_are_understood() {
    let od = "0000000 00000001 00000002\n0000010 00000003 00000003\n*\n0000040 00000004\n0000044\n";
    assert_eq!(read(od, "").unwrap().words, [1, 2, 3, 3, 3, 3, 3, 3, 4]);
    assert_eq!(read(od.replace('\n', "\r"), "").unwrap().words.len(), 9);
    let quoted = "// a note\n{\"tags\": [\"\", \"a\"], \"x\": [\"7\", \"4000000000\"]}";
    assert_eq!(read(quoted, "").unwrap().words, [7, 4_000_000_000]);
    assert!(read("{\"x\": [NaN, 0.5, 0.25]}", "").unwrap_err().contains("'NaN'"));
    let words = words("chacha20", 1, 300);
    let doubles = bytes_of(&words, |word| double(word).to_le_bytes().into());
    let file =
        [records(&little(300), 4, &[1], little), records(&doubles, 8, &[300], little)].concat();
    assert_eq!(read(file, "format=f64").unwrap().words, words);
    let one_by_one = read("3 1 4 1 5 9 2 6 5 3", "max=9").unwrap().words;
    for digits in ["3141592653", "3.1415\n92653\n", "31415 92653"] {
        assert_eq!(read(digits, "max=9").unwrap().words, one_by_one, "{digits}");
    }
}

fn array_of(words: &[u32]) -> Vec<u8> {
    let header =
        format!("{{'descr': '<u4', 'fortran_order': False, 'shape': ({},), }}", words.len());
    npy(&header, &bytes_of(words, little))
}

/// Python's zipfile sets a flag and writes the checksum and the lengths last when it cannot seek.
#[test]
fn an_archive_that_was_written_to_a_pipe_is_read_and_checked() {
    let words = words("chacha20", 1, 1000);
    for deflates in [false, true] {
        let entry = |name: &str, words: &[u32]| {
            let mut entry = zip(&[(name, &array_of(words))], deflates);
            entry.truncate(entry.len() - 4);
            let description = entry[14..26].to_vec();
            entry[6] = 8;
            entry[14..26].fill(0);
            [&entry[..], b"PK\x07\x08", &description].concat()
        };
        let mut file = [entry("x.npy", &words), entry("y.npy", &words[500..])].concat();
        assert_eq!(read(&file, "").unwrap().words, words);
        assert_eq!(read(&file, "array=y").unwrap().words, words[500..]);
        assert!(read(file.repeat(2), "").unwrap_err().contains("'x' twice"));
        file[2000] ^= 1;
        assert!(read(&file, "").unwrap_err().contains("damaged"));
    }
}

#[test]
fn archives_are_read_as_their_own_programs_read_them() {
    let words = words("chacha20", 1, 1000);
    let array = array_of(&words);
    let twice = zip(&[("x.npy", &array_of(&words[..99])), ("x.npy", &array)], true);
    assert_eq!(read(twice, "").unwrap().words, words);

    // zip -fz puts a field of times before that of zip64.
    let mut forced = zip(&[("x.npy", &array)], false);
    let length = (array.len() as u64).to_le_bytes();
    let extra = [&b"UT\x01\0\0\x01\0\x10\0"[..], &length, &length].concat();
    forced[18..26].fill(0xFF);
    forced[28] = extra.len() as u8;
    forced.splice(35..35, extra);
    assert_eq!(read(forced, "").unwrap().words, words);

    let padded = [gzip(&array), vec![0; 512]].concat();
    for keys in ["", "format=npy"] {
        assert_eq!(read(&padded, keys).unwrap().words, words);
    }
}

/// The first bytes are those that each kind's own program writes.
#[test]
fn a_file_of_another_kind_is_refused_by_name() {
    let raw = bytes_of(&words("chacha20", 1, 1000), little);
    let tar = [&[0; 257][..], b"ustar\x0000"].concat();
    for (start, name) in [
        (&b"\x5D\0\0\x04\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0"[..], "lzma"),
        (b"\x04\x22\x4D\x18", "lz4"),
        (b"\x50\x2A\x4D\x18\x04\0\0\0", "zstd"),
        (b"BZh11AY&SY", "bzip2 -dc"),
        (&tar, "tar -xOf"),
        (b"\x80\x04\x95\x89\0\0\0\0\0\0\0", "pickle"),
        (b"\x80\x02cnumpy.core", "pickle"),
        (b"MATLAB 5.0 MAT-file", "loadmat"),
        (b"\x89HDF\r\n\x1A\n", "HDF5"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"X\n\0\0\0\x03", "RDS"),
        (b"RIFF\x24\x10\0\0WAVE", "WAV"),
    ] {
        let file = [start, &raw].concat();
        assert!(read(&file, "").unwrap_err().contains(name), "{name}");
        assert!(read(gzip(&file), "").unwrap_err().contains(name), "{name}");
        assert_eq!(read(&file, "unpack=no").unwrap().words.len(), file.len() / 4);
    }
}

#[test]
fn a_record_of_the_count_is_left_out() {
    let words: Vec<u32> = words("chacha20", 1, 600).iter().map(|word| word >> 8 << 8).collect();
    let singles = bytes_of(&words, |word| (double(word) as f32).to_le_bytes().into());
    let doubles = bytes_of(&words, |word| double(word).to_le_bytes().into());
    for count in [little(600), 600_u64.to_le_bytes().into(), [little(20), little(30)].concat()] {
        for (values, keys) in [
            (records(&singles, 4, &[600], little), "format=f32"),
            (records(&singles, 4, &[1], little), "format=f32"),
            (records(&doubles, 8, &[600], little), "dist=uniform"),
            (records(&bytes_of(&words, little), 4, &[100], little), ""),
        ] {
            let file = [records(&count, 1, &[8], little), values].concat();
            assert_eq!(read(file, keys).unwrap().words, words, "{keys}");
        }
    }
}

#[test]
fn a_count_in_the_record_of_its_values_is_left_out() {
    let words = words("chacha20", 1, 600);
    let doubles = bytes_of(&words, |word| double(word).to_le_bytes().into());
    for count in [little(300), 300_u64.to_le_bytes().into()] {
        let record = |values: &[u8]| records(&[&count, values].concat(), 1, &[9999], little);
        let file: Vec<u8> = doubles.chunks(2400).flat_map(record).collect();
        assert_eq!(read(file, "format=f64").unwrap().words, words);
    }
    assert!(read(doubles, "format=u64,dist=normal").unwrap_err().contains("pass format=f64"));
}

#[test]
fn an_array_is_found_however_much_json_stands_before_it() {
    let words = words("chacha20", 1, 300);
    for before in ["\"a\", ".repeat(20_000), "\"a\",\n".repeat(300_000)] {
        let object = format!("{{\"tags\": [{before}\"b\"], \"v\": [{}]}}", list(&words, ",\n"));
        for keys in ["", "array=v"] {
            assert_eq!(read(&object, keys).unwrap().words, words);
        }
    }
}

#[test]
fn the_short_end_of_a_little_endian_dump_is_read() {
    let xxd = "00000000: 400de494a3f41a46 400894dfd6ee0275  F......@u......@\n\
               00000010:         ebec762e                   .v..\n";
    let words = [0xA3F4_1A46, 0x400D_E494, 0xD6EE_0275, 0x4008_94DF, 0xEBEC_762E];
    assert_eq!(read(xxd, "").unwrap().words, words);
    let od = " 4000000000 17\n 0 0\n*\n 3000000000 5\n";
    assert!(read(od, "").unwrap_err().contains("od -v"));
}

/// Small integers often equal a word a little further on.
#[test]
fn narrow_or_stuck_integers_are_not_taken_for_records() {
    for (seed, bits) in (0..300).zip([1, 2, 3, 4, 8, 12].into_iter().cycle()) {
        let narrow = bytes_of(&words("chacha20", seed, 20_000), |word| little(word >> (32 - bits)));
        assert_eq!(read(narrow, "").unwrap().words.len(), 20_000, "{seed}");
    }
    for stuck in [0, 4, 8] {
        assert_eq!(read(little(stuck).repeat(30_000), "").unwrap().words.len(), 30_000);
    }
}
