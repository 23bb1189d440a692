//! Integrated autocorrelation times, with the self-consistent window and the error of Madras and
//! Sokal 1988, "The pivot algorithm".

use serde::{Deserialize, Serialize};

/// The window closes at this many times tau.
const WINDOW_FACTOR: f64 = 6.0;

/// The sums of x(t) x(t - lag) over one or more series.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LagSums {
    products: Vec<f64>,
    pairs: Vec<u64>,
    sum: f64,
}

/// Gathers the lag sums of one series, which should be roughly centred on 0.
#[derive(Clone, Serialize, Deserialize)]
pub struct Series {
    products: Vec<f64>,
    /// The latest values, newest first from `newest`, held twice so that they never wrap round.
    recent: Vec<f64>,
    newest: usize,
    length: u64,
    sum: f64,
}

impl Series {
    /// Starts an empty series that will keep the lags from 0 to `lags` - 1.
    pub fn new(lags: usize) -> Self {
        Self {
            products: vec![0.0; lags],
            recent: vec![0.0; 2 * lags],
            newest: 0,
            length: 0,
            sum: 0.0,
        }
    }

    /// Adds the next value of the series.
    #[inline(always)]
    pub fn push(&mut self, x: f64) {
        let lags = self.products.len();
        // Reading before writing spares the vector loads from waiting for the store.
        for (product, earlier) in self.products[1..].iter_mut().zip(&self.recent[self.newest..]) {
            *product += x * earlier;
        }
        self.products[0] += x * x;
        self.newest = self.newest.checked_sub(1).unwrap_or(lags - 1);
        self.recent[self.newest] = x;
        self.recent[self.newest + lags] = x;
        self.length += 1;
        self.sum += x;
    }

    /// Returns the lag sums of the values so far.
    pub fn sums(&self) -> LagSums {
        let pairs = (0..self.products.len() as u64).map(|lag| self.length.saturating_sub(lag));
        LagSums { products: self.products.clone(), pairs: pairs.collect(), sum: self.sum }
    }
}

impl LagSums {
    /// Adds the sums of another series that has the same lags.
    pub fn merge(&mut self, other: &Self) {
        self.products.iter_mut().zip(&other.products).for_each(|(mine, theirs)| *mine += theirs);
        self.pairs.iter_mut().zip(&other.pairs).for_each(|(mine, theirs)| *mine += theirs);
        self.sum += other.sum;
    }

    /// 1/2 plus the autocorrelations up to lag 1, 2, ...; nothing for a constant series.
    fn running_times(&self) -> impl Iterator<Item = f64> {
        let mean = self.sum / self.pairs[0] as f64;
        let covariance =
            move |lag: usize| self.products[lag] / self.pairs[lag] as f64 - mean * mean;
        let variance = covariance(0);
        let moves = variance > 1e-9 * mean * mean;
        let lags = (1..self.pairs.len()).take_while(move |&lag| moves && self.pairs[lag] > 0);
        lags.scan(0.5, move |time, lag| {
            *time += covariance(lag) / variance;
            Some(*time)
        })
    }

    /// The shortest window of at least six times its own tau, or the longest there is.
    pub fn window(&self) -> usize {
        let windows = (1..).zip(self.running_times());
        let open = windows.take_while(|&(window, time)| (window as f64) < WINDOW_FACTOR * time);
        (open.count() + 1).min(self.pairs.len() - 1)
    }

    /// Returns the autocorrelation time within `window` and its standard error, or None for a
    /// constant series.
    pub fn time(&self, window: usize) -> Option<(f64, f64)> {
        let time = self.running_times().take(window).last()?;
        Some((time, time.abs() * ((4 * window + 2) as f64 / self.pairs[0] as f64).sqrt()))
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::{assert_close, uniforms};

    use super::*;

    #[test]
    fn an_autoregression_has_its_exact_time() {
        let chain = |seed| {
            let (mut series, mut x) = (Series::new(40), 0.0);
            for u in uniforms(seed, 500_000) {
                x = 0.6 * x + u - 0.4;
                series.push(x);
            }
            series.sums()
        };
        let mut sums = chain(1);
        sums.merge(&chain(2));
        let (time, error) = sums.time(sums.window()).unwrap();
        assert!((12..=13).contains(&sums.window()) && error < 0.02);
        assert_close(time, 0.5 * (1.0 + 0.6) / (1.0 - 0.6), 3.0 * error);
    }

    #[test]
    fn a_constant_has_none() {
        let mut series = Series::new(8);
        (0..100).for_each(|_| series.push(0.3));
        assert_eq!(series.sums().time(5), None);
    }
}
