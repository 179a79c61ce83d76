//! One file per subcommand.

pub mod convert;
pub mod generate;
pub mod methods;
pub mod solve;
pub mod verify;
