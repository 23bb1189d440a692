//! What is made of a source's first numbers once its tests are done: its shortest rule, and pictures.

mod view;

use std::time::{Duration, Instant};

use anyhow::Result;
use rngprobe_base::cipher::ChaCha20;
use rngprobe_base::values::feed::read_fully;
use rngprobe_base::values::resolution::{NO_BITS, Resolution};
use rngprobe_battery::Relation;
use rngprobe_battery::rules::relation::shortest_rule;
use rngprobe_sdk::{Generator, Setup};
use rngprobe_sources::Stream;

use self::view::View;
use crate::results::{Bitmap, Picture, Run, Verdict};

/// Enough for the longest lag that is searched, and for a rule that holds at one place in a block.
pub(crate) const FIRST_WORDS: usize = 1 << 19;

/// A slow source gets a picture of fewer numbers, since its run may have had a limit of time.
const LONGEST_READ: Duration = Duration::from_secs(1);

const SIDE: usize = 256;
const SIDE_OF_RASTER: usize = 128;
const MOST_POINTS: usize = 5000;
const LEAST_POINTS: usize = 200;

/// Which pictures a run gets.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pictures {
    None,
    /// The one or two that best show why it did not pass.
    OfFlaw,
    All,
}

impl Pictures {
    pub(crate) fn are_wanted_for(self, run: &Run) -> bool {
        let has_flaw = matches!(run.worst_verdict(), Verdict::Structure | Verdict::Fail);
        let is_wanted = self == Self::All || (self == Self::OfFlaw && has_flaw);
        is_wanted && !run.has_counts_or_rows()
    }
}

/// The first numbers of a stream.
pub(crate) struct FirstNumbers {
    words: Vec<u32>,
    bits: Vec<u64>,
    resolution: Resolution,
}

impl FirstNumbers {
    /// Returns those that a stream has kept since it was opened.
    pub(crate) fn kept_by(stream: &dyn Stream) -> Self {
        let (words, bits) = stream.kept();
        let words = words[..words.len().min(FIRST_WORDS)].to_vec();
        Self { words, bits: bits.to_vec(), resolution: stream.resolution() }
    }

    /// Reads them from a stream that has just been opened. What comes before an error still serves.
    pub(crate) fn read(opened: Result<Box<dyn Stream>>, most: u64) -> Option<Self> {
        let (mut stream, count) = (opened.ok()?, most.min(FIRST_WORDS as u64) as usize);
        stream.keep_words(count);
        let began = Instant::now();
        let read = |out: &mut [u32]| {
            if began.elapsed() < LONGEST_READ { stream.read_numbers(out, None) } else { Ok(0) }
        };
        let _ = read_fully(&mut vec![0; count], read);
        Some(Self::kept_by(stream.as_ref()))
    }

    /// Returns as many numbers of the same resolution from a cipher.
    fn good_ones(&self) -> Option<Self> {
        let mut cipher = ChaCha20::new(&Setup::new(1)).ok()?;
        let (mut words, mut halves) = (vec![0; self.words.len()], vec![0; 2 * self.bits.len()]);
        cipher.fill(&mut words);
        cipher.fill(&mut halves);
        self.resolution.coarsen(&mut words);
        let joined = |&[high, low]: &[u32; 2]| u64::from(high) << 32 | u64::from(low);
        let bits = halves.as_chunks().0.iter().map(joined).collect();
        Some(Self { words, bits, resolution: self.resolution })
    }

    /// Gives `run` its shortest rule and the `wanted` pictures.
    pub(crate) fn add_to(&self, run: &mut Run, wanted: Pictures) {
        let confirmed = run.tests.iter().filter(|test| !test.finding.is_regrouped());
        let mut rules: Vec<Relation> =
            confirmed.flat_map(|test| test.finding.relations()).cloned().collect();
        if !rules.is_empty() {
            rules.extend(shortest_rule(&self.words, self.resolution));
        }
        rules.retain(|rule| !rule.is_in_low_bits() && rule.terms.len() > 1);
        let sound = rules.iter().filter(|rule| rule.holds_as_a_rule());
        run.shortest_rule = sound.min_by_key(|rule| rule.span).cloned();

        let Some(good) = self.good_ones() else { return };
        rules
            .sort_by_key(|rule| (!rule.holds_as_a_rule(), view::is_folded(rule), rule.terms.len()));
        let of_rule = rules.iter().find_map(|rule| self.scatter(&View::of_rule(rule), &good));
        let pairs = || self.scatter(&View::pairs(), &good);
        let pictures = match (wanted, of_rule) {
            (Pictures::All, of_rule) => {
                vec![of_rule, pairs(), self.scatter(&View::triples(), &good), self.raster(&good)]
            }
            (_, Some(of_rule)) => vec![Some(of_rule)],
            (_, None) => vec![self.raster(&good), pairs()],
        };
        run.pictures = pictures.into_iter().flatten().collect();
    }

    fn points<'a>(&'a self, view: &'a View) -> impl Iterator<Item = (usize, usize)> + 'a {
        let cell = |share: f64| ((share * SIDE as f64) as usize).min(SIDE - 1);
        view.points(&self.words).map(move |[x, y]| (cell(x), SIDE - 1 - cell(y)))
    }

    fn scatter(&self, view: &View, good: &Self) -> Option<Picture> {
        let points: Vec<_> = self.points(view).take(MOST_POINTS).collect();
        let least = if view.period > 1 { LEAST_POINTS } else { 1 };
        (points.len() >= least).then(|| Picture {
            title: view.title.to_owned(),
            caption: view.caption.clone(),
            x: view.x.clone(),
            y: view.y.clone(),
            is_raster: false,
            good_dots: Bitmap::of(SIDE, good.points(view).take(points.len())),
            dots: Bitmap::of(SIDE, points),
        })
    }

    fn raster(&self, good: &Self) -> Option<Picture> {
        let width = self.resolution.bits().width.max(1) as usize;
        let in_a_row = SIDE_OF_RASTER / width;
        let own: Vec<u64> =
            self.bits.iter().copied().filter(|&bits| width == 64 || bits != NO_BITS).collect();
        let bitmap = |numbers: &[u64]| {
            let mut cells = Vec::new();
            for (index, number) in numbers.iter().enumerate().take(in_a_row * SIDE_OF_RASTER) {
                let ones = (0..width).filter(|place| number >> (width - 1 - place) & 1 == 1);
                cells
                    .extend(ones.map(|place| (index % in_a_row * width + place, index / in_a_row)));
            }
            Bitmap::of(SIDE_OF_RASTER, cells)
        };
        (!own.is_empty()).then(|| Picture {
            title: "The bits".to_owned(),
            caption: format!(
                "Each row has {in_a_row} numbers, with the highest of their {width} bits on the left. \
                 A bit that is stuck or has a short period makes stripes. Most flaws do not show here."
            ),
            x: "bit".to_owned(),
            y: "later numbers are lower".to_owned(),
            is_raster: true,
            dots: bitmap(&own),
            good_dots: bitmap(&good.bits[..own.len()]),
        })
    }
}
