//! End-to-end tests of the built binary. They build it, and every plugin they need, themselves.

#![cfg(test)]

mod bad_input;
mod defects;
mod emit;
mod examples;
mod inputs;
mod invariants;
mod plugins;
mod reports;
mod studies;
mod support;
mod unruly;
mod verdicts;
