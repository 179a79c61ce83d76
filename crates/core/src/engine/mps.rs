//! A model as text for other solvers.

use std::fmt::{self, Write};

use super::Model;

impl Model {
    /// The model, lazy rows included, in free MPS format. Variables are named `x0`, `x1`, ... and rows `r0`, `r1`, ...
    /// A constant in the objective is the cost of a further variable, `constant`, that is fixed at 1.
    pub fn to_mps(&self, name: &str) -> String {
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = self.write_mps(&name.replace(char::is_whitespace, "_"), &mut text);
        text
    }

    fn write_mps(&self, name: &str, out: &mut String) -> fmt::Result {
        let rows = || self.all_rows().enumerate().filter(|(_, row)| row.lower.is_finite() || row.upper.is_finite());
        writeln!(out, "NAME {name} FREE\nROWS\n N cost")?;
        let mut entries = vec![Vec::new(); self.var_count()];
        for (number, row) in rows() {
            let sense = match row.lower {
                lower if lower == row.upper => 'E',
                lower if lower.is_finite() => 'G',
                _ => 'L',
            };
            writeln!(out, " {sense} r{number}")?;
            row.terms().iter().for_each(|&(var, coefficient)| entries[var].push((number, coefficient)));
        }

        writeln!(out, "COLUMNS")?;
        let mut among_integers = false;
        for (number, (column, entries)) in self.columns.iter().zip(&entries).enumerate() {
            if column.integer != among_integers {
                among_integers = column.integer;
                writeln!(out, " m{number} 'MARKER' '{}'", if among_integers { "INTORG" } else { "INTEND" })?;
            }
            writeln!(out, " x{number} cost {:?}", column.cost)?;
            entries.iter().try_for_each(|(row, coefficient)| writeln!(out, " x{number} r{row} {coefficient:?}"))?;
        }
        if among_integers {
            writeln!(out, " m{} 'MARKER' 'INTEND'", self.var_count())?;
        }

        // Solvers disagree on the sign of a constant on the objective's right-hand side.
        if self.offset != 0.0 {
            writeln!(out, " constant cost {:?}", self.offset)?;
        }

        writeln!(out, "RHS")?;
        for (number, row) in rows() {
            writeln!(out, " rhs r{number} {:?}", if row.lower.is_finite() { row.lower } else { row.upper })?;
        }
        writeln!(out, "RANGES")?;
        for (number, row) in rows().filter(|(_, row)| row.lower < row.upper && (row.upper - row.lower).is_finite()) {
            writeln!(out, " range r{number} {:?}", row.upper - row.lower)?;
        }

        writeln!(out, "BOUNDS")?;
        if self.offset != 0.0 {
            writeln!(out, " FX bound constant 1")?;
        }
        for (number, column) in self.columns.iter().enumerate() {
            for (bound, finite, open) in [(column.lower, "LO", "MI"), (column.upper, "UP", "PL")] {
                if bound.is_finite() {
                    writeln!(out, " {finite} bound x{number} {bound:?}")?;
                } else {
                    writeln!(out, " {open} bound x{number}")?;
                }
            }
        }
        writeln!(out, "ENDATA")
    }
}
