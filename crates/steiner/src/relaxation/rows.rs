//! Rows of the form `sum of some variables >= sum of others`, and the step along one of them.

use crate::NONE;

/// A Newton step shorter than this is not refined.
const SHORT_STEP: f32 = 1e-6;

#[derive(Debug, Clone, Copy, Default)]
pub struct Row {
    /// In units of the variables: the dual value times the step length.
    pub multiplier: f64,
    pub is_equation: bool,
    is_cut: bool,
    idle_rounds: u8,
    /// Equal for equal rows, whatever the order of their variables.
    pub fingerprint: u64,
    start: u32,
    first_minus: u32,
    end: u32,
}

impl Row {
    pub fn equation() -> Self {
        Self { is_equation: true, ..Self::default() }
    }

    /// An inequality that is never dropped.
    pub fn lasting() -> Self {
        Self::default()
    }

    pub fn cut(multiplier: f64) -> Self {
        Self { multiplier, is_cut: true, ..Self::default() }
    }

    #[inline]
    fn sides<'a>(&self, variables: &'a [u32]) -> (&'a [u32], &'a [u32]) {
        variables[self.start as usize..self.end as usize].split_at((self.first_minus - self.start) as usize)
    }
}

#[derive(Debug, Clone, Default)]
pub struct Rows {
    rows: Vec<Row>,
    variables: Vec<u32>,
}

impl Rows {
    pub fn size(&self) -> usize {
        self.variables.len()
    }

    /// Adds `row` with these variables, unless it then says nothing.
    pub fn push(&mut self, mut row: Row, plus: impl IntoIterator<Item = u32>, minus: impl IntoIterator<Item = u32>) {
        row.start = self.variables.len() as u32;
        self.variables.extend(plus);
        row.first_minus = self.variables.len() as u32;
        self.variables.extend(minus);
        row.end = self.variables.len() as u32;
        if row.first_minus == row.end {
            self.variables.truncate(row.start as usize);
            return;
        }
        let scramble = |&variable: &u32| {
            (u64::from(variable) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29).wrapping_pow(2)
        };
        row.fingerprint = self.variables[row.start as usize..].iter().map(scramble).fold(0, u64::wrapping_add);
        self.rows.push(row);
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Row, &[u32], &[u32])> {
        self.rows.iter().map(|row| {
            let (plus, minus) = row.sides(&self.variables);
            (row, plus, minus)
        })
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (&mut Row, &[u32], &[u32])> {
        self.rows.iter_mut().map(|row| {
            let (plus, minus) = row.sides(&self.variables);
            (row, plus, minus)
        })
    }

    /// These rows under new variable numbers; a variable that becomes `NONE` is zero.
    pub fn renamed(&self, new_number: &[u32]) -> Self {
        let mut renamed =
            Self { rows: Vec::with_capacity(self.rows.len()), variables: Vec::with_capacity(self.size()) };
        for (row, plus, minus) in self.iter() {
            let [plus, minus] =
                [plus, minus].map(|side| side.iter().map(|&old| new_number[old as usize]).filter(|&new| new != NONE));
            renamed.push(*row, plus, minus);
        }
        renamed
    }

    /// Keeps all rows but the cuts that `keep` refuses.
    pub fn retain(&mut self, mut keep: impl FnMut(&mut Row) -> bool) {
        let mut filled = 0;
        self.rows.retain_mut(|row| {
            let stays = keep(row) || !row.is_cut;
            if stays {
                self.variables.copy_within(row.start as usize..row.end as usize, filled as usize);
                let shift = row.start - filled;
                (row.start, row.first_minus, row.end) = (filled, row.first_minus - shift, row.end - shift);
                filled = row.end;
            }
            stays
        });
        self.variables.truncate(filled as usize);
    }

    /// Drops the cuts that have gone unused for this many `rounds`.
    pub fn retire_idle_cuts(&mut self, rounds: u8) {
        self.retain(|row| {
            row.idle_rounds = if row.multiplier == 0.0 { row.idle_rounds.saturating_add(1) } else { 0 };
            row.idle_rounds < rounds
        });
    }

    /// Moves each row's multiplier towards the value at which the row holds with equality, and the
    /// variables' `target` with it.
    pub fn sweep_both_ways(&mut self, target: &mut [f32]) {
        for row in &mut self.rows {
            step_along(row, &self.variables, target);
        }
        // Most rows that have just been slack still are.
        for row in self.rows.iter_mut().rev().filter(|row| row.multiplier != 0.0 || row.is_equation) {
            step_along(row, &self.variables, target);
        }
    }
}

#[inline]
fn step_along(row: &mut Row, variables: &[u32], target: &mut [f32]) {
    let (plus, minus) = row.sides(variables);
    let (mut shortfall, mut free) = (0.0, 0u32);
    for (side, sign) in [(plus, -1.0), (minus, 1.0)] {
        let mut sum = 0.0;
        for &variable in side {
            let wanted = target[variable as usize];
            let value = wanted.clamp(0.0, 1.0);
            sum += value;
            free += u32::from(value == wanted);
        }
        shortfall += sign * sum;
    }
    let floor = if row.is_equation { f32::NEG_INFINITY } else { -row.multiplier as f32 };
    let newton = (shortfall / free.max(1) as f32).max(floor);
    if newton.abs() < SHORT_STEP {
        return;
    }
    // Counting every variable that could come free on the way keeps the step from overshooting.
    let mut movable = 0u32;
    for (side, shift) in [(plus, newton), (minus, -newton)] {
        let (centre, reach) = (0.5 - 0.5 * shift, 0.5 + 0.5 * shift.abs());
        movable +=
            side.iter().map(|&variable| u32::from((target[variable as usize] - centre).abs() <= reach)).sum::<u32>();
    }
    let change = (shortfall / movable.max(free).max(1) as f32).max(floor);
    row.multiplier = if change == floor { 0.0 } else { row.multiplier + f64::from(change) };
    plus.iter().for_each(|&variable| target[variable as usize] += change);
    minus.iter().for_each(|&variable| target[variable as usize] -= change);
}
