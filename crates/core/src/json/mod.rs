//! The keys that all JSON instances share, read in one streaming pass.
//!
//! A problem crate describes only its own keys, in plain serde structs. [`Envelope`] adds the
//! common top-level keys; [`NodeRecord`](crate::network::NodeRecord) and
//! [`EdgeRecord`](crate::network::EdgeRecord) add those of nodes and edges.

mod envelope;
mod records;
mod schema;
mod split;

pub use envelope::{Envelope, FORMAT_VERSION, InstanceFile, ReadInstance};

/// Whether `value` is its type's default; for `#[serde(skip_serializing_if)]`.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
