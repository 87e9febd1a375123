//! Percentiles without keeping the values.

/// How often each small whole number has occurred.
#[derive(Clone, Debug, Default)]
pub(crate) struct Histogram(Vec<u32>);

impl Histogram {
    pub fn add(&mut self, value: usize, times: u32) {
        if value >= self.0.len() {
            self.0.resize(value + 1, 0);
        }
        self.0[value] += times;
    }

    pub fn merge(&mut self, other: &Self) {
        other.0.iter().enumerate().for_each(|(value, &times)| self.add(value, times));
    }

    pub fn count(&self) -> u64 {
        self.0.iter().copied().map(u64::from).sum()
    }

    pub fn mean(&self) -> Option<f64> {
        let sum: u64 = self.0.iter().zip(0..).map(|(&times, value)| u64::from(times) * value).sum();
        (self.count() > 0).then(|| sum as f64 / self.count() as f64)
    }

    /// The least value that at least this percentage of all do not exceed.
    pub fn percentile(&self, percent: u64) -> Option<usize> {
        let rank = (self.count() * percent).div_ceil(100).max(1);
        let mut passed = 0;
        self.0.iter().position(|&times| {
            passed += u64::from(times);
            passed >= rank
        })
    }
}
