//! Checkpoints, interrupts and `resume`.

use std::fs;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use serde_json::Value;

use crate::support::{
    Scratch, c_plugin, command, finish, of_each_run, rngprobe, root, rust_plugin, succeed,
    with_paths,
};
use crate::waiting::{DEADLINE, Running, wait_until};

fn tests(report: &Value) -> Vec<&Value> {
    of_each_run(report, "tests")
}

/// Starts it, and waits until it has saved something new.
fn saving(line: &str, paths: &[&str], file: &str) -> Running {
    let stamp = || {
        fs::metadata(file)
            .ok()
            .filter(|file| file.len() > 2000)
            .map(|file| file.modified().unwrap())
    };
    let before = stamp();
    let mut child = Running::start(command(line, paths).stdin(Stdio::null()));
    wait_until("a new checkpoint", DEADLINE, || stamp() != before || child.has_ended());
    child
}

#[test]
#[ignore = "takes long"]
fn a_run_that_is_killed_again_and_again_ends_as_an_unbroken_one() {
    let (scratch, plugin) = (Scratch::new(), rust_plugin("sfc64"));
    let (line, file) =
        ("compare ranlux1:every=2 {} pcg32 --battery quick --numbers 3e6", scratch.file("saved"));
    let mut child = saving(
        &format!("{line} --checkpoint {{}} --checkpoint-every 0.05"),
        &[&plugin, &file],
        &file,
    );
    for turn in 0..6 {
        sleep(Duration::from_millis(turn * 37 % 200));
        child.kill();
        child = saving(&format!("resume {{}} --threads {}", 1 + turn % 3), &[&file], &file);
    }
    child.kill();
    let resumed = with_paths("resume {} --json -", &[&file]).exits(0).json();
    assert_eq!(tests(&resumed), tests(&with_paths(&format!("{line} --json -"), &[&plugin]).json()));
}

#[test]
fn an_interrupt_gives_the_report_so_far_and_a_checkpoint() {
    let (scratch, line) = (Scratch::new(), "run {} --test ising-wolff --numbers 2^28");
    for (signal, source, flags) in
        [("-TERM", rust_plugin("xoshiro"), ""), ("-USR1", "chacha20".to_owned(), "--replicas 3")]
    {
        let (file, json) = (scratch.file(signal), scratch.file("report.json"));
        let child = saving(
            &format!("{line} {flags} --checkpoint {{}} --json {{}}"),
            &[&source, &file, &json],
            &file,
        );
        succeed(Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]));
        let output = child.wait(DEADLINE);
        assert_eq!(output.status.code(), Some(3));
        assert!(String::from_utf8(output.stdout).unwrap().contains("interrupted after"));
        assert!(String::from_utf8(output.stderr).unwrap().contains("rngprobe resume"));
        // The report goes where it was first asked for.
        with_paths("resume {}", &[&file]).exits(0);
        let resumed: Value = serde_json::from_slice(&fs::read(json).unwrap()).unwrap();
        assert_eq!(
            tests(&resumed),
            tests(&with_paths(&format!("{line} {flags} --json -"), &[&source]).json())
        );
    }
}

#[test]
fn a_pipe_must_give_the_same_stream_again_or_be_declared_fresh() {
    let (scratch, flags) = (Scratch::new(), "--battery quick --numbers 3e5 --json -");
    let (file, words) = (scratch.file("saved"), rngprobe("emit chacha20 --numbers 3e5").stdout);
    let piped = |line: &str, input: &[u8]| finish(&mut command(line, &[&file]), input);
    piped(&format!("run - {flags} --checkpoint {{}}"), &words[..400_000]).exits(3);
    let saved = fs::read(&file).unwrap();
    for (input, cause) in
        [(&words[400_000..], "not those of the saved run"), (&words[..4000], "ended too soon")]
    {
        let refusal = piped("resume {}", input).exits(2).stderr;
        assert!(refusal.contains(cause));
        assert!(refusal.contains("the first 100,000 numbers"));
        assert!(refusal.contains("--fresh-input"));
        assert_eq!(fs::read(&file).unwrap(), saved);
    }
    let unbroken = rngprobe(&format!("run chacha20 {flags}")).json();
    assert_eq!(tests(&piped("resume {}", &words).exits(0).json()), tests(&unbroken));
    fs::write(&file, saved).unwrap();
    assert_eq!(
        tests(&piped("resume {} --fresh-input", &words[400_000..]).exits(0).json()),
        tests(&unbroken)
    );
}

