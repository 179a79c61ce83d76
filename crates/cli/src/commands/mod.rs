//! One file per subcommand.

pub mod convert;
pub mod generate;
pub mod methods;
pub mod schema;
pub mod solve;
pub mod sweep;
pub mod verify;
