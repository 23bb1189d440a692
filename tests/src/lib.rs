//! End-to-end tests of the built binary. They build it, and every plugin they need, themselves.

#![cfg(test)]

mod answer;
mod bad_input;
mod baseline;
mod batch_systems;
mod batteries;
mod calibration;
mod causes;
mod choosing;
mod clusters;
mod commentary;
mod defects;
mod earned;
mod emit;
mod emit_bits;
mod examples;
mod forms;
mod frozen;
mod hosted;
mod inputs;
mod invariants;
mod keys;
mod laws;
mod long_runs;
#[cfg(target_os = "linux")]
mod manual;
mod new_plugin;
mod nothing_lost;
mod outside_text;
mod own_run;
mod parallel;
mod peers;
mod pictures;
mod plugins;
mod remedies;
mod repetition;
mod reports;
mod rounded;
mod seeding;
mod smokerand;
mod stopping;
mod stream_answers;
mod streams;
mod studies;
mod support;
#[cfg(target_os = "linux")]
mod trial;
mod unruly;
mod variates;
mod verdicts;
mod waiting;
