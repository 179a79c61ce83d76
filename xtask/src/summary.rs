//! The statistics that tables print.

/// Added to every time before a ratio or a logarithm is taken, so that the shortest runs weigh little.
pub const SHIFT_SECONDS: f64 = 0.01;

/// The geometric mean with a shift of [`SHIFT_SECONDS`]; none if there are no times.
pub fn shifted_geometric_mean(seconds: impl IntoIterator<Item = f64>) -> Option<f64> {
    let logarithms = Summary::of(seconds.into_iter().map(|time| (time + SHIFT_SECONDS).ln()))?;
    Some(logarithms.mean.exp() - SHIFT_SECONDS)
}

#[derive(Clone, Copy)]
pub struct Summary {
    pub min: f64,
    pub median: f64,
    pub mean: f64,
    pub max: f64,
    pub count: usize,
    /// The standard error of the mean; not a number for a single value.
    pub error: f64,
}

impl Summary {
    /// None if there are no values.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        let (&min, &max, count) = (values.first()?, values.last()?, values.len());
        let median = (values[(count - 1) / 2] + values[count / 2]) / 2.0;
        let mean = values.iter().sum::<f64>() / count as f64;
        let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1) as f64;
        Some(Self { min, median, mean, max, count, error: (variance / count as f64).sqrt() })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_shift_is_taken_off_again() {
        approx::assert_relative_eq!(super::shifted_geometric_mean([0.0, 0.99]).unwrap(), 0.09, epsilon = 1e-12);
    }

    #[test]
    fn the_median_of_an_even_count_is_the_middle_of_two() {
        let summary = super::Summary::of([10.0, 1.0, 2.0, 3.0]).unwrap();
        assert_eq!([summary.min, summary.median, summary.mean, summary.max], [1.0, 2.5, 4.0, 10.0]);
    }
}
