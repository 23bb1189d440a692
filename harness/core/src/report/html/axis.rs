//! Where a value falls along an axis, and the ticks that label it.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    Linear,
    Log,
    /// Linear within this of 0 and logarithmic beyond, so that one wild source hides no other.
    Signed(f64),
}

pub(super) struct Axis {
    pub label: String,
    scale: Scale,
    /// The ends, in the scale's own measure and in pixels.
    ends: [f64; 2],
    pixels: [f64; 2],
}

impl Scale {
    /// Linear, unless some of `values` lie far beyond `usual`.
    pub(super) fn around(usual: f64, mut values: impl Iterator<Item = f64>) -> Self {
        let is_wild =
            usual > 0.0 && usual.is_finite() && values.any(|value| value.abs() > 20.0 * usual);
        if is_wild {
            Self::Signed(libm::pow(10.0, libm::log10(usual).round()))
        } else {
            Self::Linear
        }
    }

    fn measure(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Log => libm::log(value),
            Self::Signed(unit) => libm::asinh(value / unit),
        }
    }
}

/// As few digits as tell it from a neighbour `step` away.
fn written(value: f64, step: f64) -> String {
    let decimals = |step: f64| (-libm::log10(step * 1.001).floor()).clamp(0.0, 12.0) as usize;
    let text = match value.abs() {
        size if size < step / 2.0 => "0".to_owned(),
        size if size >= 1e4 || step < 0.000_099 => {
            format!(
                "{value:.*e}",
                decimals(step / libm::pow(10.0, libm::log10(size * 1.001).floor()))
            )
        }
        _ => format!("{value:.*}", decimals(step)),
    };
    text.replace('-', "−")
}

impl Axis {
    /// It holds all `values` that the scale can, from pixel `pixels[0]` to `pixels[1]`.
    pub(super) fn new(
        label: &str,
        scale: Scale,
        values: impl Iterator<Item = f64>,
        pixels: [f64; 2],
    ) -> Self {
        let measures =
            values.map(|value| scale.measure(value)).filter(|measure| measure.abs() < 1e300);
        let [low, high] =
            measures.fold([f64::MAX, f64::MIN], |[low, high], x| [low.min(x), high.max(x)]);
        let ends = match high - low {
            span if span > 1e-12 * high.abs() => [low - 0.03 * span, high + 0.03 * span],
            _ if low > high => [0.0, 1.0],
            _ => [low - 1.0 - low.abs() / 8.0, high + 1.0 + high.abs() / 8.0],
        };
        let note = if matches!(scale, Scale::Signed(_)) { " (signed log)" } else { "" };
        Self { label: format!("{label}{note}"), scale, ends, pixels }
    }

    /// None for a value that the scale has no place for.
    pub(super) fn pixel(&self, value: f64) -> Option<f64> {
        let share = (self.scale.measure(value) - self.ends[0]) / (self.ends[1] - self.ends[0]);
        let pixel = self.pixels[0] + share.clamp(0.0, 1.0) * (self.pixels[1] - self.pixels[0]);
        share.is_finite().then_some(pixel)
    }

    fn holds(&self, value: f64) -> bool {
        (self.ends[0]..=self.ends[1]).contains(&self.scale.measure(value))
    }

    /// Round values at least `gap` pixels apart, each with its pixel.
    pub(super) fn ticks(&self, gap: f64) -> Vec<(f64, String)> {
        let length = (self.pixels[1] - self.pixels[0]).abs();
        let least = (self.ends[1] - self.ends[0]) * gap / length;
        let decades = (least / libm::log(10.0)).ceil().max(1.0) as usize;
        let powers = |first: i32| (first..300).step_by(decades).map(|power| 10_f64.powi(power));
        let values: Vec<(f64, f64)> = match self.scale {
            Scale::Linear => {
                let power = libm::pow(10.0, libm::log10(least).floor());
                let step = [1.0, 2.0, 5.0]
                    .map(|digit| digit * power)
                    .into_iter()
                    .find(|&step| step >= least);
                let step = step.unwrap_or(10.0 * power);
                let first = (self.ends[0] / step).ceil();
                (0..=(length / gap) as u32)
                    .map(|index| ((first + f64::from(index)) * step, step))
                    .collect()
            }
            Scale::Log => {
                let digits: &[f64] = if least < 0.69 { &[1.0, 2.0, 5.0] } else { &[1.0] };
                powers(0)
                    .flat_map(|power| digits.iter().map(move |digit| (digit * power, power)))
                    .collect()
            }
            Scale::Signed(unit) => {
                let digits: &[f64] = if least < 0.69 { &[1.0, 3.0] } else { &[1.0] };
                let sizes = powers(libm::log10(unit).round() as i32)
                    .flat_map(|power| digits.iter().map(move |digit| digit * power))
                    .filter(|&size| self.scale.measure(size) >= least);
                sizes.flat_map(|size| [(size, size), (-size, size)]).chain([(0.0, unit)]).collect()
            }
        };
        let held = values.into_iter().filter(|&(value, _)| self.holds(value));
        held.filter_map(|(value, step)| Some((self.pixel(value)?, written(value, step)))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ticks(scale: Scale, values: &[f64]) -> Vec<String> {
        let mut ticks = Axis::new("", scale, values.iter().copied(), [0.0, 300.0]).ticks(40.0);
        ticks.sort_by(|a, b| a.0.total_cmp(&b.0));
        ticks.into_iter().map(|(_, text)| text).collect()
    }

    #[test]
    fn ticks_are_round_and_told_apart() {
        assert_eq!(ticks(Scale::Linear, &[0.13, 0.17]), ["0.13", "0.14", "0.15", "0.16", "0.17"]);
        assert_eq!(
            ticks(Scale::Linear, &[-1e-4, 1e-4]),
            ["−1.0e−4", "−5e−5", "0", "5e−5", "1.0e−4"]
        );
        assert_eq!(ticks(Scale::Log, &[0.0, 4.0, 65536.0]), ["10", "100", "1000", "1e4"]);
        assert_eq!(ticks(Scale::Signed(0.1), &[-1.0, 2.0]), ["−1", "0", "1"]);
        assert_eq!(ticks(Scale::Signed(1.0), &[0.0, 5.0]), ["0", "1", "3"]);
    }

    #[test]
    fn no_values_or_wild_ones_still_give_an_axis() {
        for values in
            [&[][..], &[5.0], &[0.0], &[f64::NAN, f64::INFINITY], &[f64::MIN, 1e299, 1e-300]]
        {
            for scale in [Scale::Linear, Scale::Log, Scale::Signed(1.0)] {
                assert!((1..12).contains(&ticks(scale, values).len()), "{values:?}");
            }
        }
    }
}
