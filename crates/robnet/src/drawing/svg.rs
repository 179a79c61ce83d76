//! A drawing as a picture.

use std::collections::HashMap;

use itertools::Itertools;
use robnet_chart::{PALETTE, escape};

use super::labels::Labels;
use super::view::{View, bounds};
use super::{Dot, Drawing, Link, Role, Style};
use crate::words::rounded;

/// The side of the square that the graph is fitted into, and the room around it.
const SIZE: f64 = 860.0;
const MARGIN: f64 = 50.0;
const HEADING: f64 = 40.0;
const MOST_LABELS: usize = 120;

impl Style {
    pub fn colour(self) -> &'static str {
        match self {
            Self::Background => "#c9c9c9",
            Self::Main => PALETTE[0],
            Self::Second => PALETTE[3],
            Self::Later => PALETTE[2],
            Self::Alert => PALETTE[1],
            Self::Missed => "#555555",
        }
    }

    /// `weight` scales the width, which is 1 for a main edge of a small graph.
    fn stroke(self, weight: f64) -> String {
        let (width, dashes) = match self {
            Self::Background => (0.9, "none"),
            Self::Main => (3.5, "none"),
            Self::Second => (2.2, "none"),
            Self::Later => (2.6, "7 4"),
            Self::Alert => (4.2, "2 3"),
            Self::Missed => (1.8, "4 4"),
        };
        format!(
            "stroke='{}' stroke-width='{:.1}' stroke-dasharray='{dashes}'",
            self.colour(),
            (width * weight).max(0.4)
        )
    }

    fn dot(self, [x, y]: [f64; 2], is_landmark: bool, weight: f64, tooltip: &str) -> String {
        let (radius, fill, outline) = match self {
            Self::Background => (2.2, self.colour(), "none"),
            Self::Main => (3.6, self.colour(), "none"),
            Self::Second => (6.0, self.colour(), "#222"),
            Self::Later => (6.0, "#fff", self.colour()),
            Self::Alert => (6.5, "#fff", self.colour()),
            Self::Missed => (4.5, "#fff", self.colour()),
        };
        let width = if fill == "#fff" && self != Self::Missed { 2.5 } else { 1.2 } * weight;
        let paint = format!("fill='{fill}' stroke='{outline}' stroke-width='{width:.1}'");
        if is_landmark {
            let half = 6.5 * weight.max(0.6);
            format!(
                "<rect x='{:.1}' y='{:.1}' width='{side:.1}' height='{side:.1}' {paint}>{tooltip}</rect>\n",
                x - half,
                y - half,
                side = 2.0 * half
            )
        } else {
            format!("<circle cx='{x:.1}' cy='{y:.1}' r='{:.1}' {paint}>{tooltip}</circle>\n", radius * weight)
        }
    }
}

/// The text of a picture.
pub struct Captions<'a> {
    pub heading: [String; 2],
    /// What the pointer shows on a node, and on an edge.
    pub of_node: &'a dyn Fn(&Dot) -> String,
    pub of_edge: &'a dyn Fn(&Link) -> String,
}

struct Picture<'a> {
    drawing: &'a Drawing,
    captions: &'a Captions<'a>,
    view: View,
    low: [f64; 2],
    scale: f64,
    size: [f64; 2],
    /// Marks shrink as they get many.
    weight: f64,
    largest_amount: f64,
}

impl Drawing {
    /// The picture, with a legend, under its heading.
    pub fn to_svg(&self, captions: &Captions) -> String {
        let (picture, heading) = (Picture::new(self, captions), &captions.heading);
        let (legend, legend_height) = picture.legend();
        let (width, height) = (SIZE + 2.0 * MARGIN, HEADING + picture.size[1] + 2.0 * MARGIN + legend_height);
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height:.0}' width='{width}' font-family='sans-serif' font-size='12'>\n\
             <defs><marker id='arrow' viewBox='0 0 6 6' refX='3' refY='3' markerWidth='9' markerHeight='9' markerUnits='userSpaceOnUse' orient='auto'>\
             <path d='M0 0L6 3L0 6z' fill='#555'/></marker></defs>\n<rect width='100%' height='100%' fill='#fff'/>\n\
             <text x='20' y='26' font-size='16'>{}</text><text x='20' y='45' fill='#555'>{}</text>\n<g id='network'>{}<g fill='none' stroke-linejoin='round'>\n{}</g>\n{}{}</g>{legend}</svg>\n",
            escape(&heading[0]),
            escape(&heading[1]),
            picture.discs(),
            picture.edges(),
            picture.nodes(),
            picture.labels(),
        )
    }
}

