use rngprobe_sdk::{Error, Generator, Setup};

/// Put your own generator here. This is the top half of a 64-bit congruential one, which fails.
struct Mine(u64);

impl Generator for Mine {
    /// Or `u64`, or `f64` between 0 and 1.
    type Value = u32;
    const NAME: &str = "{{name}}";

    fn new(setup: &Setup) -> Result<Self, Error> {
        Ok(Self(setup.seed()))
    }

    fn fill(&mut self, out: &mut [u32]) {
        for value in out {
            self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            *value = (self.0 >> 32) as u32;
        }
    }
}

rngprobe_sdk::export!(Mine);
