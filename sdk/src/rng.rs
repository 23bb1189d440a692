/// Exports a generator of the `rand_core` crate, of any version, as a plugin.
///
/// Give its name, its type, and the method that gives its own words: `next_u32` or `next_u64`. The
/// traits that hold that method and `seed_from_u64` must be in scope; `use rand_core::*` brings them
/// in under the names of any version.
///
/// ```
/// # struct Pcg64(u64);
/// # impl Pcg64 {
/// #     fn seed_from_u64(seed: u64) -> Self { Self(seed) }
/// #     fn next_u64(&mut self) -> u64 { self.0 }
/// # }
/// rngprobe_sdk::export_rng!("pcg64", Pcg64, next_u64);
/// # fn main() {}
/// ```
#[macro_export]
macro_rules! export_rng {
    ($name:literal, $rng:ty, next_u32) => {
        $crate::export_rng!($name, $rng, next_u32, u32);
    };
    ($name:literal, $rng:ty, next_u64) => {
        $crate::export_rng!($name, $rng, next_u64, u64);
    };
    ($name:literal, $rng:ty, $next:ident, $value:ty) => {
        const _: () = {
            struct Exported($rng);

            impl $crate::Generator for Exported {
                type Value = $value;
                const NAME: &'static str = $name;

                fn new(setup: &$crate::Setup) -> ::std::result::Result<Self, $crate::Error> {
                    ::std::result::Result::Ok(Self(<$rng>::seed_from_u64(setup.seed())))
                }

                fn fill(&mut self, out: &mut [$value]) {
                    out.fill_with(|| self.0.$next());
                }
            }

            $crate::export!(Exported);
        };
    };
}
