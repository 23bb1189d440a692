//! Tables in text and in arrays: their headers, labels and columns.

use rngprobe_testing::words;

use super::tests::{npy, read};

fn real(word: u32) -> f64 {
    f64::from(word) / 4_294_967_296.0
}

fn lines(words: &[u32], line: impl Fn(usize, u32) -> String) -> String {
    words.iter().enumerate().map(|(index, &word)| line(index, word) + "\n").collect()
}

/// Returns the same `columns` as a text, and as arrays in both orders.
fn tables(columns: &[&[f64]]) -> [Vec<u8>; 3] {
    let (height, width) = (columns[0].len(), columns.len());
    let rows: Vec<Vec<f64>> =
        (0..height).map(|row| columns.iter().map(|column| column[row]).collect()).collect();
    let array = |order: &str, values: Vec<f64>| {
        let header =
            format!("{{'descr': '<f8', 'fortran_order': {order}, 'shape': ({height}, {width}), }}");
        npy(&header, &values.iter().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>())
    };
    let text: Vec<String> = rows.iter().map(|row| format!("{row:?}")).collect();
    [text.join("\n").into(), array("False", rows.concat()), array("True", columns.concat())]
}

#[test]
fn an_array_is_read_as_the_same_table_in_text() {
    let words = words("chacha20", 1, 10_000);
    let index: Vec<f64> = (0..10_000).map(f64::from).collect();
    for value in [real, f64::from] {
        let values: Vec<f64> = words.iter().copied().map(value).collect();
        for table in tables(&[&index, &values]) {
            assert_eq!(read(&table, "").unwrap().words, words);
            assert_eq!(read(&table, "column=2").unwrap().words, words);
            assert!(read(&table, "column=3").unwrap_err().contains("no column '3'"));
        }
    }
}

#[test]
fn the_column_that_is_advised_holds_the_random_numbers() {
    let values: Vec<f64> = words("chacha20", 1, 1000).into_iter().map(real).collect();
    let means: Vec<f64> = (1..=1000).map(|n| values[..n].iter().sum::<f64>() / n as f64).collect();
    for (columns, advice) in [([&values[..], &means], "column=1"), ([&means, &values], "column=2")]
    {
        for table in tables(&columns) {
            assert!(read(&table, "").unwrap_err().ends_with(advice));
            assert!(read(&table, "column=all").unwrap().notes[0].ends_with(advice));
        }
    }
}

#[test]
fn columns_that_are_copies_are_named() {
    let words = words("chacha20", 1, 400);
    let rows = lines(&words[..200], |row, x| format!("{x},{y},{x},{y}", y = words[200 + row]));
    let notes = read(format!("fx,fy,tx,ty\n{rows}"), "column=all").unwrap().notes;
    assert!(notes[0].contains("tx and ty are copies of fx and fy;"), "{notes:?}");
}

#[test]
fn counts_blank_lines_and_labels_are_no_values() {
    let words = words("chacha20", 1, 600);
    let reals = lines(&words, |_, word| real(word).to_string());
    for text in [
        format!("600\n{reals}"),
        format!("600 1\n{reals}"),
        format!("600\n{}", lines(&words, |_, word| word.to_string())),
        "\n".repeat(1500) + &reals,
        "\r\n".repeat(200_000) + &reals,
        lines(&words, |_, word| format!("run #3,{word}")),
        lines(&words, |_, word| format!("{word},\"two\nlines, \"\"5\"\"\"")),
        lines(&words, |_, word| format!("\"two\r\nlines\",{word}")),
        words.iter().map(u32::to_string).collect::<Vec<_>>().join(","),
    ] {
        assert_eq!(
            read(&text, "").map(|found| found.words).as_ref(),
            Ok(&words),
            "{:?}",
            &text[..60]
        );
    }
    let late = "\n".repeat(1500) + &reals + "0.5x\n";
    assert!(read(late, "").unwrap_err().contains("line 2101"));
}

#[test]
fn dieharders_header_gives_the_count_and_the_width_of_binary_values() {
    let words = words("chacha20", 1, 60);
    let values = lines(&words, |_, word| format!("{:024b}", word >> 8));
    let found = read(format!("type: b\ncount: 50\nnumbit: 24\n{values}"), "").unwrap();
    let middles: Vec<u32> = words[..50].iter().map(|word| word & !0xFF | 0x80).collect();
    assert_eq!(found.words, middles);
    assert!(found.notes[0].contains("more values follow the 50"));
}
