use rngprobe_sdk::{Error, Generator, Setup};

/// The top half of a 64-bit congruential generator. Put your own generator here.
struct Mine(u64);

impl Generator for Mine {
    type Value = u32;
    const NAME: &str = "mine";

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
