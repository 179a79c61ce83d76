//! The statistics that tables print.

pub struct Summary {
    pub min: f64,
    pub median: f64,
    pub mean: f64,
    pub max: f64,
}

impl Summary {
    /// None if there are no values.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        let (&min, &max, count) = (values.first()?, values.last()?, values.len());
        let median = (values[(count - 1) / 2] + values[count / 2]) / 2.0;
        Some(Self { min, median, mean: values.iter().sum::<f64>() / count as f64, max })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_median_of_an_even_count_is_the_middle_of_two() {
        let summary = super::Summary::of([10.0, 1.0, 2.0, 3.0]).unwrap();
        assert_eq!([summary.min, summary.median, summary.mean, summary.max], [1.0, 2.5, 4.0, 10.0]);
    }
}
