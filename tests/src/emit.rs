use std::io::{self, Read};
use std::thread;

use crate::support::{command, rngprobe, with_input};
use crate::waiting::{DEADLINE, Running};

/// The C++ standard's mt19937 begins 3499211612, 581869302 from its default seed.
#[test]
fn each_form_holds_the_same_numbers() {
    let emitted =
        |form| rngprobe(&format!("emit mt19937 --seed 5489 --numbers 2 --as {form}")).exits(0);
    let first = [3_499_211_612_u32, 581_869_302];
    assert_eq!(emitted("native").text(), "3499211612\n581869302\n");
    assert_eq!(emitted("words").stdout, first.map(u32::to_le_bytes).as_flattened());
    let reals = first.map(|word| (f64::from(word) / 4_294_967_296.0).to_le_bytes());
    assert_eq!(emitted("f64").stdout, reals.as_flattened());
}

#[test]
fn a_reader_that_leaves_ends_it_quietly() {
    let (mut reader, writer) = io::pipe().unwrap();
    let emitting = Running::start(command("emit chacha20", &[]).stdout(writer));
    let reading = thread::spawn(move || reader.read_exact(&mut [0; 10]));
    let output = emitting.wait(DEADLINE);
    reading.join().unwrap().unwrap();
    assert_eq!(output.status.code(), Some(0));
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
}

#[test]
fn a_short_input_is_passed_on_and_reported() {
    let whole = with_input("emit stdin:endian=big", &[1, 2, 3, 4, 5]).exits(0);
    assert_eq!(whole.stdout, [4, 3, 2, 1]);
    assert!(whole.stderr.contains("1 of a value's 4 bytes"));
    assert_eq!(with_input("emit - --numbers 2", &[1, 2, 3, 4]).exits(3).stdout, [1, 2, 3, 4]);
    with_input("emit -", &[]).exits(3);
}
