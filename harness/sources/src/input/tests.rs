use std::io::Write;

use proptest::prelude::*;
use rngprobe_testing::{seeded, words};

use super::origin::Input;
use crate::resolved::{Origin, ResolvedSource};

/// All that reading a file gave.
#[derive(Debug)]
pub(crate) struct Contents {
    pub words: Vec<u32>,
    /// The line that says how the file was understood.
    pub reading: String,
    pub notes: Vec<String>,
}

/// Writes `bytes` to a file and reads all of that with these `keys`, or returns the error's
/// message.
pub(crate) fn read(bytes: impl AsRef<[u8]>, keys: &str) -> Result<Contents, String> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes.as_ref()).unwrap();
    let read = || {
        let mut stream =
            ResolvedSource::resolve(&format!("{}:{keys}", file.path().display()))?.open(1)?;
        let mut all = Vec::new();
        let mut words = [0; 333];
        while let count @ 1.. = stream.read_numbers(&mut words, None)? {
            all.extend(&words[..count]);
        }
        let remarks = stream.remarks().get();
        let reading = remarks.reading.clone().unwrap();
        anyhow::Ok(Contents { words: all, reading, notes: remarks.notes.clone() })
    };
    read().map_err(|error| format!("{error:#}"))
}

fn real(word: u32) -> f64 {
    (f64::from(word) + 0.5) / 4_294_967_296.0
}

fn lines(words: &[u32], line: impl Fn(usize, u32) -> String) -> String {
    words.iter().enumerate().map(|(index, &word)| line(index, word) + "\n").collect()
}

fn joined(words: &[u32], form: fn(u32) -> String, between: &str) -> String {
    words.iter().map(|&word| form(word)).collect::<Vec<_>>().join(between)
}

#[test]
fn what_languages_and_tools_print_is_read() {
    let words = words("chacha20", 1, 600);
    let decimal: fn(u32) -> String = |word| word.to_string();
    let double: fn(u32) -> String = |word| real(word).to_string();
    let rows = |width, form, between, open: &str, close: &str| -> String {
        words
            .chunks(width)
            .map(|row| format!("{open}{}{close}\n", joined(row, form, between)))
            .collect()
    };
    for text in [
        lines(&words, |_, word| (word as i32).to_string()),
        lines(&words, |_, word| format!("{word:08X}")),
        lines(&words, |_, word| format!("{word:b}")),
        lines(&words, |_, word| format!("{word:032b}")),
        lines(&words, |_, word| format!("{:.18e}", f64::from(word))),
        lines(&words, |_, word| format!("{word}.0")),
        lines(&words, |index, word| format!("draw {index}: {word}")),
        lines(&words, |index, word| format!("2024-01-01 00:00:{index},\"a, b\",{}", real(word))),
        lines(&words, |index, word| format!("{}\t{word}  # note", index as f64 / 10.0)),
        lines(&words, |index, word| format!(";{index};{:E};", real(word)).replace('.', ",")),
        lines(&words, |index, word| {
            format!("\"{index}\",\"{}\"", real(word).to_string().replace('.', ","))
        }),
        "Wert\n".to_owned() + &lines(&words, |_, word| real(word).to_string().replace('.', ",")),
        ",0\n".to_owned() + &lines(&words, |index, word| format!("{index},{word}")),
        "0\n".to_owned() + &lines(&words, |_, word| double(word)),
        "0,1,2\n".to_owned() + &rows(3, decimal, ",", "", ""),
        "a\n".to_owned() + &lines(&words, |_, word| decimal(word)),
        "\"V1\",\"V2\"\n".to_owned() + &rows(2, double, ",", "", ""),
        "\"x\"\n".to_owned() + &lines(&words, |index, word| format!("\"{index}\" {word}")),
        "type: o\ncount: 600\nnumbit: 31\n".to_owned()
            + &lines(&words, |_, word| format!("{word:o}")),
        format!("[{}]", joined(&words, double, ", ")),
        format!("[{}]", joined(&words, decimal, ",")),
        format!("[{}]", joined(&words, |word| format!("np.float64({})", real(word)), ", ")),
        format!(
            "{{\n  \"seed\": 1,\n  \"values\": [\n    {}\n  ]\n}}",
            joined(&words, decimal, ",\n    ")
        ),
        format!("array([{}], dtype=uint32)", joined(&words, decimal, ", ")),
        format!("uint32_t x[] = {{\n{}}};", rows(7, |word| format!("{word:#x}u"), ", ", "  ", ",")),
        format!("[{}]", rows(4, double, " ", "[", "]")),
        words
            .chunks(7)
            .enumerate()
            .map(|(row, some)| format!("[{}] {}\n", 7 * row + 1, joined(some, double, " ")))
            .collect(),
        rows(5, decimal, " | ", "| ", " |"),
        joined(&words, |word| format!("{word:08x}"), ""),
        joined(&words, |word| format!("{word:032b}"), ""),
        joined(
            &words,
            |word| format!("{word:032b}").chars().flat_map(|bit| [bit, '\n']).collect(),
            "",
        ),
    ] {
        let start = &text[..120];
        let found = read(&text, "").unwrap_or_else(|message| panic!("{message} for {start:?}"));
        assert_eq!(found.words, words, "{} for {start:?}", found.reading);
    }
}