impl<'a> Picture<'a> {
    fn new(drawing: &'a Drawing, captions: &'a Captions) -> Self {
        let view = View::of(drawing);
        let discs = drawing.discs.iter().filter(|disc| view.has_coordinates && disc.role.is_chosen());
        let corners = discs.flat_map(|disc| [-disc.radius, disc.radius].map(|shift| disc.centre.map(|at| at + shift)));
        let courses = view.edges.iter().filter_map(|&edge| drawing.courses.get(edge)).flatten().copied();
        let [low, high] = bounds(view.positions.iter().flatten().copied().chain(corners).chain(courses));
        let extent = [high[0] - low[0], high[1] - low[1]];
        let shown = view.positions.iter().flatten().count() as f64;
        let side = SIZE.min(250.0 + 90.0 * shown.sqrt());
        let scale = Some(side / extent[0].max(extent[1])).filter(|scale| scale.is_finite()).unwrap_or(1.0);
        let largest_amount = drawing.edges.iter().filter_map(|edge| edge.amount).fold(0.0, f64::max);
        Self {
            drawing,
            captions,
            view,
            low,
            scale,
            size: extent.map(|extent| extent * scale),
            weight: (20.0 / shown.sqrt()).clamp(0.25, 1.0),
            largest_amount,
        }
    }

    /// On the page, where y runs downwards.
    fn page(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [
            MARGIN + (SIZE - self.size[0]) / 2.0 + (x - self.low[0]) * self.scale,
            HEADING + MARGIN + self.size[1] - (y - self.low[1]) * self.scale,
        ]
    }

    fn shown_nodes(&self) -> impl Iterator<Item = (&Dot, [f64; 2])> {
        self.drawing
            .nodes
            .iter()
            .zip(&self.view.positions)
            .filter_map(|(node, position)| Some((node, self.page((*position)?))))
    }

    fn shown_discs(&self) -> impl Iterator<Item = &super::Disc> {
        let is_on_page = |[x, y]: [f64; 2]| {
            (0.0..SIZE + 2.0 * MARGIN).contains(&x)
                && (HEADING + 20.0..HEADING + self.size[1] + 1.5 * MARGIN).contains(&y)
        };
        self.drawing.discs.iter().filter(move |disc| self.view.has_coordinates && is_on_page(self.page(disc.centre)))
    }

    fn disc(style: Style, [x, y]: [f64; 2], radius: f64) -> String {
        let opacity = if style == Style::Background { 0.12 } else { 0.25 };
        format!(
            "<circle cx='{x:.1}' cy='{y:.1}' r='{:.1}' fill='{1}' fill-opacity='{opacity}' stroke='{1}'/>\n",
            radius.max(2.0),
            style.colour()
        )
    }

    fn discs(&self) -> String {
        self.shown_discs()
            .map(|disc| Self::disc(disc.role.1, self.page(disc.centre), disc.radius * self.scale))
            .collect()
    }

    fn edge_weight(&self, edge: &Link) -> f64 {
        self.weight
            * edge.amount.filter(|&amount| amount > 0.0).map_or(1.0, |amount| 0.3 + 2.7 * amount / self.largest_amount)
    }

    /// Each shown edge with its way on the page. The middle point of a straight one carries its arrow.
    fn ways(&self) -> impl Iterator<Item = (&Link, Vec<[f64; 2]>)> {
        let mut drawn_between: HashMap<[usize; 2], f64> = HashMap::new();
        self.view.edges.iter().map(move |&at| {
            let edge = &self.drawing.edges[at];
            let [from @ [ax, ay], to @ [bx, by]] =
                edge.ends.map(|end| self.page(self.view.positions[end].unwrap_or_default()));
            if let Some(course) =
                self.drawing.courses.get(at).filter(|course| self.view.has_coordinates && !course.is_empty())
            {
                return (
                    edge,
                    [from].into_iter().chain(course.iter().map(|&point| self.page(point))).chain([to]).collect(),
                );
            }
            let pair = [edge.ends[0].min(edge.ends[1]), edge.ends[0].max(edge.ends[1])];
            // Parallel edges bend further and further out.
            let bend = (0.08 * *drawn_between.entry(pair).and_modify(|count| *count += 1.0).or_insert(0.0)).min(0.5);
            (edge, vec![from, [(ax + bx) / 2.0 + bend * (by - ay), (ay + by) / 2.0 - bend * (bx - ax)], to])
        })
    }

    fn edges(&self) -> String {
        let path = |(edge, way): (&Link, Vec<[f64; 2]>)| {
            let has_arrow = (self.drawing.directed || edge.is_arc) && edge.role.1 != Style::Background;
            let points = |way: &[[f64; 2]]| way.iter().map(|[x, y]| format!("{x:.1} {y:.1}")).dedup().join("L");
            let middle = way.len() / 2;
            let arrow = has_arrow
                .then(|| format!("<path d='M{}' marker-mid='url(#arrow)'/>", points(&way[middle - 1..=middle + 1])));
            let stroke = edge.role.1.stroke(self.edge_weight(edge));
            format!(
                "<path d='M{}' {stroke}>{}</path>{}\n",
                points(&way),
                tooltip(&(self.captions.of_edge)(edge)),
                arrow.unwrap_or_default()
            )
        };
        self.ways().map(path).collect()
    }

    fn nodes(&self) -> String {
        let dot = |(node, at): (&Dot, [f64; 2])| {
            node.role.1.dot(at, node.is_landmark, self.weight, &tooltip(&(self.captions.of_node)(node)))
        };
        self.shown_nodes().sorted_by_key(|(node, _)| (node.is_landmark, node.role.1 as u8)).map(dot).collect()
    }

