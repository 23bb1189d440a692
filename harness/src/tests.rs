//! An interrupt holds for the whole process, so no other test of this crate may perform a request.

use crate::Battery;

#[test]
fn an_interrupt_before_the_first_run_stops_it_and_is_no_pass() {
    let run = || Battery::of(&["gap"]).numbers(1 << 16).test("chacha20".into()).unwrap();
    Battery::interrupt(true);
    let stopped = run();
    assert!(stopped.json().contains("\"interrupted\""));
    assert_eq!((stopped.status().code(), stopped.passed()), (3, false));
    Battery::interrupt(false);
    assert!(run().passed());
}
