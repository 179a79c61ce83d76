//! Rows of the form `sum of some variables >= sum of others`, and the step along one of them.

use robnet_core::parallel;

use super::group::{Group, LANES, movable, surplus};
use crate::NONE;

/// A Newton step shorter than this is not refined.
const SHORT_STEP: f32 = 1e-6;
/// A row that asks for no more sits out this many sweeps.
const RESTING_SWEEPS: u8 = 2;

#[derive(Debug, Clone, Copy, Default)]
pub struct Row {
    /// In units of the variables: the dual value times the step length.
    pub multiplier: f64,
    pub is_equation: bool,
    is_cut: bool,
    idle_rounds: u8,
    resting_sweeps: u8,
    /// The thread that owns all of its variables, if there is one.
    owner: Option<u8>,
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

    pub fn count(&self) -> usize {
        self.rows.len()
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
        let mut renamed = self.empty_copy();
        for (row, plus, minus) in self.iter() {
            let [plus, minus] =
                [plus, minus].map(|side| side.iter().map(|&old| new_number[old as usize]).filter(|&new| new != NONE));
            renamed.push(Row { owner: None, ..*row }, plus, minus);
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

    pub fn append(&mut self, other: &Self) {
        other.rows.iter().for_each(|row| self.copy(row, other));
    }

    fn copy(&mut self, row: &Row, from: &Self) {
        let start = self.variables.len() as u32;
        self.variables.extend_from_slice(&from.variables[row.start as usize..row.end as usize]);
        let (first_minus, end) = (start + (row.first_minus - row.start), self.variables.len() as u32);
        self.rows.push(Row { start, first_minus, end, ..*row });
    }

    /// Hands each row to the `owner` of its variables, and orders them by that and by the `place` of their last
    /// variable. Equals keep their order.
    pub fn sort(&mut self, owner: impl Fn(&[u32]) -> Option<u8>, place: impl Fn(u32) -> u32) {
        let mut order = Vec::with_capacity(self.rows.len());
        for (row, at) in self.rows.iter_mut().zip(0u32..) {
            let variables = &self.variables[row.start as usize..row.end as usize];
            row.owner = owner(variables);
            order.push(((row.owner, place(variables[variables.len() - 1])), at));
        }
        order.sort_by_key(|&(key, _)| key);
        let mut sorted = self.empty_copy();
        order.into_iter().for_each(|(_, at)| sorted.copy(&self.rows[at as usize], self));
        *self = sorted;
    }

    fn empty_copy(&self) -> Self {
        Self { rows: Vec::with_capacity(self.rows.len()), variables: Vec::with_capacity(self.size() + LANES) }
    }

    /// Moves each row's multiplier towards the value at which the row holds with equality, and the
    /// variables' `target` with it.
    ///
    /// Each owner sweeps its rows on a thread, and on a copy of the target that it keeps among `copies`. The others follow.
    pub fn sweep_both_ways(&mut self, target: &mut [f32], copies: &mut Vec<Vec<f32>>) {
        let size = self.size();
        self.variables.extend([0; LANES]);
        let variables = &self.variables[..];
        let runs = self.rows.chunk_by_mut(|row, next| row.owner == next.owner);
        let (owned, shared): (Vec<_>, Vec<_>) = runs.partition(|run| run[0].owner.is_some());
        copies.resize(owned.len(), Vec::new());
        parallel::map(owned.into_iter().zip(&mut *copies), &|(run, copy)| {
            copy.clear();
            copy.extend_from_slice(target);
            sweep_both_ways(run, variables, copy);
            copy.iter_mut().zip(&*target).for_each(|(moved, before)| *moved -= before);
        });
        for moves in copies {
            target.iter_mut().zip(moves).for_each(|(target, moved)| *target += *moved);
        }
        shared.into_iter().for_each(|run| sweep_both_ways(run, variables, target));
        self.variables.truncate(size);
    }
}

fn sweep_both_ways(rows: &mut [Row], variables: &[u32], target: &mut [f32]) {
    let longest = rows.iter().map(|row| row.end - row.start).max().unwrap_or(0);
    let gathered = &mut vec![Group::default(); (longest as usize).div_ceil(LANES)];
    for row in rows.iter_mut() {
        match row.resting_sweeps {
            0 => step_along(row, variables, target, gathered),
            _ => row.resting_sweeps -= 1,
        }
    }
    // Most rows that have just been slack still are.
    for row in rows.iter_mut().rev().filter(|row| row.resting_sweeps == 0 && (row.multiplier != 0.0 || row.is_equation))
    {
        step_along(row, variables, target, gathered);
    }
}

/// `gathered` has room for the longest row. `variables` goes on for a whole group after the last row.
#[inline]
fn step_along(row: &mut Row, variables: &[u32], target: &mut [f32], gathered: &mut [Group]) {
    let (start, length) = (row.start as usize, (row.end - row.start) as usize);
    // The last group reaches into the next row, with coefficients of zero.
    let (members, _) = variables[start..start + length.next_multiple_of(LANES)].as_chunks::<LANES>();
    let gathered = &mut gathered[..members.len()];
    let (mut plus, mut all) = ((row.first_minus - row.start) as usize, length);
    for (members, group) in members.iter().zip(&mut *gathered) {
        *group = Group::new(std::array::from_fn(|lane| target[members[lane] as usize]), plus, all);
        (plus, all) = (plus.saturating_sub(LANES), all.wrapping_sub(LANES));
    }
    let shortfall = -surplus(gathered);
    let floor = if row.is_equation { f32::NEG_INFINITY } else { -row.multiplier as f32 };
    let newton = larger(shortfall / larger(movable(gathered, 0.0), 1.0), floor);
    if newton.abs() < SHORT_STEP {
        row.resting_sweeps = RESTING_SWEEPS;
        return;
    }
    // Counting every variable that could come free on the way keeps the step from overshooting.
    let change = larger(shortfall / larger(movable(gathered, newton), 1.0), floor);
    row.multiplier = if change == floor { 0.0 } else { row.multiplier + f64::from(change) };
    for (members, group) in members.iter().zip(&*gathered) {
        members.iter().zip(group.signs).for_each(|(&variable, sign)| target[variable as usize] += change * sign);
    }
}

/// `f32::max` without its care for what is not a number, which would lengthen every step.
#[inline]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
