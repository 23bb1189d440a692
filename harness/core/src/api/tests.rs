use std::sync::Mutex;
use std::time::Duration;

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use serde_json::Value;

use super::*;
use crate::results::{Ending, Run, json};
use crate::{Error, ErrorKind};

fn runs(report: &Report) -> &[Run] {
    &report.parts[0].runs
}

/// What the tests of each run found, which holds no times.
fn tests_of(report: &Report) -> Vec<Value> {
    runs(report).iter().map(|run| serde_json::to_value(&run.tests).unwrap()).collect()
}

/// The words of the built-in chacha20, shifted down, which end after `length`.
fn chacha_until(seed: u64, shift: u32, mut length: usize) -> Source {
    let mut rng = ChaCha20Rng::seed_from_u64(seed);
    Source::buffers(move |out: &mut [u32]| {
        let count = out.len().min(length);
        out[..count].fill_with(|| rng.next_u32() >> shift);
        length -= count;
        Ok(count)
    })
}

fn chacha(seed: u64, shift: u32) -> Source {
    chacha_until(seed, shift, usize::MAX)
}

fn short(request: Request) -> Request {
    request.tests(["gap", "n-block"]).numbers(1 << 20)
}

#[test]
fn a_closure_gives_the_results_of_the_built_in_twin() {
    let mut rng = ChaCha20Rng::seed_from_u64(1);
    let battery = Battery::of(&["ising-wolff:samples=5000"]);
    let report = battery.run(|| rng.next_u32()).unwrap();
    assert!(report.passed());
    assert_eq!(tests_of(&report), tests_of(&battery.test(Source::spec("chacha20")).unwrap()));
    assert_eq!(runs(&report)[0].seed, "unknown");
    assert!(json::read(report.json().as_bytes()).is_ok());
    assert!(report.html().contains("<svg"));
}

#[test]
fn the_low_half_of_wide_values_is_seen() {
    let mut rng = ChaCha20Rng::seed_from_u64(1);
    let report = Battery::named("quick").numbers(1 << 16).run(|| rng.next_u64() | 1).unwrap();
    assert!(!report.passed());
    assert!(report.to_string().contains("FAIL"));
}

#[test]
fn too_few_numbers_are_no_pass_and_mistakes_are_errors() {
    let mut rng = ChaCha20Rng::seed_from_u64(1);
    assert!(!Battery::of(&["n-block"]).numbers(9).run(|| rng.next_u32()).unwrap().passed());
    assert!(Battery::named("quik").run(|| 1_u32).unwrap_err().to_string().contains("'quick'"));
    assert!(Battery::of(&["gap"]).run(|| 1.5).unwrap_err().to_string().contains("outside"));
}

#[test]
fn input_that_ends_before_the_length_asked_for_is_no_pass() {
    let report = short(Request::run(chacha_until(1, 0, 1 << 19))).perform().unwrap();
    assert_eq!((report.status().code(), report.passed()), (3, false));
    let report = Request::run(chacha_until(1, 0, 1 << 19)).tests(["gap"]).perform().unwrap();
    assert_eq!((report.status().code(), report.passed()), (0, true));
}

#[test]
fn a_failure_in_a_comparison_is_no_pass_though_the_command_succeeds() {
    let compare = || short(Request::compare(["randu", "chacha20"])).tests(["frequency"]);
    let report = compare().perform().unwrap();
    assert_eq!((report.status(), report.passed()), (Status::Clean, false));
    assert_eq!(compare().strict(true).perform().unwrap().status(), Status::Failed);
}

#[test]
#[should_panic(expected = "its own")]
fn a_generators_panic_reaches_its_test() {
    let _ = Battery::of(&["gap"]).run(|| -> u32 { panic!("its own") });
}

#[test]
#[should_panic(expected = "its own")]
fn a_panic_in_filling_a_buffer_reaches_its_test() {
    let _ = Battery::of(&["gap"]).test(Source::buffers(|_: &mut [u32]| panic!("its own")));
}

