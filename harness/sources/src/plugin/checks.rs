//! Does a plugin keep the promises that the ABI asks of it?

use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use rngprobe_base::values::feed::{Feed, Native};
use rngprobe_sdk::{Setup, Value, abi};
use serde::{Deserialize, Serialize};

use super::instance::Instance;
use super::load::PluginGenerator;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Check {
    Abi,
    Range,
    SameSeed,
    OtherSeeds,
    Cuts,
    Instances,
    Jump,
    State,
    SelfTest,
    Speed,
}

pub const CHECKS: [(&str, Check); 10] = [
    ("ABI", Check::Abi),
    ("declared range", Check::Range),
    ("same seed, same stream", Check::SameSeed),
    ("different seeds differ", Check::OtherSeeds),
    ("fills cut anywhere", Check::Cuts),
    ("separate instances", Check::Instances),
    ("jump", Check::Jump),
    ("saved state", Check::State),
    ("self-test", Check::SelfTest),
    ("speed", Check::Speed),
];

/// What a check found, short of a broken promise.
#[derive(Serialize, Deserialize)]
pub enum CheckResult {
    Passed(String),
    Doubtful(String),
    NotOffered,
}

/// How many values are compared. It is past the longest lag of any usual generator.
const LENGTH: usize = 100_000;

impl PluginGenerator {
    pub fn check(&self, check: Check, setup: &Setup) -> Result<CheckResult> {
        match self.table.value_type {
            abi::VALUE_U32 => Bench::<u32>::new(self, setup).check(check),
            abi::VALUE_U64 => Bench::<u64>::new(self, setup).check(check),
            abi::VALUE_F64 => Bench::<f64>::new(self, setup).check(check),
            _ => self.start(setup).map(|_| CheckResult::NotOffered),
        }
    }
}

struct Bench<'a, T> {
    generator: &'a PluginGenerator,
    setup: &'a Setup,
    values: std::marker::PhantomData<T>,
}

/// Also sees that nothing is written past the end.
fn draw<T: Native>(instance: &mut Instance<T>, count: usize) -> Result<Vec<T>> {
    let mut values = vec![T::zeroed(); count + 64];
    bytemuck::cast_slice_mut::<T, u8>(&mut values[count..]).fill(0xA5);
    instance.read(&mut values[..count])?;
    let is_intact =
        bytemuck::cast_slice::<T, u8>(&values[count..]).iter().all(|&byte| byte == 0xA5);
    ensure!(is_intact, "fill wrote more than the {count} values asked for");
    values.truncate(count);
    Ok(values)
}

fn first_difference<T: Native>(one: &[T], other: &[T]) -> Option<usize> {
    one.iter().zip(other).position(|(a, b)| bytemuck::bytes_of(a) != bytemuck::bytes_of(b))
}

fn same<T: Native>(found: &[T], expected: &[T], when: &str) -> Result<()> {
    match first_difference(found, expected) {
        Some(index) => {
            bail!("{when}, value {} is {} and not {}", index + 1, found[index], expected[index])
        }
        None => Ok(()),
    }
}

impl<'a, T: Native + Value> Bench<'a, T> {
    fn new(generator: &'a PluginGenerator, setup: &'a Setup) -> Self {
        Self { generator, setup, values: std::marker::PhantomData }
    }

    fn start(&self) -> Result<Instance<T>> {
        Instance::create(self.generator.table, self.setup)
    }

    fn stream(&self, count: usize) -> Result<Vec<T>> {
        draw(&mut self.start()?, count)
    }

    fn check(&self, check: Check) -> Result<CheckResult> {
        let yes = || Ok(CheckResult::Passed(String::new()));
        match check {
            Check::Abi => {
                self.start()?;
                Ok(CheckResult::Passed(format!(
                    "version {}, {} values",
                    abi::VERSION,
                    std::any::type_name::<T>()
                )))
            }
            Check::Range => self.range(),
            Check::SameSeed => {
                same(&self.stream(LENGTH)?, &self.stream(LENGTH)?, "the second time").and(yes())
            }
            Check::OtherSeeds => self.other_seeds(),
            Check::Cuts => {
                let (whole, mut instance, mut pieces) =
                    (self.stream(LENGTH)?, self.start()?, Vec::new());
                for count in (1..=40).chain([63, 64, 65, 255, 1000, 1023, 4096, 1, 16_385, 7]) {
                    pieces.extend(draw(&mut instance, count)?);
                }
                same(&pieces, &whole, "in fills of 1, 2, 3, ... values").and(yes())
            }
            Check::Instances if self.generator.listing.has_global_state => {
                Ok(CheckResult::NotOffered)
            }
            Check::Instances => {
                let (alone, mut one, mut other) =
                    (self.stream(1000)?, self.start()?, self.start()?);
                draw(&mut other, 100)?;
                same(
                    &draw(&mut one, 1000)?,
                    &alone,
                    "the flag for global state is not set, but beside another instance",
                )
                .and(yes())
            }
            Check::Jump => self.jump(),
            Check::State => self.state(),
            Check::SelfTest => {
                self.start()?.self_test()?.then(yes).unwrap_or(Ok(CheckResult::NotOffered))
            }
            Check::Speed => self.speed(),
        }
    }

