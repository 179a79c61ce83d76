//! The largest cities of the United States and Germany, from the gazetteer of GeoNames (CC BY 4.0).

use itertools::Itertools;

use crate::Failure;
use crate::study::{Context, Data, read_text};

/// A position in kilometres, and a population.
pub type City = ([f64; 2], f64);

/// The thesis's name of each country, and its code.
const COUNTRIES: [(&str, &str); 2] = [("US", "US"), ("Germany", "DE")];
const MOST_CITIES: usize = 500;
const KILOMETRES_PER_DEGREE: f64 = 111.195;

/// Each country with its cities, the largest first; none if the gazetteer is not at hand.
pub fn of_countries(context: &Context) -> Result<Vec<(&'static str, &'static [City])>, Failure> {
    let Some(file) = context.data_files("cities/geonames")?.and_then(|files| files.into_iter().next()) else {
        return Ok(Vec::new());
    };
    let text = if matches!(context.data, Data::Listed) { String::new() } else { read_text(&file)? };
    // The runs of a whole bench share them.
    Ok(COUNTRIES.map(|(name, code)| (name, &*largest(&text, code).leak())).into())
}

fn largest(gazetteer: &str, country: &str) -> Vec<City> {
    let place = |line: &str| {
        let cells = line.split('\t').collect_vec();
        let number = |at: usize| cells.get(at)?.parse::<f64>().ok();
        // PPLX is a part of another city.
        (cells.get(8) == Some(&country) && cells[7] != "PPLX").then_some(([number(5)?, number(4)?], number(14)?))
    };
    let cities =
        gazetteer.lines().filter_map(place).sorted_by(|a, b| b.1.total_cmp(&a.1)).take(MOST_CITIES).collect_vec();
    let narrowing = (cities.iter().map(|city| city.0[1]).sum::<f64>() / cities.len() as f64).to_radians().cos();
    cities
        .into_iter()
        .map(|([longitude, latitude], people)| {
            ([longitude * narrowing, latitude].map(|it| it * KILOMETRES_PER_DEGREE), people)
        })
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_country_has_its_whole_cities_by_size() {
        let line = |latitude, kind, country, people| {
            format!("1\tA\tA\t\t{latitude}\t0\tP\t{kind}\t{country}\t\t\t\t\t\t{people}\t\n")
        };
        let text =
            [line(1, "PPL", "DE", 5), line(2, "PPLX", "DE", 7), line(3, "PPL", "FR", 8), line(0, "PPLC", "DE", 9)]
                .concat();
        assert_eq!(super::largest(&text, "DE"), [([0.0, 0.0], 9.0), ([0.0, 111.195], 5.0)]);
    }
}