#[test]
fn buffers_with_a_declared_range_stand_beside_a_spec() {
    let sources = [
        chacha(7, 1).range(0..=(1 << 31) - 1),
        Source::spec("chacha20").keys("take=1..31"),
        chacha(7, 1),
    ];
    let report = Battery::of(&["frequency"]).numbers(1 << 16).seed(7).compare(sources).unwrap();
    let [declared, spec, undeclared] = [0, 1, 2].map(|run| &runs(&report)[run].tests[0].finding);
    assert_eq!(declared, spec);
    assert!(undeclared.log10_p() < -100.0);
}

#[test]
fn a_source_that_breaks_costs_a_comparison_only_its_own_results() {
    let broken = || Source::buffers(|_: &mut [u64]| Err(Error::new("the device is gone")));
    let report = short(Request::compare([broken(), Source::spec("pcg32")])).perform().unwrap();
    assert_eq!(report.status(), Status::Broken);
    assert_eq!(runs(&report)[1].ending, Ending::Complete);
    assert_eq!(report.errors().len(), 1);
    let error = Battery::of(&["gap"]).test(broken()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::SourceBroke);
    assert_eq!(error.to_string(), "the generator: the device is gone");
}

#[test]
fn streams_are_made_by_a_function_of_their_number() {
    let battery = Battery::of(&["gap"]).numbers(1 << 18);
    assert!(battery.streams(8, |stream| Ok(chacha(stream, 0))).unwrap().passed());
    let wrapped = battery.streams(8, |stream| Ok(chacha(stream % 5, 0))).unwrap();
    assert!(wrapped.to_string().contains("Streams 5 apart give the same stream"), "{wrapped}");
}

/// The streams of running generators with these seeds, which go on from call to call.
fn streams_of_running(seeds: &[u64]) -> Report {
    let running = |&seed: &u64| std::sync::Arc::new(Mutex::new(ChaCha20Rng::seed_from_u64(seed)));
    let generators: Vec<_> = seeds.iter().map(running).collect();
    let stream = move |job: u64| {
        let generator = generators[job as usize].clone();
        Ok(Source::buffers(move |out: &mut [u32]| {
            let mut generator = generator.lock().unwrap();
            out.fill_with(|| generator.next_u32());
            Ok(out.len())
        }))
    };
    Battery::of(&["gap"]).numbers(1 << 20).streams(seeds.len() as u64, stream).unwrap()
}

#[test]
fn running_generators_that_began_alike_are_copies() {
    let twins = streams_of_running(&[7, 7]);
    assert!(twins.to_string().contains("Streams 0 and 1 give the same stream"), "{twins}");
    assert!(!twins.passed());
    let apart = streams_of_running(&[7, 8, 9, 8]);
    assert!(apart.to_string().contains("Streams 1 and 3 give the same stream"), "{apart}");
    assert!(streams_of_running(&[7, 8]).passed());
}