#[test]
fn a_file_that_cannot_be_resumed_is_refused_and_left_alone() {
    let scratch = Scratch::new();
    let (file, plugin) = (scratch.file("saved"), scratch.file("libmine.so"));
    fs::copy(c_plugin("examples/c-plugin/mine.c", "EXAMPLE"), &plugin).unwrap();
    with_paths("run {} --test n-block --time 0.2 --checkpoint {}", &[&plugin, &file]);
    let whole = fs::read(&file).unwrap();
    with_paths("run r250 --checkpoint {}", &[&file]).refuses("rngprobe resume");
    fs::copy(rust_plugin("sfc64"), &plugin).unwrap();
    let (mut newer, mut flipped) = (whole.clone(), whole.clone());
    newer["rngprobe checkpoint, format ".len()] = b'9';
    flipped[whole.len() / 2] ^= 4;
    for (bytes, cause) in [
        (&whole[..], "the plugin has changed"),
        (&whole[..whole.len() - 1], "cut short"),
        (&whole[..9], "cut short"),
        (&flipped, "damaged"),
        (&newer, "from a newer rngprobe"),
        (b"{\"format\": 1, \"runs\": []}", "not a checkpoint"),
    ] {
        fs::write(&file, bytes).unwrap();
        with_paths("resume {}", &[&file]).refuses(cause);
        assert_eq!(fs::read(&file).unwrap(), bytes);
    }
    rngprobe("run r250 --checkpoint /no/such/folder/saved").refuses("cannot write");
    with_paths("run r250 --checkpoint {} --json {}", &[&file, &file]).refuses("the same file");
}

#[test]
fn a_save_that_does_not_fit_leaves_the_earlier_one() {
    let scratch = Scratch::new();
    let file = scratch.file("saved");
    // A limit on the size of files fails a write just as a full disk does.
    let line = format!(
        "trap '' XFSZ; ulimit -f 64; exec \"$0\" run pcg32 --battery quick --numbers 2^21 --checkpoint {file}"
    );
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &line])
        .arg(command("", &[]).get_program())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let outcome = finish(&mut shell, &[]).exits(2);
    assert!(outcome.stderr.contains("cannot write"));
    assert!(outcome.text().contains("pass: "));
    with_paths("resume {}", &[&file]).exits(0);
}

/// It was made from the first part of this stream, with a small case of every test.
#[test]
fn a_checkpoint_of_format_1_still_resumes() {
    let (scratch, frozen) = (Scratch::new(), root().join("tests/frozen/format-1"));
    let (file, words) =
        (scratch.file("saved"), rngprobe("emit ranlux2 --numbers 6e5 --as u64").stdout);
    fs::copy(frozen.join("pipe.checkpoint"), &file).unwrap();
    let resumed = finish(&mut command("resume {} --json -", &[&file]), &words).exits(1).json();
    let line = fs::read_to_string(frozen.join("tests.txt")).unwrap();
    let unbroken = finish(
        &mut command(&format!("run stdin64:bits=24 --numbers 6e5 {line} --json -"), &[]),
        &words,
    )
    .json();
    assert_eq!(tests(&resumed), tests(&unbroken));

    fs::copy(frozen.join("replicas.checkpoint"), &file).unwrap();
    let resumed = with_paths("resume {} --time 1h --json -", &[&file]).exits(0).json();
    assert_eq!(
        tests(&resumed),
        tests(&rngprobe("run ranlux4 --test ising-wolff:samples=1e5 --replicas 2 --json -").json())
    );
}

#[test]
fn a_run_that_stops_in_a_long_search_ends_as_an_unbroken_one() {
    let (scratch, line) = (
        Scratch::new(),
        "run pcg32 --test linear-complexity:samples=2^19 --test relation:ladder=short,max-lag=2e5 --numbers 2^20",
    );
    let file = scratch.file("saved");
    with_paths(&format!("{line} --time 0.3 --checkpoint {{}}"), &[&file]);
    let resumed = with_paths("resume {} --time 1h --json -", &[&file]).exits(0).json();
    assert_eq!(tests(&resumed), tests(&rngprobe(&format!("{line} --json -")).json()));
}

/// Resumes a checkpoint that was made from the first 70,000 of these reals.
fn resumed_on_reals(checkpoint: &str, decimals: usize) -> (Value, String) {
    let (scratch, words) = (Scratch::new(), rngprobe("emit chacha20 --numbers 1e5").stdout);
    let real = |word: &[u8; 4]| f64::from(u32::from_le_bytes(*word)) / 4_294_967_296.0;
    let text: String =
        words.as_chunks().0.iter().map(|word| format!("{:.decimals$e}\n", real(word))).collect();
    let file = scratch.file("saved");
    fs::copy(root().join("tests/frozen").join(checkpoint), &file).unwrap();
    (
        finish(&mut command("resume {} --json -", &[&file]), text.as_bytes()).exits(0).first_run(),
        text,
    )
}

/// The release that made it took these reals for an even grid.
#[test]
fn a_checkpoint_of_reals_goes_on_with_the_grid_that_it_began_with() {
    let (run, _) = resumed_on_reals("format-1/reals.checkpoint", 3);
    assert_eq!(run["numbers"], 100_000);
    assert_eq!(run["verdict"], "pass");
}

#[test]
fn a_checkpoint_of_a_floating_format_still_resumes() {
    let (run, text) = resumed_on_reals("format-1-floating/floating.checkpoint", 2);
    let line = "run - --numbers 1e5 --test gap --test frequency --test n-block:n=9 \
                --test directed-walk:mu=7/8,rule=p --test linear-complexity --json -";
    assert_eq!(run["tests"], finish(&mut command(line, &[]), text.as_bytes()).first_run()["tests"]);
}
