//! The courses of edges. Tables hold them as well-known text, which is how GIS and OSMnx write them.

use itertools::Itertools;

use crate::error::Error;
use crate::globe;
use crate::table::Table;

pub type Point = [f64; 2];
pub type Line = Vec<Point>;

/// What coordinates are on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Surface {
    Globe,
    Plane,
}

impl Surface {
    /// The globe, unless the file says otherwise or some point cannot be on it.
    pub fn of(lines: &[Vec<Line>], is_planar: bool) -> Self {
        let is_on_globe = lines.iter().flatten().flatten().all(|&point| globe::is_on_globe(point));
        if is_on_globe && !is_planar { Self::Globe } else { Self::Plane }
    }

    pub fn length(self, line: &[Point]) -> f64 {
        let step = |(&a, &b): (&Point, &Point)| match self {
            Self::Globe => globe::metres(a, b),
            Self::Plane => (a[0] - b[0]).hypot(a[1] - b[1]),
        };
        line.iter().tuple_windows().map(step).sum()
    }
}

pub fn to_text(lines: &[Line]) -> String {
    let mut parts = lines.iter().map(|line| format!("({})", line.iter().map(|[x, y]| format!("{x} {y}")).join(", ")));
    if lines.len() == 1 {
        format!("LINESTRING {}", parts.join(""))
    } else {
        format!("MULTILINESTRING ({})", parts.join(", "))
    }
}

/// The lines of a `LINESTRING` or `MULTILINESTRING`; none if `text` is anything else.
pub fn parse(text: &str) -> Option<Vec<Line>> {
    let (kind, rest) = text.split_once('(')?;
    let point = |text: &str| {
        let mut numbers = text
            .split_whitespace()
            .map(|word| word.parse().ok().filter(|number: &f64| number.abs() <= robnet_core::check::MAX_MAGNITUDE));
        Some([numbers.next()??, numbers.next()??])
    };
    let line = |text: &str| text.split(',').map(point).collect::<Option<Line>>().filter(|line| line.len() > 1);
    let parts = rest
        .trim_end()
        .strip_suffix(')')?
        .split(')')
        .map(|part| part.trim_matches([' ', ',', '(']))
        .filter(|part| !part.is_empty());
    kind.to_uppercase().contains("LINESTRING").then(|| parts.map(line).collect())?
}

/// The lines of each edge; empty if the table has no geometry.
pub fn lines_of(edges: &Table) -> Result<Vec<Vec<Line>>, Error> {
    let Some(column) = edges.consulted("geometry") else { return Ok(Vec::new()) };
    let lines = |row| match column.get(row) {
        cell if cell.is_missing() => Ok(Vec::new()),
        cell => parse(&cell.text()).ok_or_else(|| {
            Error::input(format_args!("`{}` is no LINESTRING", cell.text())).at(edges.place(row, Some(column)))
        }),
    };
    (0..edges.rows).map(lines).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_survive_their_text() {
        let lines = vec![vec![[0.1, -2.0], [3.0, 4e-7]], vec![[1.0, 1.0], [2.0, 2.0], [3.0, 1.0]]];
        assert_eq!(parse(&to_text(&lines)).as_ref(), Some(&lines));
        assert_eq!(parse("LineString Z(0.1 -2 9,3 4e-7 9)").unwrap(), lines[..1]);
        assert_eq!(["POINT (1 2)", "LINESTRING (1 2, 3", "LINESTRING (1 2)"].map(parse), [None, None, None]);
    }
}