#[test]
fn each_mistake_has_its_kind_and_names_its_cause() {
    use ErrorKind::*;
    let run = || short(Request::run("pcg32"));
    let files = ReportFiles { json: Some("no/such/folder/a.json".into()), ..Default::default() };
    for (request, kind, cause) in [
        (run().battery("quik"), InvalidRequest, "'quick'"),
        (run().tests(["gap:colour=red"]), InvalidRequest, "colour"),
        (run().threads(0), InvalidRequest, "threads must be from 1 to 1024"),
        (run().numbers(0), InvalidRequest, "numbers must be 1 or more"),
        (run().shard(0, 2), InvalidRequest, "the number of the shard must be from 1 to 2"),
        (run().replicas(2).shard(1, 3), InvalidRequest, "at least as many"),
        (run().block(10), InvalidRequest, "run takes no block"),
        (Request::locate("r250").replicas(2), InvalidRequest, "locate takes no replicas"),
        (Request::compare(Vec::<Source>::new()), InvalidRequest, "no source"),
        (Request::streams([chacha(1, 0)]), InvalidRequest, "read several times"),
        (Request::reproduce("filk", ["r250"]), InvalidRequest, "filk-1985"),
        (short(Request::run(chacha(1, 0))).replicas(2), InvalidRequest, "a seed of their own"),
        (Request::run("r251"), InvalidSource, "did you mean"),
        (Request::run("r250:colour=red"), InvalidSource, "colour"),
        (Request::resume("no-such.checkpoint"), SavedFile, "cannot open the file"),
        (Request::merge(["no-such.json"]), SavedFile, "cannot open the file"),
        (Request::report(["no-such.json"]), SavedFile, "cannot open the file"),
        (run().files(files), Output, "cannot write"),
        (run().checkpoint("no/such/folder/a"), Output, "cannot write"),
    ] {
        let error = request.perform().unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn shards_merge_to_the_results_of_all_the_replicas() {
    let folder = tempfile::tempdir().unwrap();
    let run = || short(Request::run("pcg32")).replicas(4);
    let paths = [1, 2].map(|index| {
        let path = folder.path().join(format!("{index}.json"));
        std::fs::write(&path, run().shard(index, 2).perform().unwrap().json()).unwrap();
        path
    });
    let merged = Request::merge(paths).perform().unwrap();
    assert_eq!(tests_of(&merged), tests_of(&run().perform().unwrap()));
}

#[test]
fn a_stopped_run_resumes_with_its_label_to_the_results_of_a_whole_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("checkpoint");
    let run = || short(Request::run(Source::spec("pcg32").label("a, b")));
    let stopped = run().time(Duration::ZERO).checkpoint(&path).perform().unwrap();
    assert!(stopped.checkpoint_to_resume().is_some());
    let resumed = Request::resume(&path).time(Duration::MAX).perform().unwrap();
    assert_eq!(resumed.checkpoint_to_resume(), None);
    assert_eq!(runs(&resumed)[0].label, "a, b");
    assert_eq!(tests_of(&resumed), tests_of(&run().perform().unwrap()));
}

#[test]
fn supplied_numbers_resume_only_if_the_same_are_given_again() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("checkpoint");
    short(Request::run(chacha_until(3, 0, 1 << 19))).checkpoint(&path).perform().unwrap();
    let error = Request::resume(&path).perform().unwrap_err();
    assert!(error.to_string().contains("give its sources again"), "{error}");
    let other = Request::resume_with(&path, [chacha(4, 0)]).perform().unwrap();
    assert_eq!(other.status(), Status::Broken);
    let resumed = Request::resume_with(&path, [chacha(3, 0)]).perform().unwrap();
    let whole = short(Request::run("chacha20")).seed(3).perform().unwrap();
    assert_eq!(tests_of(&resumed), tests_of(&whole));
}

/// Writes down what it is told, with only the latest progress of each piece of work.
#[derive(Default)]
struct Recorder(Mutex<Vec<String>>);

impl Observer for Recorder {
    fn begin(&self, label: &str, _: Option<Duration>) {
        self.0.lock().unwrap().extend([format!("begin {label}"), String::new()]);
    }

    fn progress(&self, progress: Progress) {
        let line = format!("{}: {} of {:?}", progress.label, progress.numbers, progress.total);
        *self.0.lock().unwrap().last_mut().unwrap() = line;
    }

    fn end(&self) {
        self.0.lock().unwrap().push("end".to_owned());
    }
}

#[test]
fn the_observer_follows_each_source_to_its_end() {
    let recorder = Recorder::default();
    short(Request::compare(["pcg32", "r250"])).threads(1).perform_with(&recorder).unwrap();
    let expected = [
        "begin pcg32",
        "pcg32: 1048576 of Some(1048576)",
        "end",
        "begin r250",
        "r250: 1048576 of Some(1048576)",
        "end",
    ];
    assert_eq!(*recorder.0.lock().unwrap(), expected);
}

#[test]
fn usable_follows_the_answer_and_not_the_verdict() {
    let quick = |source, numbers| {
        let request = Request::run(Source::spec(source)).battery("quick").numbers(numbers);
        let report = request.perform().unwrap();
        (report.passed(), report.usable())
    };
    assert_eq!(quick("mt19937", 1 << 21), (false, true));
    assert_eq!(quick("pcg32", 5000), (true, false));
}
