//! The simplex method that holds the scaled copy of an LP.

use robnet_coin::{Batch, Error, Simplex, SimplexOptions, SimplexStatus, Standing};

use super::dense::Dense;

/// Each method does what that of [`Simplex`] does.
#[derive(Debug)]
pub(super) enum Solver {
    Clp(Simplex),
    Dense(Box<Dense>),
}

/// Forwards a change, which only Clp can refuse.
macro_rules! change {
    ($name:ident($($argument:ident: $kind:ty),*)) => {
        pub fn $name(&mut self, $($argument: $kind),*) -> Result<(), Error> {
            match self {
                Self::Clp(clp) => clp.$name($($argument),*)?,
                Self::Dense(dense) => dense.$name($($argument),*),
            }
            Ok(())
        }
    };
}

macro_rules! result {
    ($name:ident -> $kind:ty) => {
        pub fn $name(&self) -> $kind {
            match self {
                Self::Clp(clp) => clp.$name(),
                Self::Dense(dense) => dense.$name(),
            }
        }
    };
}

impl Solver {
    /// An LP of `columns` without entries.
    pub fn new(columns: &Batch, costs: &[f64], is_dense: bool) -> Result<Self, Error> {
        if is_dense {
            return Ok(Self::Dense(Box::new(Dense::new(columns, costs))));
        }
        let mut clp = Simplex::new()?;
        clp.add_columns(columns, costs)?;
        Ok(Self::Clp(clp))
    }

    pub fn is_dense(&self) -> bool {
        matches!(self, Self::Dense(_))
    }

    change!(add_rows(rows: &Batch));
    change!(delete_rows(rows: &[usize]));
    change!(set_column_bounds(column: usize, lower: f64, upper: f64));
    change!(set_row_bounds(row: usize, lower: f64, upper: f64));
    change!(set_cost(column: usize, cost: f64));
    change!(set_basis(basis: &[Standing]));
    result!(values -> &[f64]);
    result!(duals -> &[f64]);
    result!(infeasibility_ray -> &[f64]);
    result!(iterations -> u64);

    pub fn basis(&self) -> Vec<Standing> {
        match self {
            Self::Clp(clp) => clp.basis(),
            Self::Dense(dense) => dense.basis().to_vec(),
        }
    }

    pub fn row_basis(&self, first: usize) -> Vec<Standing> {
        match self {
            Self::Clp(clp) => clp.row_basis(first),
            Self::Dense(dense) => dense.basis().iter().skip(dense.values().len() + first).copied().collect(),
        }
    }

    pub fn solve(&mut self, options: &SimplexOptions, stop: &dyn Fn() -> bool) -> Result<SimplexStatus, Error> {
        match self {
            Self::Clp(clp) => clp.solve(options, stop),
            Self::Dense(dense) => Ok(dense.solve(options, stop)),
        }
    }

    pub fn probe(
        &mut self,
        candidates: &[(usize, f64)],
        options: &SimplexOptions,
        stop: &dyn Fn() -> bool,
    ) -> Result<Vec<[f64; 2]>, Error> {
        match self {
            Self::Clp(clp) => clp.probe(candidates, options, stop),
            Self::Dense(dense) => Ok(dense.probe(candidates, options, stop)),
        }
    }
}
