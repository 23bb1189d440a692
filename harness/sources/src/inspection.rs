//! What a source that is a plugin holds, and whether it keeps its promises.

use std::path::Path;

use anyhow::{Result, bail};
use rngprobe_base::values::feed::read_fully;

use super::plugin::{CHECKS, Check, CheckResult, Crash, Listing, is_hosted};
use super::resolved::{Origin, ResolvedSource};

impl ResolvedSource {
    fn plugin_path(&self) -> Result<&Path> {
        match &self.origin {
            Origin::Plugin(path) => Ok(path),
            _ => bail!("this is not a plugin; name a library, such as ./libmine.so"),
        }
    }

    /// Lists the plugin's generators, or the one that `name=` selects.
    pub fn generators(&self) -> Result<Vec<Listing>> {
        let path = self.plugin_path()?;
        self.guarded(|| match self.keys.text("name") {
            Some(name) => Ok(vec![self.generator(path, Some(name))?.listing]),
            None => Ok(self.all_generators(path)?.into_iter().map(|own| own.listing).collect()),
        })
    }

    /// Makes the checks of one of the plugin's generators, as far as they can be made, and returns
    /// the title and the result of each.
    pub fn check_generator(
        &self,
        name: &str,
        seed: u64,
    ) -> Vec<(&'static str, Result<CheckResult>)> {
        let mut results = Vec::new();
        for (title, check) in CHECKS {
            let result = self.guarded(|| {
                if self.distribution.is_some() && matches!(check, Check::Range) {
                    let mut stream = self.open(seed)?;
                    let mut words = vec![0; 100_000];
                    let (_, result) = read_fully(&mut words, |out| stream.read_numbers(out, None));
                    result?;
                    return Ok(CheckResult::Passed("that of its distribution".to_owned()));
                }
                self.generator(self.plugin_path()?, Some(name))?.check(check, &self.setup(seed))
            });
            // The later checks would only meet the same end.
            let is_last = match (check, &result) {
                (Check::Abi, Err(_)) => true,
                (Check::Range, Err(error)) => error.is::<Crash>(),
                _ => false,
            };
            results.push((title, result));
            if is_last {
                break;
            }
        }
        results
    }

    /// Says whether several threads can each read a stream of their own, with the same numbers.
    /// Call this within [`Self::guarded`].
    pub fn can_open_many(&self) -> bool {
        match self.origin {
            Origin::Builtin(_) => true,
            // One that cannot jump is never opened twice, in case it has global state and does not
            // say so.
            Origin::Plugin(_) => {
                self.can_jump.get() == Some(&true) && !is_hosted() && !self.has_global_state()
            }
            Origin::Input(..) | Origin::Supplied { .. } => false,
        }
    }

    /// Says whether only one stream of the source may be open at a time. Call this within
    /// [`Self::guarded`].
    pub fn has_global_state(&self) -> bool {
        let Origin::Plugin(path) = &self.origin else { return false };
        let generator = self.generator(path, self.keys.text("name"));
        generator.is_ok_and(|generator| generator.listing.has_global_state)
    }
}
