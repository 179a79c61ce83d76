//! The inverse of the part of a basis that is not slack: the binding rows by the basic columns.

use crate::tolerance::lp::NEGLIGIBLE_ENTRY;

/// Entry `(b, r)` is the rate at which the basic column in place `b` follows the activity of the binding row in
/// place `r`.
#[derive(Debug, Default)]
pub(super) struct Inverse {
    size: usize,
    stride: usize,
    entries: Vec<f64>,
}

/// The places of the variables that a pivot exchanges, where they have any.
#[derive(Debug, Clone, Copy)]
pub(super) struct Exchange {
    /// That of the basic column that leaves. Without one, a slack row becomes binding.
    pub leaving_column: Option<usize>,
    /// That of the binding row that becomes slack. Without one, a column enters.
    pub entering_row: Option<usize>,
    pub pivot: f64,
}

/// Adds `times` times `other` to `sum`.
#[inline]
pub(super) fn add_multiple(sum: &mut [f64], other: &[f64], times: f64) {
    sum.iter_mut().zip(other).for_each(|(sum, value)| *sum += times * value);
}

/// The scalar product, in independent lanes so that it is vectorised.
#[inline]
pub(super) fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<8>(), right.as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (left, right) in left.iter().zip(right) {
        (0..8).for_each(|lane| lanes[lane] += left[lane] * right[lane]);
    }
    let rest: f64 = left_rest.iter().zip(right_rest).map(|(left, right)| left * right).sum();
    let half = |lane: usize| (lanes[lane] + lanes[lane + 2]) + (lanes[lane + 4] + lanes[lane + 6]);
    half(0) + half(1) + rest
}

impl Inverse {
    pub fn clear(&mut self) {
        self.size = 0;
    }

    #[inline]
    pub fn line(&self, place: usize) -> &[f64] {
        &self.entries[place * self.stride..][..self.size]
    }

    pub fn copy_from(&mut self, other: &Self) {
        (self.size, self.stride) = (other.size, other.stride);
        self.entries.resize(other.entries.len(), 0.0);
        let used = other.size * other.stride;
        self.entries[..used].copy_from_slice(&other.entries[..used]);
    }

    /// Pivots on the `row` of the leaving variable and the `column` of the entering one, both by place. A newcomer
    /// takes the place of its kind that has become free, or a new last one. The last takes a place that stays free.
    pub fn exchange(&mut self, exchange: Exchange, row: &[f64], column: &[f64]) {
        let Exchange { leaving_column, entering_row, pivot } = exchange;
        let size = self.size;
        if size == self.stride {
            self.widen();
        }
        let stride = self.stride;
        let row_place = entering_row.unwrap_or(size);
        for (line, &rate) in self.entries.chunks_exact_mut(stride).zip(column) {
            let factor = if rate.abs() > NEGLIGIBLE_ENTRY { rate / pivot } else { 0.0 };
            if factor != 0.0 {
                add_multiple(line, row, -factor);
            }
            line[row_place] = factor;
        }
        match (leaving_column, entering_row) {
            (Some(column_place), Some(row_place)) => {
                self.size -= 1;
                let last = self.size;
                self.entries.copy_within(last * stride..last * stride + size, column_place * stride);
                self.entries.chunks_exact_mut(stride).take(last).for_each(|line| line[row_place] = line[last]);
            }
            (None, Some(_)) => {}
            (_, None) => {
                let line = &mut self.entries[leaving_column.unwrap_or(size) * stride..][..=size];
                line.iter_mut().zip(row).for_each(|(entry, rate)| *entry = -rate / pivot);
                line[size] = 1.0 / pivot;
                self.size += usize::from(leaving_column.is_none());
            }
        }
    }

    fn widen(&mut self) {
        let stride = (self.stride + self.stride / 8 + 8).next_multiple_of(8);
        let mut entries = vec![0.0; stride * stride];
        for (place, line) in entries.chunks_exact_mut(stride).enumerate().take(self.size) {
            line[..self.size].copy_from_slice(self.line(place));
        }
        (self.stride, self.entries) = (stride, entries);
    }
}
