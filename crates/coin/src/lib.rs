//! COIN-OR's Clp, Cbc and Cgl, compiled from source, behind a small safe API.
//!
//! [`Simplex`] is a linear program that is changed and re-solved from its last basis; [`Mip`] is a
//! mixed-integer program for Cbc. Both minimise, print nothing, and stop when a closure says so.
//! Neither scales its data nor checks the solver's claims: the engine of `robnet-core` does both.
//!
//! ```
//! use robnet_coin::{Batch, Simplex, SimplexOptions, SimplexStatus};
//!
//! // Minimise x + 2y with x + y >= 3 and both between 0 and 2.
//! let mut columns = Batch::default();
//! columns.push([], 0.0, 2.0);
//! columns.push([], 0.0, 2.0);
//! let mut rows = Batch::default();
//! rows.push([(0, 1.0), (1, 1.0)], 3.0, f64::INFINITY);
//!
//! let mut lp = Simplex::new()?;
//! lp.add_columns(&columns, &[1.0, 2.0])?;
//! lp.add_rows(&rows)?;
//! assert_eq!(lp.solve(&SimplexOptions::default(), &|| false)?, SimplexStatus::Optimal);
//! assert_eq!((lp.values(), lp.duals()), (&[2.0, 1.0][..], &[2.0][..]));
//! # Ok::<(), robnet_coin::Error>(())
//! ```

#![allow(unsafe_code)]

// Links the libraries that the shim and `coin_cbc` call.
extern crate cbc_src;

mod batch;
mod cuts;
mod ffi;
mod mip;
mod simplex;

pub use batch::Batch;
pub use cuts::CutFamily;
pub use mip::{Mip, MipOptions, MipProgress, MipResult, MipStatus};
pub use simplex::{Simplex, SimplexOptions, SimplexStatus, Standing};

/// Why a call had no effect or no result.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An index, a length or a number is not one that COIN-OR can take.
    #[error("{0}")]
    InvalidData(String),
    /// COIN-OR gave up, most likely for lack of memory. The object it happened to refuses further work.
    #[error("COIN-OR raised an exception")]
    Exception,
}

/// Passes if `holds`, and otherwise fails with the `message`.
fn require(holds: bool, message: impl FnOnce() -> String) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::InvalidData(message())) }
}