    fn range(&self) -> Result<CheckResult> {
        let mut instance = self.start()?;
        let ((min, max), values) = (instance.range()?, draw(&mut instance, LENGTH)?);
        let (low, high) = if T::TYPE == abi::VALUE_F64 { (0, 1) } else { (min, max) };
        if let Some(index) = values.iter().position(|value| !value.is_within(min, max)) {
            bail!("value {} is {}, outside {low} to {high}", index + 1, values[index]);
        }
        let by_size = |a: &&T, b: &&T| a.real().total_cmp(&b.real());
        let [least, most] = [values.iter().min_by(by_size), values.iter().max_by(by_size)]
            .map(|value| *value.unwrap_or(&values[0]));
        // Uniform values leave a thousandth of their range empty with a chance of 1e-43.
        let unused = (least.real() - low as f64).max(high as f64 - most.real());
        ensure!(
            unused <= (high - low) as f64 / 1000.0,
            "it is {low} to {high}, but {LENGTH} values lie within {least} to {most}"
        );
        Ok(CheckResult::Passed(format!("{low} to {high}")))
    }

    fn other_seeds(&self) -> Result<CheckResult> {
        let seeds = [0, 1, 2, 3].map(|step| self.setup.seed().wrapping_add(step));
        let stream = |&seed: &u64| {
            let setup = self
                .setup
                .parameters()
                .fold(Setup::new(seed), |setup, (key, value)| setup.with(key, value));
            draw(&mut Instance::<T>::create(self.generator.table, &setup)?, 1000)
        };
        let streams = seeds.iter().map(stream).collect::<Result<Vec<_>>>()?;
        let pairs = (0..4).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        let equal: Vec<_> =
            pairs.filter(|&(a, b)| first_difference(&streams[a], &streams[b]).is_none()).collect();
        ensure!(equal.len() < 6, "seeds {} to {} all give the same stream", seeds[0], seeds[3]);
        Ok(match equal.first() {
            Some(&(a, b)) => CheckResult::Doubtful(format!(
                "seeds {} and {} give the same stream",
                seeds[a], seeds[b]
            )),
            None => CheckResult::Passed(String::new()),
        })
    }

    fn jump(&self) -> Result<CheckResult> {
        let (stepped, mut instance) = (self.stream(2 * LENGTH)?, self.start()?);
        let (mut at, mut has_jumped) = (0, false);
        for steps in [1, 2, 7, 64, 1001, 4096, 12_345, LENGTH] {
            let jumped = instance.jump(steps as u64)?;
            (at, has_jumped) = (at + if jumped { steps } else { 0 }, has_jumped || jumped);
            let when =
                format!("after {} jump of {steps}", if jumped { "a" } else { "declining a" });
            same(&draw(&mut instance, 101)?, &stepped[at..], &when)?;
            at += 101;
        }
        Ok(if has_jumped {
            CheckResult::Passed("agrees with stepping".to_owned())
        } else {
            CheckResult::NotOffered
        })
    }

    fn state(&self) -> Result<CheckResult> {
        let (stepped, mut instance) = (self.stream(LENGTH)?, self.start()?);
        draw(&mut instance, 1001)?;
        let Some(state) = instance.save()? else { return Ok(CheckResult::NotOffered) };
        same(&draw(&mut instance, LENGTH - 1001)?, &stepped[1001..], "after saving")?;
        drop(instance);
        let mut restored = self.start()?;
        ensure!(restored.restore(&state)?, "it saves its state but cannot restore it");
        same(&draw(&mut restored, LENGTH - 1001)?, &stepped[1001..], "after restoring")?;
        Ok(CheckResult::Passed(format!("{} bytes", state.len())))
    }

    fn speed(&self) -> Result<CheckResult> {
        let (mut instance, mut values) = (self.start()?, vec![T::zeroed(); 4096]);
        let (began, mut drawn) = (Instant::now(), 0);
        while began.elapsed() < Duration::from_millis(100) {
            drawn += instance.read(&mut values)?;
        }
        Ok(CheckResult::Passed(format!(
            "{:.2} ns a value",
            began.elapsed().as_secs_f64() * 1e9 / drawn as f64
        )))
    }
}