#[test]
fn what_is_ambiguous_or_bad_is_named_with_its_line_and_the_key() {
    let words = words("chacha20", 1, 2000);
    let with_bad = |line: usize, bad: &str| {
        lines(
            &words,
            |index, word| if index + 1 == line { bad.to_owned() } else { real(word).to_string() },
        )
    };
    let pairs =
        lines(&words, |index, word| format!("{},{}", real(word), real(words[1999 - index])));
    for (text, causes) in [
        (with_bad(7, "NaN"), ["line 7", "'NaN'"]),
        (
            "i,x\n0,abc\n".to_owned()
                + &lines(&words, |index, word| format!("{},{word}", index + 1)),
            ["line 2", "'abc'"],
        ),
        (with_bad(2, "\x1B[1m0.5\x1B[0m"), ["line 2", "not a real number"]),
        (with_bad(1, "*****"), ["line 1", "skip="]),
        (with_bad(2000, "1.5"), ["line 2000", "not between 0 and 1"]),
        (with_bad(9, "#N/A"), ["line 9", "#N/A"]),
        (with_bad(9, "-0.25").replace('\n', "\r"), ["line 9", "-0.25"]),
        (with_bad(9, "0.5x").replace('\n', "\r\n"), ["line 9", "0.5x"]),
        (with_bad(9, &"1".repeat(5000)), ["line 9", "limit of 4096"]),
        (with_bad(9, &" ".repeat(1 << 19)), ["line 9", "limit"]),
        ("title ".repeat(1 << 16) + "\n1\n2\n", ["no line of numbers", "limit"]),
        (lines(&words, |_, word| (word % 6 + 1).to_string()), ["from 1 (line", "min= and max="]),
        (lines(&words, |_, word| (word % 1_000_000_000).to_string()), ["unclear", "min= and max="]),
        (lines(&words[..200], |_, word| (word >> 1).to_string()), ["unclear", "bits=31"]),
        (
            lines(&words, |_, word| format!("{:.2E}", f64::from(word))),
            ["lost their last digits", "in full"],
        ),
        (lines(&words, |_, word| format!("{word};{}", real(word))), ["line 1", "column=2"]),
        (lines(&words, |_, word| format!("42 {word}")), ["line 1", "column=2"]),
        ("mt,pcg\n".to_owned() + &pairs, ["line 2", "column=all"]),
        (
            lines(
                &words,
                |index, word| if index == 4 { "4,".to_owned() } else { format!("{index},{word}") },
            ),
            ["line 5", "no value"],
        ),
        (
            lines(&words, |index, word| {
                format!("{index},{word}{}", if index == 4 { ",7" } else { "" })
            }),
            ["line 5", "more columns"],
        ),
    ] {
        let message = read(&text, "").err().unwrap_or_else(|| panic!("{causes:?}"));
        for cause in causes {
            assert!(message.contains(cause), "{message}");
        }
    }
    let named = "mt,pcg\n".to_owned() + &pairs;
    assert_eq!(read(&named, "column=MT").unwrap().words, words);
    let reversed: Vec<u32> = words.iter().rev().copied().collect();
    assert_eq!(read(&named, "column=2").unwrap().words, reversed);
    assert_eq!(read(&named, "column=all").unwrap().words.len(), 4000);
    assert!(read(&named, "column=3").unwrap_err().contains("no column '3'"));
    assert_eq!(read("2000\n".to_owned() + &with_bad(0, ""), "skip=1").unwrap().words, words);
}

