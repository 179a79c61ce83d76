//! Chapter 3 of Álvarez-Miranda's thesis: recoverable robust two-level networks.

mod grid;
mod tables;

use crate::study::Study;

pub fn studies() -> Vec<Study> {
    let study = |id, title, quick, plan| Study { id, title, quick, plan };
    vec![
        study("alvarez-3.1", "Two-level spanning trees: times and sizes", true, tables::spanning_sizes),
        study("alvarez-3.2", "Two-level spanning trees: solved and unsolved runs", false, tables::spanning_split),
        study("alvarez-3.3", "Two-level spanning trees: the gain of recovery", true, tables::gains),
        study("alvarez-3.4", "Two-level spanning trees: more primary nodes", false, tables::primary_shares),
        study("alvarez-3.5", "Two-level spanning trees: the separation schemes", false, tables::schemes),
        study("alvarez-3.6", "Two-level Steiner trees: times and sizes", false, tables::steiner_sizes),
        study("alvarez-3.7", "Two-level Steiner trees: solved and unsolved runs", false, tables::steiner_split),
    ]
}