    /// Names the nodes that matter most, and gives the edges' amounts.
    fn labels(&self) -> String {
        let rank = |node: &Dot| match node.role.1 {
            _ if node.is_landmark && node.role.is_chosen() => 0,
            Style::Second | Style::Alert | Style::Later => 1,
            Style::Missed => 2,
            _ if node.is_landmark => 2,
            Style::Main => 3,
            Style::Background => 4,
        };
        let named = || self.shown_nodes().filter(|(node, _)| !node.name().starts_with("junction "));
        let counts = named().map(|(node, _)| rank(node)).counts();
        let up_to = |worst: u8| (0..=worst).filter_map(|rank| counts.get(&rank)).sum::<usize>();
        // A whole class is named or not at all, and on a map the plainer ones only if it is sparse.
        let worst = (0..=4)
            .rfind(|&worst| up_to(worst) <= if worst < 3 || !self.view.has_coordinates { MOST_LABELS } else { 40 });
        let mut labels = Labels::new(SIZE + 2.0 * MARGIN);
        let chosen = self.ways().filter(|(edge, _)| edge.role.1 != Style::Background).collect_vec();
        chosen.iter().for_each(|(_, way)| labels.avoid_line(way));
        self.shown_nodes()
            .filter(|(node, _)| rank(node) < 4)
            .for_each(|(_, at)| labels.avoid_dot(at, 5.5 * self.weight));
        for (node, at) in named().filter(|(node, _)| Some(rank(node)) <= worst).sorted_by_key(|(node, _)| rank(node)) {
            labels.add(&node.name(), at, "");
        }
        let amounts = chosen.iter().filter_map(|(edge, way)| Some((edge.amount?, way[way.len() / 2])));
        for (amount, at) in amounts.k_largest_by(MOST_LABELS, |a, b| a.0.total_cmp(&b.0)) {
            labels.add(&rounded(amount), at, &format!(" fill='{}' font-style='italic'", Style::Main.colour()));
        }
        format!(
            "<g font-size='11' stroke='#fff' stroke-width='3' paint-order='stroke' stroke-linejoin='round'>\n{}</g>\n",
            labels.svg
        )
    }

    /// The legend, and the height it takes.
    fn legend(&self) -> (String, f64) {
        let by_style = |role: &Role| role.1 as u8;
        let nodes = self.shown_nodes().map(|(node, _)| (node.role, node.is_landmark, node.list)).unique();
        let noun = |list, is_landmark| match list {
            "facilities" => "site",
            "customers" => "customer",
            _ if is_landmark => "root or terminal",
            _ => "node",
        };
        let nodes = nodes.sorted_by_key(|(role, ..)| by_style(role)).map(|(role, is_landmark, list)| {
            (role.1.dot([12.0, 0.0], is_landmark, 1.0, ""), role.0, noun(list, is_landmark))
        });
        let edges = self
            .view
            .edges
            .iter()
            .map(|&edge| self.drawing.edges[edge].role)
            .unique_by(|role| role.0)
            .sorted_by_key(by_style);
        let edges = edges.map(|role| {
            (
                format!("<path d='M0 0h26' {}/>", role.1.stroke(1.0)),
                role.0,
                self.drawing.edge_list.trim_end_matches('s'),
            )
        });
        let discs = self
            .shown_discs()
            .map(|disc| disc.role)
            .unique_by(|role| role.0)
            .map(|role| (Self::disc(role.1, [12.0, 0.0], 8.0), role.0, "disc"));
        let entries = edges.chain(nodes).chain(discs).collect_vec();
        let uses = entries.iter().counts_by(|entry| entry.1);
        let entries = entries.iter().map(|(sample, name, noun)| {
            (sample.clone(), if uses[name] > 1 { format!("{noun}, {name}") } else { (*name).to_owned() })
        });
        let widest = (self.largest_amount > 0.0).then(|| {
            (
                format!("<path d='M0 0h26' {}/>", Style::Main.stroke(3.0 * self.weight)),
                format!("{} {}", self.drawing.amount_name, rounded(self.largest_amount)),
            )
        });
        let (shown, all) =
            ([self.shown_nodes().count(), self.view.edges.len()], [self.drawing.nodes.len(), self.drawing.edges.len()]);
        let excerpt = (shown != all).then(|| {
            (String::new(), format!("Shown: {} of {} nodes, {} of {} edges", shown[0], all[0], shown[1], all[1]))
        });

        let top = HEADING + self.size[1] + 2.0 * MARGIN;
        let (mut svg, mut x, mut y) = (String::new(), 20.0, top);
        for (sample, name) in entries.chain(widest).chain(excerpt) {
            let width = 52.0 + 6.6 * name.len() as f64;
            if x + width > SIZE + 2.0 * MARGIN {
                (x, y) = (20.0, y + 24.0);
            }
            svg += &format!("<g transform='translate({x:.0} {y:.0})'>{sample}<text x='32' y='4'>{name}</text></g>\n");
            x += width;
        }
        (svg, y - top + 24.0)
    }
}

fn tooltip(text: &str) -> String {
    format!("<title>{}</title>", text.lines().map(escape).join("&#10;"))
}
