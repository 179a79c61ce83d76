//! Four numbers that the compiler keeps in one vector register.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Mul, Sub};

use crate::rooted::SCENARIOS;

pub const WIDTH: usize = 4;

#[derive(Debug, Clone, Copy, Default)]
pub struct Lanes(pub [f32; WIDTH]);

impl Lanes {
    #[inline]
    pub fn all(value: f32) -> Self {
        Self([value; WIDTH])
    }

    #[inline]
    fn zip(self, other: Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        Self(from_fn(|lane| combine(self.0[lane], other.0[lane])))
    }

    /// Unlike [`f32::clamp`] this is two instructions, since it need not care for NaN.
    #[inline]
    pub fn between(self, low: Self, high: Self) -> Self {
        self.zip(low, |a, b| if a > b { a } else { b }).zip(high, |a, b| if a < b { a } else { b })
    }

    /// 1 where `self` is greater than `other`, and 0 elsewhere.
    #[inline]
    pub fn exceeds(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { 1.0 } else { 0.0 })
    }

    /// Not inlined, or the compiler splits the loop that makes the sums into pairs of lanes.
    #[inline(never)]
    pub fn sums<const N: usize>(rows: &[Self; N]) -> [f32; N] {
        rows.map(|Self([a, b, c, d])| (a + c) + (b + d))
    }
}

macro_rules! lanewise {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Lanes {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f32::$method)
            }
        }
    )*};
}

lanewise!(Add add, Sub sub, Mul mul);

impl AddAssign for Lanes {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// A row has a number for each layer: the tree and the primary part in its first lanes, and then the scenarios.
pub type Row = [[f32; WIDTH]];

/// The place of `layer` in a flattened row.
#[inline]
pub fn slot(layer: usize) -> usize {
    if layer < SCENARIOS { layer } else { layer - SCENARIOS + WIDTH }
}

/// The length of a row.
pub fn row_length(layers: usize) -> usize {
    slot(layers).div_ceil(WIDTH)
}
