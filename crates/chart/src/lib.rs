//! Line charts as SVG, for trade-off curves and performance profiles.
//!
//! ```
//! let svg = robnet_chart::Chart::new("Price of robustness", "budget", "objective")
//!     .series("optimum", [(0.0, 7.0), (1.0, 11.0), (2.0, 12.0)])
//!     .to_svg();
//! assert!(svg.starts_with("<svg") && svg.contains("optimum"));
//! ```

/// Okabe and Ito's colours, which stay distinct under colour blindness: blue, vermilion, green,
/// orange, purple, sky blue and black.
pub const PALETTE: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#000000"];
const DASHES: [&str; 4] = ["none", "7 3", "2 3", "9 3 2 3"];
/// The edges of the plotting area.
const LEFT: f64 = 84.0;
const RIGHT: f64 = 524.0;
const TOP: f64 = 40.0;
const BOTTOM: f64 = 340.0;

/// `text` as it may stand in XML, between tags or in an attribute.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' | '<' | '>' | '"' | '\'' | '\t' | '\n' | '\r' => escaped += &format!("&#{};", u32::from(character)),
            // XML has no way to write these at all.
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => escaped.push('\u{fffd}'),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// A chart of some named lines.
#[derive(Debug, Clone)]
pub struct Chart {
    /// The title, and the labels of the two axes.
    texts: [String; 3],
    is_profile: bool,
    series: Vec<(String, Vec<(f64, f64)>)>,
}

impl Chart {
    /// A chart with no lines yet.
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        Self { texts: [title, x_label, y_label].map(escape), is_profile: false, series: Vec::new() }
    }

    /// Draws steps over a logarithmic horizontal axis, as a performance profile has them.
    #[must_use]
    pub fn as_profile(self) -> Self {
        Self { is_profile: true, ..self }
    }

    /// Adds a line through `points`. Points that are not finite are left out.
    #[must_use]
    pub fn series(mut self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.series.push((escape(name), points.into_iter().collect()));
        self
    }

    /// The chart as one `<svg>` element.
    pub fn to_svg(&self) -> String {
        let placed = |points: &[(f64, f64)]| -> Vec<(f64, f64)> {
            let points = points.iter().map(|&(x, y)| (if self.is_profile { x.log10() } else { x }, y));
            points.filter(|(x, y)| x.is_finite() && y.is_finite()).collect()
        };
        let all: Vec<(f64, f64)> = self.series.iter().flat_map(|(_, points)| placed(points)).collect();
        let across = Axis::new(all.iter().map(|point| point.0), self.is_profile, [LEFT, RIGHT]);
        let up = Axis::new(all.iter().map(|point| point.1), false, [BOTTOM, TOP]);
        let [title, x_label, y_label] = &self.texts;
        let width =
            RIGHT + 60.0 + 7.0 * self.series.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0) as f64;
        let mut svg = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} 390' width='{width}' font-family='sans-serif' font-size='12'>\n\
             <rect width='100%' height='100%' fill='#fff'/>\n<text x='{LEFT}' y='22' font-size='15'>{title}</text>\n\
             <text x='304' y='380' text-anchor='middle'>{x_label}</text>\n\
             <text transform='translate(14 190) rotate(-90)' text-anchor='middle'>{y_label}</text>\n"
        );
        for (x, label) in across.ticks() {
            svg += &format!(
                "<path d='M{x:.1} {TOP}V{BOTTOM}' stroke='#e4e4e4'/><text x='{x:.1}' y='357' text-anchor='middle'>{label}</text>\n"
            );
        }
        for (y, label) in up.ticks() {
            svg += &format!(
                "<path d='M{LEFT} {y:.1}H{RIGHT}' stroke='#e4e4e4'/><text x='78' y='{y:.1}' dy='4' text-anchor='end'>{label}</text>\n"
            );
        }
        for (index, (name, points)) in self.series.iter().enumerate() {
            let (colour, points) = (PALETTE[index % PALETTE.len()], placed(points));
            let stroke = format!(
                "fill='none' stroke='{colour}' stroke-width='2' stroke-dasharray='{}'",
                DASHES[index % DASHES.len()]
            );
            let mut path = String::new();
            for &(x, y) in &points {
                let (x, y) = (across.place(x), up.place(y));
                path += &match (path.is_empty(), self.is_profile) {
                    (true, _) => format!("M{x:.1} {y:.1}"),
                    (false, true) => format!("H{x:.1}V{y:.1}"),
                    (false, false) => format!("L{x:.1} {y:.1}"),
                };
                if !self.is_profile && points.len() <= 60 {
                    svg += &format!("<circle cx='{x:.1}' cy='{y:.1}' r='3' fill='{colour}'/>");
                }
            }
            let (tail, row) = (
                if self.is_profile && !points.is_empty() { format!("H{RIGHT}") } else { String::new() },
                TOP + 8.0 + 20.0 * index as f64,
            );
            svg += &format!(
                "<path d='{path}{tail}M536 {row}h24' {stroke}/><text x='566' y='{row}' dy='4'>{name}</text>\n"
            );
        }
        svg + "</svg>\n"
    }
}

/// Whole multiples of a round `step`, spread between two `edges` of the picture.
struct Axis {
    first: f64,
    last: f64,
    step: f64,
    is_logarithmic: bool,
    edges: [f64; 2],
}

impl Axis {
    fn new(values: impl Iterator<Item = f64>, is_logarithmic: bool, edges: [f64; 2]) -> Self {
        let (least, most) =
            values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
        let span = if most - least > 1e-9 * most.abs() { most - least } else { most.abs().max(1.0) };
        let power = 10f64.powf((span / 6.0).log10().floor());
        let round = [1.0, 2.0, 5.0].into_iter().find(|factor| span / (factor * power) <= 7.0).unwrap_or(10.0) * power;
        let step = if is_logarithmic { round.max(1.0) } else { round };
        let first = (least / step + 1e-9).floor();
        Self { first, last: (most / step - 1e-9).ceil().max(first + 1.0), step, is_logarithmic, edges }
    }

    fn place(&self, value: f64) -> f64 {
        self.edges[0] + (value / self.step - self.first) / (self.last - self.first) * (self.edges[1] - self.edges[0])
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        (0..=(self.last - self.first) as u32).map(|tick| {
            let value = (self.first + f64::from(tick)) * self.step;
            let shown = if self.is_logarithmic { 10f64.powf(value) } else { value };
            let rounded: f64 = format!("{shown:.11e}").parse().unwrap_or(shown);
            let is_plain = rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs());
            (self.place(value), if is_plain { (rounded + 0.0).to_string() } else { format!("{rounded:e}") })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text() {
        assert_eq!(escape("<b>&'\0"), "&#60;b&#62;&#38;&#39;\u{fffd}");
        assert!(!Chart::new("<script>", "", "").series("<script>", []).to_svg().contains("<script"));
    }

    #[test]
    fn ticks_are_round_and_enclose_the_values() {
        let labels = |values: &[f64]| {
            Axis::new(values.iter().copied(), false, [0.0, 1.0]).ticks().map(|tick| tick.1).collect::<Vec<_>>()
        };
        assert_eq!(labels(&[0.12, 0.58]), ["0.1", "0.2", "0.3", "0.4", "0.5", "0.6"]);
        assert_eq!(labels(&[5.0, 5.0]), ["5", "6"]);
    }
}
