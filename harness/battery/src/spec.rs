//! `NAME[:key=value,...]` becomes one test with all its parameters, or a ladder of them.

use std::fmt;

use anyhow::{Context as _, Result};
use rngprobe_base::text::keys::Keys;
use rngprobe_base::text::suggest::unknown;

use super::framework::{
    Context, Definition, Finding, Group, Params, Regrouped, Setting, Share, Test, TestDefinition,
    WIDTH, unsuited,
};
use super::list::{ALL, find};

/// One test with a value for each of its parameters, ready to be started.
#[derive(Clone)]
pub struct TestSpec {
    definition: &'static Definition,
    /// The values of its parameters.
    pub params: Params,
    /// The part of the stream that it sees.
    pub share: Share,
    /// The length of stream at which it stops, if any.
    pub length: Option<u64>,
}

impl TestSpec {
    /// Parses `NAME[:key=value,...]`. A key that is left out and has several defaults gives a test for each.
    pub fn parse(text: &str) -> Result<Vec<Self>> {
        let (name, keys) = text.split_once(':').unwrap_or((text, ""));
        let names = || ALL.iter().map(|definition| definition.name).collect::<Vec<_>>();
        let definition = find(name).ok_or_else(|| unknown("test", name, &names()))?;
        let ladder = ladder(definition, keys).context(definition.name)?;
        Ok(ladder
            .into_iter()
            .map(|params| Self { definition, params, share: Share::ALL, length: None })
            .collect())
    }

    /// Returns the test that has these parameters, with the whole stream as its share.
    ///
    /// Parameters that [`check`](Self::check) refuses are an error only when the test is started.
    pub fn of<T: TestDefinition>(params: T) -> Self {
        let definition = const { &Definition::of::<T>() };
        Self { definition, params: params.to_stored(), share: Share::ALL, length: None }
    }

    /// Refuses parameters that are outside their limits, or wrong together.
    pub fn check(&self) -> Result<()> {
        for parameter in self.definition.all_parameters() {
            if let Some(setting) = self.params.0.get(parameter.key) {
                parameter.allow(setting).context(self.name())?;
            }
        }
        (self.definition.check)(&self.params).context(self.name())
    }

    /// Returns the same test on numbers of this `width`, or None if it has a width already.
    pub(crate) fn with_width(&self, width: u32) -> Option<Self> {
        let mut copy = self.clone();
        let earlier = copy.params.0.insert(WIDTH.key.to_owned(), Setting::Count(width.into()));
        if earlier.is_none() { Some(copy) } else { None }
    }

    /// Returns this test without its `width=`, if that is the given one.
    pub(crate) fn without_width(&self, width: u32) -> Option<Self> {
        let mut copy = self.clone();
        let own = copy.params.0.shift_remove(WIDTH.key);
        (own == Some(Setting::Count(width.into()))).then_some(copy)
    }

    /// Returns what the test declares of itself.
    pub fn definition(&self) -> &'static Definition {
        self.definition
    }

    /// Parses each of the texts, and returns all their tests in order.
    pub fn parse_all(texts: &[String]) -> Result<Vec<Self>> {
        Ok(texts.iter().map(|text| Self::parse(text)).collect::<Result<Vec<_>>>()?.concat())
    }

    /// Returns the test's name, without its parameters.
    pub fn name(&self) -> &'static str {
        self.definition.name
    }

    /// Returns the group that the test is in.
    pub fn group(&self) -> Group {
        self.definition.group
    }

    /// Returns how many numbers it reads when nothing else says.
    pub fn usual_numbers(&self) -> u64 {
        self.definition.usual_numbers
    }

    /// Says where the test made this finding, as in "in blocks of 500 numbers".
    pub fn range(&self, finding: &Finding) -> Option<String> {
        (self.definition.range)(&self.params, finding)
    }

    /// Starts the test, or a stand-in that gives the reason if it cannot judge such a source.
    pub fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        self.check()?;
        if context.resolution.bits().width == 0 {
            return Ok(unsuited("needs reals with 3 or more significant bits".to_owned()));
        }
        if !context.resolution.is_uniform() && !self.definition.takes_any_law {
            return Ok(unsuited(
                "needs uniform or continuous numbers, not counts or rows".to_owned(),
            ));
        }
        let start = |context: &Context| (self.definition.start)(&self.params, context);
        match self.params.get::<Option<u64>>(&WIDTH)? {
            Some(width) => Regrouped::start(width as u32, context, start),
            None => start(context),
        }
        .context(self.name())
    }
}

fn ladder(definition: &Definition, keys: &str) -> Result<Vec<Params>> {
    let keys = Keys::parse(keys)?;
    keys.allow_only(
        &definition.all_parameters().map(|parameter| parameter.key).collect::<Vec<_>>(),
    )?;
    let mut ladder = vec![Params::default()];
    for parameter in definition.all_parameters() {
        let texts =
            keys.text(parameter.key).map_or(parameter.defaults.to_vec(), |given| vec![given]);
        let settings = texts.iter().map(|text| parameter.read(text)).collect::<Result<Vec<_>>>()?;
        if settings.is_empty() {
            continue;
        }
        let extend = |params: Params| {
            settings.iter().map(move |setting| {
                let mut params = params.clone();
                params.0.insert(parameter.key.to_owned(), setting.clone());
                params
            })
        };
        ladder = ladder.into_iter().flat_map(extend).collect();
    }
    ladder.iter().try_for_each(definition.check)?;
    Ok(ladder)
}

impl PartialEq for TestSpec {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name() && self.params == other.params
    }
}

impl fmt::Display for TestSpec {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.params.title(self.name()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(text: &str) -> Vec<String> {
        TestSpec::parse(text).unwrap().iter().map(ToString::to_string).collect()
    }

    #[test]
    fn missing_keys_take_their_defaults_or_their_ladders() {
        assert_eq!(shown("random-walk:samples=1M"), ["random-walk:n=1000,samples=1e6"]);
        assert_eq!(
            shown("directed-walk:mu=0.96875"),
            ["directed-walk:mu=31/32,rule=p", "directed-walk:mu=31/32,rule=n"]
        );
        assert_eq!(shown("directed-walk:rule=N").len(), 5);
    }

    #[test]
    fn what_is_shown_can_be_typed_back() {
        for definition in ALL.iter() {
            for spec in TestSpec::parse(definition.name).unwrap() {
                assert!(TestSpec::parse(&spec.to_string()).unwrap() == [spec]);
            }
        }
    }
}
