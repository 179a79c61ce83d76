//! Numbers as spreadsheets write them, with either decimal mark and with groups of thousands.

/// A float holds any integer of this length.
pub const MOST_DIGITS: usize = 15;

/// Whether `cell` is an integer just as JSON would write it.
pub fn is_plain_integer(cell: &str) -> bool {
    let digits = cell.strip_prefix('-').unwrap_or(cell);
    (1..=MOST_DIGITS).contains(&digits.len())
        && digits.bytes().all(|byte| byte.is_ascii_digit())
        && (cell == "0" || !digits.starts_with('0'))
}

/// Whether `cell` is a number under either decimal mark, or under just the one that its file does not use.
pub fn is_ambiguous(cell: &str) -> bool {
    cell.contains([',', '.']) && Marks::could_be_a_number(cell)
}

/// The value of `cell` if `decimal` is the decimal mark. Any other mark must part groups of three.
fn value(cell: &str, decimal: char) -> Option<f64> {
    let cell = cell.replace('\u{2212}', "-");
    let (whole, rest) = cell.split_at(cell.find([decimal, 'e', 'E']).unwrap_or(cell.len()));
    let mut groups = whole.split([if decimal == ',' { '.' } else { ',' }, ' ', '\u{a0}', '\u{202f}', '\'', '’']);
    let mut digits = groups.next()?.to_owned();
    let leading = digits.trim_start_matches(['-', '+']);
    let may_be_grouped = (1..=3).contains(&leading.len()) && !leading.starts_with('0');
    for group in groups {
        digits += Some(group).filter(|group| may_be_grouped && group.len() == 3)?;
    }
    let is_foreign = rest.contains(if decimal == ',' { '.' } else { ',' });
    (digits + &rest.replace(decimal, ".")).parse().ok().filter(|value: &f64| value.is_finite() && !is_foreign)
}

/// What a file's numbers show about its decimal mark.
#[derive(Debug, Clone, Copy)]
pub struct Marks {
    delimiter: u8,
    /// Whether some number makes sense only with a decimal point, or only with a decimal comma.
    has_point: bool,
    has_comma: bool,
}

impl Marks {
    /// For formats that programs write, in which a point is always decimal.
    pub const POINT: Self = Self { delimiter: b',', has_point: true, has_comma: false };

    pub fn new(delimiter: u8) -> Self {
        Self { delimiter, has_point: false, has_comma: false }
    }

    pub fn has_point(&self) -> bool {
        self.has_point
    }

    pub fn could_be_a_number(cell: &str) -> bool {
        value(cell, '.').or_else(|| value(cell, ',')).is_some()
    }

    pub fn observe(&mut self, cell: &str) {
        if cell.bytes().any(|byte| byte == b',' || byte == b'.' && !self.has_point) {
            let [with_point, with_comma] = ['.', ','].map(|decimal| value(cell, decimal).is_some());
            self.has_point |= with_point && !with_comma;
            self.has_comma |= with_comma && !with_point;
        }
    }

    /// The value of `cell`; none if it is no number, or one that could mean two things.
    pub fn parse(&self, cell: &str) -> Option<f64> {
        let point_is_decimal = !self.has_comma && (self.has_point || self.delimiter != b';');
        if let Ok(number) = cell.parse::<f64>()
            && (point_is_decimal || !cell.contains('.'))
        {
            return number.is_finite().then_some(number);
        }
        let number = match (value(cell, '.'), value(cell, ',')) {
            (Some(with_point), Some(with_comma)) if with_point != with_comma => {
                match (self.has_point, self.has_comma) {
                    (true, false) => with_point,
                    (false, true) => with_comma,
                    // With no other sign, trust only the usual pairs of delimiter and decimal mark.
                    (false, false) if self.delimiter != b';' && !cell.contains(',') => with_point,
                    (false, false) if self.delimiter == b';' && cell.contains(',') => with_comma,
                    _ => return None,
                }
            }
            (with_point, with_comma) => with_point.or(with_comma)?,
        };
        Some(number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(delimiter: u8, cells: &[&str]) -> Option<f64> {
        let mut marks = Marks::new(delimiter);
        cells.iter().for_each(|cell| marks.observe(cell));
        marks.parse(cells[0])
    }

    #[test]
    fn numbers_that_can_mean_one_thing_are_read() {
        for (cell, expected) in [
            ("1,5", 1.5),
            ("−0,125", -0.125),
            ("1.234,5", 1234.5),
            ("1,234.5", 1234.5),
            ("1 234", 1234.0),
            ("+.5", 0.5),
            ("1,5E+03", 1500.0),
            ("007", 7.0),
        ] {
            assert_eq!(parse(b'\t', &[cell]), Some(expected), "{cell}");
        }
        for cell in ["NaN", "inf", "1,2,3", "12 34", "", "-", "1e999"] {
            assert_eq!(parse(b';', &[cell]), None, "{cell}");
        }
    }

    #[test]
    fn three_digits_after_a_mark_go_by_the_rest_of_the_file() {
        assert_eq!(parse(b';', &["1,234"]), Some(1.234));
        assert_eq!(parse(b',', &["1.234"]), Some(1.234));
        assert_eq!(parse(b';', &["1.234", "2,5"]), Some(1234.0));
        assert_eq!(parse(b',', &["1,234", "2.5"]), Some(1234.0));
        assert_eq!(
            [parse(b';', &["1.234"]), parse(b'\t', &["1,234"]), parse(b';', &["1,234", "2.5", "2,5"])],
            [None; 3]
        );
    }
}
