//! How some numbers of a stream become a point in a square.

use rngprobe_base::text::numbers::magnitude;
use rngprobe_base::values::resolution::WORDS;
use rngprobe_battery::{Law, Relation};

/// The planes of a rule with a greater norm would be too close to tell apart.
const GREATEST_NORM: f64 = 24.0;

/// Where the numbers of the terms go, each coordinate from 0 to 1.
enum Projection {
    /// The numbers are a point in a cube, which is seen along neither of these two directions.
    Shadow([Vec<f64>; 2]),
    /// The sum with these coefficients, less the constant and modulo 1, against the first number.
    Folded(Vec<i32>, f64),
    /// The second number against the xor of the later ones, where the first is below 1/3.
    Slice,
}

pub(super) struct View {
    pub title: &'static str,
    pub caption: String,
    pub x: String,
    pub y: String,
    lags: Vec<usize>,
    /// Only the n that are `offset` modulo `period` give points.
    pub period: usize,
    offset: usize,
    projection: Projection,
}

/// Says whether the planes of a rule have to be laid on top of each other to be seen.
pub(super) fn is_folded(rule: &Relation) -> bool {
    matches!(rule.law, Law::Sum { .. }) && rule.norm > GREATEST_NORM
}

fn name(lag: usize) -> String {
    if lag == 0 { "u[n]".to_owned() } else { format!("u[n-{lag}]") }
}

impl View {
    fn of_neighbours(title: &'static str, caption: &str, axes: [(&str, &[f64]); 2]) -> Self {
        let [(x, across), (y, up)] = axes;
        Self {
            title,
            caption: format!("{caption} Most flaws do not show here."),
            x: x.to_owned(),
            y: y.to_owned(),
            lags: (0..across.len()).collect(),
            period: 1,
            offset: 0,
            projection: Projection::Shadow([across.to_vec(), up.to_vec()]),
        }
    }

    pub(super) fn pairs() -> Self {
        let axes = [("u[n-1]", &[0.0, 1.0][..]), ("u[n]", &[1.0, 0.0])];
        Self::of_neighbours("Pairs", "Each dot is a number against the one before it.", axes)
    }

    pub(super) fn triples() -> Self {
        let axes =
            [("u[n-1] and u[n-2]", &[0.0, 0.87, -0.5][..]), ("mostly u[n]", &[0.94, 0.17, 0.3])];
        Self::of_neighbours("Triples", "Three numbers in a row are a dot in a cube.", axes)
    }

    /// The rule must have two terms or more.
    pub(super) fn of_rule(rule: &Relation) -> Self {
        let (lags, coefficients): (Vec<usize>, Vec<i32>) = rule.terms.iter().copied().unzip();
        let obey = format!(
            "The numbers obey {}, which a simulation would need about {} samples to notice.",
            rule.in_words(),
            magnitude(rule.log10_samples)
        );
        let (title, how, x, y, projection) = match rule.law {
            Law::Xor { .. } => (
                "The pattern of the xor rule",
                "A dot is drawn where u[n] is below 1/3, which says nothing of earlier numbers if they are good.",
                name(lags[1]),
                if let [_, _, last] = lags[..] {
                    name(last)
                } else {
                    "the xor of the other terms".to_owned()
                },
                Projection::Slice,
            ),
            Law::Sum { constant, .. } if is_folded(rule) => (
                "The planes of the rule, laid on each other",
                "Its planes are too many to draw apart. Good numbers give the sum any value.",
                "the sum, modulo 1".to_owned(),
                name(0),
                Projection::Folded(coefficients, constant),
            ),
            Law::Sum { .. } => {
                let across: Vec<f64> = coefficients.iter().map(|&c| c.into()).collect();
                let mut along = vec![0.0; across.len()];
                (along[0], along[1]) = (across[1], -across[0]);
                (
                    "The planes of the rule",
                    "The numbers of its terms are a dot in a cube, which is turned so that the planes are seen edge on.",
                    "across the planes".to_owned(),
                    "along them".to_owned(),
                    Projection::Shadow([across, along]),
                )
            }
        };
        let (period, offset) = (rule.period as usize, rule.offset as usize);
        Self { title, caption: format!("{obey} {how}"), x, y, lags, period, offset, projection }
    }

    /// `words` are the first of their stream.
    pub(super) fn points<'a>(&'a self, words: &'a [u32]) -> impl Iterator<Item = [f64; 2]> + 'a {
        let span = self.lags.last().copied().unwrap_or(0);
        let places =
            (self.offset..words.len()).step_by(self.period.max(1)).filter(move |&n| n >= span);
        places.filter_map(|n| {
            let terms: Vec<u32> = self.lags.iter().map(|lag| words[n - lag]).collect();
            self.projection.of(&terms)
        })
    }
}

fn uniform(word: u32) -> f64 {
    f64::from(word) / WORDS
}

/// Returns the place of a point along a direction, unless it lies in the far corners of a cube of many
/// dimensions, which are all but empty.
fn along(direction: &[f64], words: &[u32]) -> Option<f64> {
    let whole: f64 = direction.iter().map(|c| c.abs()).sum();
    let range = whole.min(2.0 * direction.iter().map(|c| c * c).sum::<f64>().sqrt());
    let sum: f64 = direction.iter().zip(words).map(|(c, &word)| c * (uniform(word) - 0.5)).sum();
    Some(sum / range + 0.5).filter(|share| (0.0..=1.0).contains(share))
}

impl Projection {
    fn of(&self, words: &[u32]) -> Option<[f64; 2]> {
        match self {
            Self::Shadow([across, up]) => Some([along(across, words)?, along(up, words)?]),
            Self::Folded(coefficients, constant) => {
                let terms =
                    coefficients.iter().zip(words).map(|(&c, word)| word.wrapping_mul(c as u32));
                let sum = uniform(terms.fold(0, u32::wrapping_add));
                Some([(sum - constant + 0.5).rem_euclid(1.0), uniform(words[0])])
            }
            Self::Slice => {
                let others = words[2..].iter().fold(0, |xor, word| xor ^ word);
                (words[0] < u32::MAX / 3).then(|| [uniform(words[1]), uniform(others)])
            }
        }
    }
}
