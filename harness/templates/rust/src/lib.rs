use rngprobe_sdk::{Error, Generator, Setup};

/// Put your own generator here. This is the top half of a 64-bit congruential one, which fails.
struct Mine {
    x: u64,
    shift: u64,
}

impl Generator for Mine {
    /// Or `u64`, or `f64` between 0 and 1.
    type Value = u32;
    const NAME: &str = "{{name}}";
    /// A constant that comes from a key can be set as in `lib{{name}}.so:shift=20`, and
    /// `rngprobe compare --sweep shift=0..32` tries every value.
    const KEYS: &[&str] = &["shift"];

    fn new(setup: &Setup) -> Result<Self, Error> {
        let shift = setup.count("shift", 0..=32)?.unwrap_or(32);
        Ok(Self { x: setup.seed(), shift })
    }

    fn fill(&mut self, out: &mut [u32]) {
        for value in out {
            self.x = self.x.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            *value = (self.x >> self.shift) as u32;
        }
    }
}

rngprobe_sdk::export!(Mine);
