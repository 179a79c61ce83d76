//! Vectors over a prime field.

use itertools::Itertools;
use robnet_core::{Error, check};
use robnet_nominal::matroid::Matroid;

/// The most steps of one Gaussian elimination, which a time limit cannot interrupt.
const MOST_STEPS: usize = 100_000_000;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Linear {
    pub vectors: Vec<Vec<i64>>,
    pub prime: u64,
}

impl Linear {
    pub fn new(vectors: Vec<Vec<i64>>, prime: u64) -> Result<Self, Error> {
        check::finite(prime as f64, "matroid.prime")?;
        if prime < 2 || (2..=prime.isqrt()).any(|divisor| prime.is_multiple_of(divisor)) {
            return Err(Error::invalid("matroid.prime", format_args!("{prime} is not a prime")));
        }
        let (count, dimension) = (vectors.len(), vectors.first().map_or(0, Vec::len));
        if let Some(element) = vectors.iter().position(|vector| vector.len() != dimension) {
            let message = format!("it has {} entries, and the first has {dimension}", vectors[element].len());
            return Err(Error::invalid(format_args!("elements[{element}].vector"), message));
        }
        if (count * dimension).saturating_mul(count.min(dimension)) > MOST_STEPS {
            let message = format!(
                "{count} vectors of dimension {dimension} are too many; \
                 their product times the smaller of the two may be at most {MOST_STEPS}"
            );
            return Err(Error::invalid("elements", message));
        }
        Ok(Self { vectors, prime })
    }

    /// `a * b + c` in the field.
    fn multiply_add(&self, a: u64, b: u64, c: u64) -> u64 {
        match a.checked_mul(b).and_then(|product| product.checked_add(c)) {
            Some(sum) => sum % self.prime,
            None => ((u128::from(a) * u128::from(b) + u128::from(c)) % u128::from(self.prime)) as u64,
        }
    }

    /// By Fermat's little theorem.
    fn inverse(&self, value: u64) -> u64 {
        (0..u64::BITS).rev().fold(1, |power, bit| {
            let squared = self.multiply_add(power, power, 0);
            if (self.prime - 2) >> bit & 1 == 1 { self.multiply_add(squared, value, 0) } else { squared }
        })
    }

    /// Gauss-Jordan elimination on the matrix with these `columns`: the positions of the pivots, and a row for each.
    fn eliminated(&self, columns: &[usize]) -> (Vec<usize>, Vec<Vec<u64>>) {
        let entry = |row: usize, element: usize| self.vectors[element][row].rem_euclid(self.prime as i64) as u64;
        let dimension = self.vectors.first().map_or(0, Vec::len);
        let mut rows =
            (0..dimension).map(|row| columns.iter().map(|&element| entry(row, element)).collect_vec()).collect_vec();
        let mut pivots = Vec::new();
        for column in 0..columns.len() {
            let Some(found) = (pivots.len()..dimension).find(|&row| rows[row][column] != 0) else { continue };
            rows.swap(pivots.len(), found);
            let pivot = std::mem::take(&mut rows[pivots.len()]);
            let inverse = self.inverse(pivot[column]);
            for row in rows.iter_mut().filter(|row| row.get(column).is_some_and(|&value| value != 0)) {
                let factor = self.multiply_add(self.prime - row[column], inverse, 0);
                for (value, &above) in row.iter_mut().zip(&pivot).skip(column) {
                    *value = self.multiply_add(factor, above, *value);
                }
            }
            rows[pivots.len()] = pivot;
            pivots.push(column);
        }
        (pivots, rows)
    }
}

impl Matroid for Linear {
    fn element_count(&self) -> usize {
        self.vectors.len()
    }

    fn is_independent(&self, elements: &[usize]) -> bool {
        self.greedy(elements).len() == elements.len()
    }

    fn greedy(&self, order: &[usize]) -> Vec<usize> {
        self.eliminated(order).0.into_iter().map(|position| order[position]).collect()
    }

    fn replaceable(&self, basis: &[usize], outside: &[usize]) -> Vec<Vec<usize>> {
        let (_, rows) = self.eliminated(&[basis, outside].concat());
        let needed = |column: usize| {
            basis.iter().zip(&rows).filter(|(_, row)| row[column] != 0).map(|(&element, _)| element).collect()
        };
        (basis.len()..basis.len() + outside.len()).map(needed).collect()
    }
}
