//! A line for each table, with its verdict: `summary.csv`, and the same as Markdown.

use std::path::Path;

use super::save;
use crate::Failure;
use crate::verdict::Standing;

pub fn write(standings: &[&Standing], out: &Path) -> Result<(), Failure> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    csv.write_record([
        "table",
        "instances",
        "runs",
        "grid",
        "proved",
        "compared",
        "agreeing",
        "verdict",
        "limit_s",
        "missing_rows",
        "remark",
    ])?;
    let mut markdown = "| Table | Instances | Runs | Proved | Limit, s | Cells agreeing | Verdict | Remark |\n|---|---|--:|--:|--:|--:|---|---|\n".to_owned();
    for Standing {
        table,
        instances,
        runs,
        grid,
        proved,
        compared,
        agreeing,
        verdict,
        limits,
        missing_rows,
        remark,
        ..
    } in standings
    {
        let counts = [runs, grid, proved, compared, agreeing].map(ToString::to_string);
        let last = [verdict.to_string(), limits.clone(), missing_rows.to_string(), remark.clone()];
        csv.write_record([table, instances].into_iter().chain(&counts).chain(&last))?;
        let runs = if runs == grid { runs.to_string() } else { format!("{runs} of {grid}") };
        let cells = if *compared > 0 { format!("{agreeing} of {compared}") } else { String::new() };
        markdown +=
            &format!("| `{table}` | {instances} | {runs} | {proved} | {limits} | {cells} | {verdict} | {remark} |\n");
    }
    save(&out.join("summary.csv"), &csv.into_inner().map_err(|error| error.to_string())?)?;
    save(&out.join("summary.md"), markdown.as_bytes())
}
