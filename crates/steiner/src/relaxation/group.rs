//! Sums over a row, a group of variables at a time. They compile to vector instructions without branches.

pub const LANES: usize = 4;
type Lanes = [f32; LANES];

/// The coefficients of a group, by the number of its variables on the plus side and on both.
const SIGNS: [[Lanes; LANES + 1]; LANES + 1] = {
    let mut signs = [[[0.0; LANES]; LANES + 1]; LANES + 1];
    let mut at = 0;
    while at < (LANES + 1) * (LANES + 1) * LANES {
        let (plus, all, lane) = (at / LANES / (LANES + 1), at / LANES % (LANES + 1), at % LANES);
        if lane < all {
            signs[plus][all][lane] = if lane < plus { 1.0 } else { -1.0 };
        }
        at += 1;
    }
    signs
};

#[derive(Debug, Clone, Copy, Default)]
pub struct Group {
    targets: Lanes,
    pub signs: Lanes,
}

impl Group {
    /// The next variables of a row that has `all` left, the first `plus` of them on its plus side.
    #[inline]
    pub fn new(targets: Lanes, plus: usize, all: usize) -> Self {
        Self { targets, signs: SIGNS[plus.min(LANES)][all.min(LANES)] }
    }
}

/// The plus side less the minus side, with every variable as near to its target as its bounds allow.
#[inline]
#[allow(clippy::manual_clamp, reason = "`clamp` compiles to branches here")]
pub fn surplus(row: &[Group]) -> f32 {
    sum(row, |target, sign| sign * target.max(0.0).min(1.0))
}

/// The number of variables that are within their bounds somewhere on a `step` along the row.
#[inline]
pub fn movable(row: &[Group], step: f32) -> f32 {
    sum(row, |target, sign| {
        let is_movable = (target - 0.5 + 0.5 * step * sign).abs() <= 0.5 + 0.5 * step.abs();
        f32::from_bits(sign.abs().to_bits() & u32::from(is_movable).wrapping_neg())
    })
}

#[inline]
fn sum(row: &[Group], term: impl Fn(f32, f32) -> f32) -> f32 {
    let add = |sums: Lanes, group: &Group| {
        std::array::from_fn(|lane| sums[lane] + term(group.targets[lane], group.signs[lane]))
    };
    row.iter().fold([0.0; LANES], add).iter().sum()
}
