//! The helper: it opens the source, and calls TestU01 or feeds a peer's program.

use std::io::{self, Write};
use std::process::{self, Child, Command, Stdio};
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use rngprobe_base::os;

use super::feed::{Feed, IS_IN_SOURCE, NUMBERS};
use super::kind::{Crush, PeerKind};
use super::protocol::{Action, Message, Order};
use super::retry;
use super::testu01::{self, TestU01};
use crate::engine::lock;
use crate::results::{PeerTest, Verdict};

const HEARTBEAT: Duration = Duration::from_millis(200);

/// The peer's program, which must not outlive this process.
static PROGRAM: Mutex<Option<Child>> = Mutex::new(None);

/// Tells of the progress, and ends this process once nobody listens.
fn beat() {
    loop {
        let (numbers, is_in_source) = (NUMBERS.load(Relaxed), IS_IN_SOURCE.load(Relaxed));
        if (Message::Alive { numbers, is_in_source }).send().is_err() {
            if let Some(program) = lock(&PROGRAM).as_mut() {
                let _ = program.kill();
            }
            process::exit(2);
        }
        thread::sleep(HEARTBEAT);
    }
}

fn done(status: Option<i32>, ending: String, has_input_ended: bool) -> Message {
    Message::Done { numbers: NUMBERS.load(Relaxed), status, ending, has_input_ended }
}

fn run_testu01(
    order: &Order,
    battery: Crush,
    numbers: &[u32],
    mut tests: Vec<PeerTest>,
) -> Result<Message> {
    let library = TestU01::load()?;
    library.draw_from(Some(Feed::open(order)?));
    testu01::skip_words(order.skipped_words);
    for &number in numbers {
        for (name, p_value) in library.run(battery, number)? {
            let mut test = PeerTest::new(&name, Some(p_value), Verdict::Pass);
            test.number = Some(number);
            test.verdict = retry::verdict(&test);
            tests.push(test);
        }
        tell(&tests, number)?;
    }
    // These come last, so that the first tries have the same numbers as in a plain run of the battery.
    while let Some(number) =
        tests.iter().find(|test| retry::is_due(test)).and_then(|test| test.number)
    {
        let again = library.run(battery, number)?;
        for test in
            tests.iter_mut().filter(|test| test.number == Some(number) && retry::is_due(test))
        {
            let same = again.iter().find(|(name, _)| *name == test.name);
            // With very bad numbers, a statistic may be computed in one try and not in the next.
            test.retries.extend(same.map(|&(_, p_value)| p_value).or(test.p_value));
            test.verdict = retry::verdict(test);
        }
        tell(&tests, number)?;
    }
    library.draw_from(None);
    Ok(done(Some(0), String::new(), false))
}

/// Sends the results of the test with this `number`.
fn tell(tests: &[PeerTest], number: u32) -> io::Result<()> {
    let tests = tests.iter().filter(|test| test.number == Some(number)).cloned().collect();
    Message::Tested { tests, words: testu01::words_drawn() }.send()
}

fn run_program(order: &Order, arguments: &[String]) -> Result<Message> {
    let kind = PeerKind::parse(&order.peer)?;
    let mut feed = Feed::open(order)?;
    let width = feed.word_width().to_string();
    // SmokeRand has no narrower words than these.
    let wide_width = feed.word_width().max(32).to_string();
    let filled = |word: &String| word.replace("{width}", &width).replace("{wide}", &wide_width);
    let mut command = Command::new(kind.path());
    command.args(arguments.iter().map(filled)).stdin(Stdio::piped());
    let mut program = command.spawn().map_err(|error| anyhow!(kind.missing(&error.to_string())))?;
    let mut input = os::into_file(program.stdin.take().context("the program has no input")?);
    os::widen_pipe(&input);
    *lock(&PROGRAM) = Some(program);
    let has_input_ended = loop {
        let Some(bytes) = feed.read()? else { break true };
        // The program leaves when it has had enough.
        if input.write_all(bytes).is_err() {
            break false;
        }
    };
    drop((input, feed));
    loop {
        if let Some(status) = lock(&PROGRAM).as_mut().context("the program is gone")?.try_wait()? {
            return Ok(done(status.code(), os::ending(status), has_input_ended));
        }
        thread::sleep(Duration::from_millis(2));
    }
}

/// Carries out an order, which is written as JSON.
pub(crate) fn serve(order: &str) -> Result<()> {
    let order: Order = serde_json::from_str(order).context("the order is not understood")?;
    thread::Builder::new().spawn(beat)?;
    let outcome = match order.action.clone() {
        Action::Probe => TestU01::load().map(|_| done(Some(0), String::new(), false)),
        Action::TestU01 { battery, tests, earlier } => {
            run_testu01(&order, battery, &tests, earlier)
        }
        Action::Program { arguments } => run_program(&order, &arguments),
    };
    Ok(outcome.unwrap_or_else(|error| Message::Failed(format!("{error:#}"))).send()?)
}
