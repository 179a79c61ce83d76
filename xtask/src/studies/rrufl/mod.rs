//! Chapter 4 of Álvarez-Miranda's thesis: recoverable robust facility location.

mod grid;
mod tables;

use crate::study::Study;

pub fn studies() -> Vec<Study> {
    let study = |id, title, quick, plan| Study { id, title, quick, plan };
    vec![
        study("alvarez-4.1", "Facility location: the gain of recovery on class Trans", true, tables::gains),
        study("alvarez-4.2", "Facility location: times and first stages on class Trans", true, tables::trans_sizes),
        study("alvarez-4.3", "Facility location: the compact model on class Trans", false, tables::compact),
        study("alvarez-4.4", "Facility location: times and first stages on class Dis", false, tables::dis_sizes),
        study("alvarez-4.5", "Facility location: solved and unsolved runs of class Dis", false, tables::dis_split),
        study("alvarez-4.6", "Facility location: Benders decomposition on class Trans", false, tables::benders),
        study("alvarez-4.7", "Facility location: solved and unsolved runs of class Trans", false, tables::trans_split),
        study("rrufl-benders", "Facility location: the six cumulative Benders settings", false, tables::settings),
        study("rrufl-plain", "Facility location: the OR-Library and M* files", false, tables::plain),
    ]
}
