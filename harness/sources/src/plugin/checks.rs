//! Does a plugin keep the promises that the ABI asks of it?

use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use rngprobe_base::values::feed::{Feed, Native};
use rngprobe_sdk::{Setup, Value, abi};
use serde::{Deserialize, Serialize};

use super::instance::Instance;
use super::load::PluginGenerator;

/// One of the promises that a plugin's generator is checked for.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Check {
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

/// Every check with its title, in the order in which they are made.
pub(crate) const CHECKS: [(&str, Check); 10] = [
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
    /// The promise is kept. The text gives any detail, and may be empty.
    Passed(String),
    /// No promise is broken, but the text tells of something that the author may not intend.
    Doubtful(String),
    /// The generator does not have the feature that the check is for.
    NotOffered,
}

/// The result of a check that has passed and has nothing to add.
const PASSED: CheckResult = CheckResult::Passed(String::new());

/// How many values are compared. That is past the longest lag of any usual generator.
const LENGTH: usize = 100_000;

impl PluginGenerator {
    pub(crate) fn check(&self, check: Check, setup: &Setup) -> Result<CheckResult> {
        match self.table.value_type {
            abi::VALUE_U32 => Bench::<u32>::new(self, setup).check(check),
            abi::VALUE_U64 => Bench::<u64>::new(self, setup).check(check),
            abi::VALUE_F64 => Bench::<f64>::new(self, setup).check(check),
            _ => {
                // Starting it gives the error that names its unknown type.
                self.start(setup)?;
                Ok(CheckResult::NotOffered)
            }
        }
    }
}

/// Makes the checks of a generator whose values have the type `T`.
struct Bench<'a, T> {
    generator: &'a PluginGenerator,
    setup: &'a Setup,
    values: std::marker::PhantomData<T>,
}

/// Draws `count` values in one fill, and checks that nothing is written past their end.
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

/// Checks that `found` is the beginning of `expected`. `when` begins the error.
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

    /// Returns the first `count` values of a new instance.
    fn stream(&self, count: usize) -> Result<Vec<T>> {
        draw(&mut self.start()?, count)
    }

    fn check(&self, check: Check) -> Result<CheckResult> {
        match check {
            Check::Abi => self.abi(),
            Check::Range => self.range(),
            Check::SameSeed => self.same_seed(),
            Check::OtherSeeds => self.other_seeds(),
            Check::Cuts => self.cuts(),
            Check::Instances => self.instances(),
            Check::Jump => self.jump(),
            Check::State => self.state(),
            Check::SelfTest => self.self_test(),
            Check::Speed => self.speed(),
        }
    }

    fn abi(&self) -> Result<CheckResult> {
        self.start()?;
        let value_type = std::any::type_name::<T>();
        Ok(CheckResult::Passed(format!("version {}, {value_type} values", abi::VERSION)))
    }

    fn same_seed(&self) -> Result<CheckResult> {
        same(&self.stream(LENGTH)?, &self.stream(LENGTH)?, "the second time")?;
        Ok(PASSED)
    }

    fn cuts(&self) -> Result<CheckResult> {
        let whole = self.stream(LENGTH)?;
        let mut instance = self.start()?;
        let mut pieces = Vec::new();
        for count in (1..=40).chain([63, 64, 65, 255, 1000, 1023, 4096, 1, 16_385, 7]) {
            pieces.extend(draw(&mut instance, count)?);
        }
        same(&pieces, &whole, "in fills of 1, 2, 3, ... values")?;
        Ok(PASSED)
    }

    fn instances(&self) -> Result<CheckResult> {
        if self.generator.listing.has_global_state {
            return Ok(CheckResult::NotOffered);
        }
        let alone = self.stream(1000)?;
        let mut one = self.start()?;
        let mut other = self.start()?;
        draw(&mut other, 100)?;
        let when = "the flag for global state is not set, but beside another instance";
        same(&draw(&mut one, 1000)?, &alone, when)?;
        Ok(PASSED)
    }

    fn self_test(&self) -> Result<CheckResult> {
        let is_offered = self.start()?.self_test()?;
        Ok(if is_offered { PASSED } else { CheckResult::NotOffered })
    }

    fn range(&self) -> Result<CheckResult> {
        let mut instance = self.start()?;
        let (min, max) = instance.range()?;
        let values = draw(&mut instance, LENGTH)?;
        let (low, high) = if T::TYPE == abi::VALUE_F64 { (0, 1) } else { (min, max) };
        if let Some(index) = values.iter().position(|value| !value.is_within(min, max)) {
            bail!("value {} is {}, outside {low} to {high}", index + 1, values[index]);
        }
        let by_size = |a: &&T, b: &&T| a.real().total_cmp(&b.real());
        let least = values.iter().min_by(by_size).unwrap_or(&values[0]);
        let most = values.iter().max_by(by_size).unwrap_or(&values[0]);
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
        let mut streams = Vec::new();
        for seed in seeds {
            let mut setup = Setup::new(seed);
            for (key, value) in self.setup.parameters() {
                setup = setup.with(key, value);
            }
            streams.push(draw(&mut Instance::<T>::create(self.generator.table, &setup)?, 1000)?);
        }
        let are_equal = |a: usize, b: usize| first_difference(&streams[a], &streams[b]).is_none();
        let are_all_equal = (1..seeds.len()).all(|later| are_equal(0, later));
        ensure!(!are_all_equal, "seeds {} to {} all give the same stream", seeds[0], seeds[3]);
        for later in 1..seeds.len() {
            if let Some(earlier) = (0..later).find(|&earlier| are_equal(earlier, later)) {
                let doubt =
                    format!("seeds {} and {} give the same stream", seeds[earlier], seeds[later]);
                return Ok(CheckResult::Doubtful(doubt));
            }
        }
        Ok(PASSED)
    }

    fn jump(&self) -> Result<CheckResult> {
        let stepped = self.stream(2 * LENGTH)?;
        let mut instance = self.start()?;
        let mut at = 0;
        let mut has_jumped = false;
        for steps in [1, 2, 7, 64, 1001, 4096, 12_345, LENGTH] {
            let when = if instance.jump(steps as u64)? {
                at += steps;
                has_jumped = true;
                format!("after a jump of {steps}")
            } else {
                format!("after declining a jump of {steps}")
            };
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
        let stepped = self.stream(LENGTH)?;
        let mut instance = self.start()?;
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
        let mut instance = self.start()?;
        let mut values = vec![T::zeroed(); 4096];
        let began = Instant::now();
        let mut drawn = 0;
        while began.elapsed() < Duration::from_millis(100) {
            drawn += instance.read(&mut values)?;
        }
        let ns = began.elapsed().as_secs_f64() * 1e9 / drawn as f64;
        Ok(CheckResult::Passed(format!("{ns:.2} ns a value")))
    }
}
