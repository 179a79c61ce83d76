//! Finds places for labels where they cover neither the answer nor each other.

use foldhash::HashSet;
use itertools::Itertools;
use robnet_chart::escape;

/// The side of the squares by which the page is taken up.
const GRAIN: f64 = 3.0;
const HEIGHT: f64 = 11.0;
const CHARACTER_WIDTH: f64 = 6.3;
const MOST_CHARACTERS: usize = 30;

pub struct Labels {
    taken: HashSet<[i32; 2]>,
    page_width: f64,
    pub svg: String,
}

fn squares([left, top]: [f64; 2], [width, height]: [f64; 2]) -> impl Iterator<Item = [i32; 2]> {
    let range = |from: f64, length: f64| (from / GRAIN) as i32..=((from + length) / GRAIN) as i32;
    range(left, width).cartesian_product(range(top, height)).map(<[i32; 2]>::from)
}

impl Labels {
    pub fn new(page_width: f64) -> Self {
        Self { taken: HashSet::default(), page_width, svg: String::new() }
    }

    pub fn avoid_dot(&mut self, [x, y]: [f64; 2], radius: f64) {
        self.taken.extend(squares([x - radius, y - radius], [2.0 * radius; 2]));
    }

    pub fn avoid_line(&mut self, line: &[[f64; 2]]) {
        for (a, b) in line.iter().tuple_windows() {
            let steps = ((a[0] - b[0]).hypot(a[1] - b[1]).min(2.0 * self.page_width) / GRAIN).ceil().max(1.0);
            for share in (0..=steps as u32).map(|step| f64::from(step) / steps) {
                self.avoid_dot([0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis])), 0.0);
            }
        }
    }

    /// Writes `text` beside the point, if there is room.
    pub fn add(&mut self, text: &str, [x, y]: [f64; 2], style: &str) {
        let text = crate::words::clipped(text, MOST_CHARACTERS);
        let width = CHARACTER_WIDTH * text.chars().count() as f64;
        let around = |gap: f64| {
            let ([right, middle, left], [above, level, below]) =
                ([x + gap, x - width / 2.0, x - gap - width], [y - gap - HEIGHT, y - HEIGHT / 2.0, y + gap]);
            [
                [right, level],
                [middle, above],
                [middle, below],
                [left, level],
                [right, above],
                [right, below],
                [left, above],
                [left, below],
            ]
        };
        let is_free = |corner: &[f64; 2]| {
            corner[0] > 0.0
                && corner[0] + width < self.page_width
                && !squares(*corner, [width, HEIGHT]).any(|square| self.taken.contains(&square))
        };
        if let Some([left, top]) = [5.0, 10.0, 15.0, 24.0, 36.0].into_iter().flat_map(around).find(is_free) {
            self.taken.extend(squares([left, top], [width, HEIGHT]));
            self.svg += &format!("<text x='{left:.1}' y='{:.1}'{style}>{}</text>\n", top + HEIGHT - 2.0, escape(&text));
        }
    }
}