#[test]
fn the_range_of_integers_is_found_or_declared() {
    let words = words("chacha20", 1, 70_000);
    let reading = |form: fn(u32) -> i128, keys| {
        read(lines(&words, |_, word| form(word).to_string()), keys).map(|found| found.reading)
    };
    assert!(reading(|word| (word >> 1).into(), "").unwrap().ends_with("of 31 bits"));
    assert!(reading(|word| (word as i16).into(), "").unwrap().ends_with("of 16 bits, signed"));
    assert!(
        reading(|word| (i64::from(word as i32) << 32).into(), "")
            .unwrap()
            .ends_with("of 64 bits, signed")
    );
    assert_eq!(
        read("-2 -1 0 1", "min=-2,max=1").unwrap().words,
        [1, 3, 5, 7].map(|eighths| eighths << 29)
    );
    let late =
        lines(&words, |index, word| if index == 69_000 { u32::MAX } else { word >> 1 }.to_string());
    assert!(read(late, "").unwrap_err().contains("line 69001: 4294967295 is outside"));
    assert_eq!(read("0.000000 1.000000", "").unwrap().words, [0, u32::MAX]);
}

pub(crate) fn npy(header: &str, data: &[u8]) -> Vec<u8> {
    [
        b"\x93NUMPY\x01\x00",
        &(header.len() as u16 + 1).to_le_bytes()[..],
        header.as_bytes(),
        b"\n",
        data,
    ]
    .concat()
}

