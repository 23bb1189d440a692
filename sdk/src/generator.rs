use std::ops::RangeInclusive;

use crate::{Error, Setup, abi};

/// A random number generator that rngprobe can test.
///
/// An instance is used by one thread at a time, though not always the same one. Later releases add
/// items to this trait only with defaults.
pub trait Generator: Sized + Send + 'static {
    /// `u32` or `u64` for integers, `f64` for reals in [0, 1).
    type Value: Value;

    /// Selects this generator, as `name=`, when a plugin holds several.
    const NAME: &'static str;

    /// One line for `rngprobe list generators`.
    const DESCRIPTION: &'static str = "";

    /// The keys that [`new`](Self::new) reads from its [`Setup`]. The harness refuses all others.
    const KEYS: &'static [&'static str] = &[];

    /// Set this when instances share state, so that only one may be alive at a time.
    const GLOBAL_STATE: bool = false;

    /// Starts a stream. The same setup must give the same stream.
    ///
    /// # Errors
    ///
    /// A degenerate seed or a bad parameter.
    fn new(setup: &Setup) -> Result<Self, Error>;

    /// Writes the next `out.len()` values. The stream must not depend on how it is cut into calls.
    fn fill(&mut self, out: &mut [Self::Value]);

    /// The least and the greatest integer that [`fill`](Self::fill) can write, by default those of
    /// the type. The harness checks every value against them. Ignored for reals.
    fn range(&self) -> RangeInclusive<u64> {
        0..=Self::Value::MAX
    }

    /// Drops the next `steps` values faster than drawing them would, and returns true. The default
    /// returns false and leaves the state alone, and the harness then draws them.
    fn jump(&mut self, steps: u64) -> bool {
        let _ = steps;
        false
    }

    /// All that [`restore_state`](Self::restore_state) needs to go on from here, or by default None.
    fn save_state(&self) -> Option<Vec<u8>> {
        None
    }

    /// Puts a generator with the same parameters into a saved state.
    ///
    /// # Errors
    ///
    /// The bytes are no such state.
    fn restore_state(&mut self, saved: &[u8]) -> Result<(), Error> {
        let _ = saved;
        Err("restore_state is not implemented".into())
    }

    /// Checks the generator against known answers, for `rngprobe check-plugin`. By default there is
    /// no such check.
    fn self_test() -> Option<Result<(), Error>> {
        None
    }
}

/// What a generator writes: `u32`, `u64` or `f64`.
pub trait Value: Copy + Default + Send + sealed::Sealed + 'static {
    /// The code for this type in [`abi::GeneratorTable::value_type`].
    const TYPE: u32;
    /// The greatest integer of this type.
    const MAX: u64;
}

impl Value for u32 {
    const TYPE: u32 = abi::VALUE_U32;
    const MAX: u64 = u32::MAX as u64;
}

impl Value for u64 {
    const TYPE: u32 = abi::VALUE_U64;
    const MAX: u64 = u64::MAX;
}

impl Value for f64 {
    const TYPE: u32 = abi::VALUE_F64;
    const MAX: u64 = u64::MAX;
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for u32 {}
    impl Sealed for u64 {}
    impl Sealed for f64 {}
}
