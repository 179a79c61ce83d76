//! The headers that people give the columns which say what a row is about.

use itertools::Itertools;

use crate::table::plain;

/// Usual headers of an id, the likeliest first.
pub const IDS: [&str; 16] = [
    "id",
    "nodeid",
    "node_id",
    "node",
    "gene",
    "name",
    "gene_id",
    "gene_symbol",
    "symbol",
    "protein",
    "vertex",
    "item",
    "site",
    "facility",
    "customer",
    "signal",
];
pub const LATITUDES: [&str; 3] = ["latitude", "lat", "lat_deg"];
pub const LONGITUDES: [&str; 5] = ["longitude", "lon", "lng", "long", "lon_deg"];
pub const P_VALUES: [&str; 4] = ["p_value", "pvalue", "pval", "p_val"];

const ENDS: [[&str; 2]; 14] = [
    ["source", "target"],
    ["from", "to"],
    ["u", "v"],
    ["src", "dst"],
    ["tail", "head"],
    ["origin", "destination"],
    ["source", "destination"],
    ["init_node", "term_node"],
    ["from_node", "to_node"],
    ["fromnode", "tonode"],
    ["from_id", "to_id"],
    ["from_node_id", "to_node_id"],
    ["start_node", "end_node"],
    ["source_id", "target_id"],
];

/// Columns that are understood in `list`, though they are no keys of an instance, each with its usual headers.
pub fn consulted(list: &str) -> &'static [(&'static str, &'static [&'static str])] {
    match list {
        "edges" => &[
            ("confidence", &["confidence"]),
            ("combined_score", &["combined_score"]),
            ("direction", &["direction", "directionality"]),
            ("geometry", &["geometry", "wkt"]),
            ("name", &["name"]),
        ],
        "nodes" | "facilities" | "customers" | "sites" => {
            &[("latitude", &LATITUDES), ("longitude", &LONGITUDES), ("name", &["name"]), ("alias", &["gml_id"])]
        }
        _ => &[("name", &["name"])],
    }
}

/// Other usual headers of a key in `list`, the likeliest first.
pub fn synonyms(list: &str, key: &str) -> &'static [&'static str] {
    match (list, key) {
        (_, "p_value") => &P_VALUES,
        ("nodes", "weight") => &["score"],
        ("nodes" | "facilities" | "customers", "label") => &["name"],
        ("facilities", "opening_cost") => &["fixed_cost", "cost"],
        ("links", "facility") => &["site", "facility_id", "site_id"],
        ("links", "customer") => &["client", "customer_id"],
        ("links", "cost") => &COSTS,
        _ => &[],
    }
}

/// What may stand for the cost of an edge.
pub const COSTS: [&str; 4] = ["cost", "weight", "length", "distance"];

/// The positions of the usual pairs of headers for an edge's ends: the first of those known by
/// name, or else all that differ in a final `1 2` or `A B`.
pub fn ends(headers: &[impl AsRef<str>]) -> Vec<[usize; 2]> {
    let headers = headers.iter().map(|header| plain(header.as_ref())).collect_vec();
    let pair = |names: [&str; 2]| {
        let [source, target] = names.map(|name| headers.iter().position(|header| header == name));
        Some([source?, target?])
    };
    if let Some(named) = ENDS.into_iter().find_map(pair) {
        return vec![named];
    }
    let is_coordinate =
        |stem: &str| ["x", "y", "z"].iter().chain(&LATITUDES).chain(&LONGITUDES).contains(&stem.trim_end_matches('_'));
    let numbered = |(header, (first, second)): (&String, (char, char))| {
        let stem =
            header.strip_suffix(first).filter(|stem| stem.contains(char::is_alphabetic) && !is_coordinate(stem))?;
        pair([header, &format!("{stem}{second}")])
    };
    headers.iter().take(MOST_COMPARED).cartesian_product([('1', '2'), ('a', 'b')]).filter_map(numbered).collect()
}

/// Each header is looked for among all the others.
const MOST_COMPARED: usize = 200;

/// The keys that say what a row of `list` is about.
pub fn identity(list: &str) -> &'static [&'static str] {
    match list {
        "edges" => &["source", "target"],
        "links" => &["customer", "facility"],
        "items"
        | "elements"
        | "sites"
        | "scenarios"
        | "constraints"
        | "deviation_constraints"
        | "rows"
        | "plan"
        | "deviations" => &[],
        _ => &["id"],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ends_are_found_by_name_or_by_their_last_letter() {
        assert_eq!(ends(&["", "To", "From", "p1", "p2"]), [[2, 1]]);
        assert_eq!(ends(&["#ID A", "ID B", "x1", "x2", "gene2", "gene1"]), [[0, 1], [5, 4]]);
        assert!(ends(&["A", "B", "11", "12"]).is_empty());
    }
}