#[test]
fn numpy_arrays_of_every_type_and_order_are_read() {
    let words = words("chacha20", 1, 1200);
    type Case = (&'static str, u32, fn(u32) -> Vec<u8>);
    let cases: [Case; 9] = [
        ("b1", 1, |word| vec![(word >> 31) as u8]),
        ("i1", 8, |word| vec![(word >> 24) as u8]),
        ("u2", 16, |word| ((word >> 16) as u16).to_le_bytes().into()),
        ("i4", 32, |word| word.to_le_bytes().into()),
        ("i8", 31, |word| u64::from(word >> 1).to_le_bytes().into()),
        ("u8", 32, |word| (u64::from(word) << 32).to_le_bytes().into()),
        ("f2", 10, |word| half::f16::from_f64(f64::from(word >> 22) / 1024.0).to_le_bytes().into()),
        ("f4", 24, |word| ((word >> 8) as f32 / 16_777_216.0).to_le_bytes().into()),
        ("f8", 32, |word| real(word).to_le_bytes().into()),
    ];
    for ((kind, bits, bytes), order) in
        cases.into_iter().flat_map(|case| [(case, '<'), (case, '>')])
    {
        let ordered = |&word: &u32| {
            if order == '<' { bytes(word) } else { bytes(word).into_iter().rev().collect() }
        };
        let header =
            format!("{{'descr': '{order}{kind}', 'fortran_order': False, 'shape': (300, 4), }}");
        let data: Vec<u8> = words.iter().flat_map(ordered).collect();
        let found = read(npy(&header, &data), "").unwrap().words;
        let leading =
            |words: &[u32]| -> Vec<u32> { words.iter().map(|word| word >> (32 - bits)).collect() };
        assert_eq!(leading(&found), leading(&words), "{order}{kind}");
    }
    let refusal = |header: &str| read(npy(header, &[0; 64]), "").unwrap_err();
    assert!(
        refusal("{'descr': '<c16', 'fortran_order': False, 'shape': (4,), }")
            .contains("no plain array")
    );
    assert!(refusal(&"[".repeat(5000)).contains("no plain array"));
    assert!(refusal(&" ".repeat(20_000)).contains("above the limit"));
}

fn encoded(text: &str, encoding: usize) -> Vec<u8> {
    let marked = format!("\u{FEFF}{text}");
    match encoding {
        0 => text.into(),
        1 => marked.into(),
        2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        3 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_mix_of_the_usual_habits_is_read(
        (seed, count, width, form, encoding) in (any::<u64>(), 100..400_usize, 1..6_usize, 0..6_usize, 0..5_usize),
        (has_index, is_quoted, has_blank_lines, ends_its_last_line) in any::<(bool, bool, bool, bool)>(),
        separator in prop::sample::select(&[" ", "   ", "\t", ";", "; ", "|", ",", ", "][..]),
        line_end in prop::sample::select(&["\n", "\r\n", "\r"][..]),
        title in prop::sample::select(&["", "# seed 5", "Zufallszahlen für den Monat März neu gezogen am Abend", "count: 100"][..]),
    ) {
        let words = words("chacha20", seed, count);
        let cell = |&word: &u32| match form {
            0 => word.to_string(),
            1 => (word as i32).to_string(),
            2 => format!("{word:#x}"),
            3 => format!("{:.15E}", real(word)).replace('E', "D"),
            4 if is_quoted || !separator.contains(',') => real(word).to_string().replace('.', ","),
            _ => real(word).to_string(),
        };
        let row = |(index, words): (usize, &[u32])| {
            let mut cells: Vec<String> = words.iter().map(cell).collect();
            if has_index {
                cells.insert(0, index.to_string());
            }
            let quote = if is_quoted { "\"" } else { "" };
            let cells: Vec<String> = cells.iter().map(|cell| format!("{quote}{cell}{quote}")).collect();
            cells.join(separator)
        };
        let mut rows = vec![title.to_owned()];
        rows.extend(words.chunks(width).enumerate().map(row));
        let mut text = rows.join(&line_end.repeat(if has_blank_lines { 2 } else { 1 }));
        if ends_its_last_line {
            text += line_end;
        }
        prop_assert_eq!(read(encoded(&text, encoding), "").map(|found| found.words), Ok(words), "{}", text);
    }

    #[test]
    fn no_input_panics_or_gives_more_words_than_it_has_bytes(
        text in "(\u{FEFF}|\u{93}NUMPY)?([0-9]{1,20}|0\\.[0-9]{1,9}|[-+.,;eEdDx#\"\\[\\] \t\r\n]|\n|NaN|é){0,80}",
        keys in prop::sample::select(&["", "format=text", "column=2", "column=all", "bits=64", "min=-5,max=5", "format=bits", "skip=2", "shift=3"][..]),
        encoding in 0..5_usize,
    ) {
        let bytes = encoded(&text, encoding);
        match read(&bytes, keys) {
            Ok(found) => prop_assert!(found.words.len() <= bytes.len()),
            Err(message) => prop_assert!(!message.is_empty()),
        }
    }

    #[test]
    fn any_spec_is_resolved_whole_or_named_in_the_error(
        spec in "(r250|stdin|-|exec:|gfsr|é|/no/such)?([:,= ]|every|bits|min|label|format|u8|-?[0-9]{1,21}|2\\^[0-9]{1,3}|1e99|é){0,9}",
    ) {
        match ResolvedSource::resolve(&spec) {
            Ok(source) => prop_assert_eq!(source.spec, spec),
            Err(error) => prop_assert_eq!(error.to_string(), spec),
        }
    }

    #[test]
    fn a_programs_line_keeps_its_colons(line in "echo [a-z]{1,5}(:[/0-9A-Z]{0,4}(=1)?){0,3}", label in "[a-z]{1,8}") {
        let spec = format!("exec:{line}:format=u8,label={label}");
        let source = ResolvedSource::resolve(&spec).unwrap();
        let Origin::Input(Input::Program(found), _) = &source.origin else { panic!("{spec}") };
        prop_assert_eq!(found, &line);
        prop_assert_eq!(&source.label, &label);
        prop_assert_eq!(ResolvedSource::resolve(&format!("exec:{line}")).unwrap().keys.pairs().count(), 0);
    }
}
