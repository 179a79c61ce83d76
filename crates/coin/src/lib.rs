//! COIN-OR.
extern crate cbc_src;
