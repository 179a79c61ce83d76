//! Facility location: the format of Beasley's OR-Library, and the simple one of Hoefer's UflLib.

use robnet_core::check;
use rrufl::{Customer, Facility, Instance, Link};

use super::{Content, Context, Format, TextFile, first_lines};
use crate::error::{Error, Place};

pub const ORLIB: Format = Format { recognises: |file| Instance::is_orlib(&file.text), read: read_orlib };
pub const UFLLIB: Format = Format { recognises: is_ufllib, read: read_ufllib };

fn read_orlib(file: TextFile, context: &mut Context) -> Result<Content, Error> {
    let instance = Instance::from_orlib(&file.text)?;
    let (sites, customers) = (instance.facilities().len(), instance.customers().len());
    let lines = file.text.lines().filter(|line| !line.trim_start().starts_with('#'));
    let words: Vec<&str> = lines.flat_map(str::split_whitespace).filter(|word| *word != "\x1a").collect();
    // From the end, since a title may stand above.
    let (capacities, demands) = words[words.len() - 2 * sites - customers * (sites + 1)..].split_at(2 * sites);
    let number = |word: &&str| word.parse::<f64>().ok();
    let demand: f64 = demands.iter().step_by(sites + 1).filter_map(number).sum();
    if capacities.iter().step_by(2).filter_map(number).any(|capacity| capacity > 0.0 && capacity < demand) {
        context.remarks.warn(
            Place::file(&file.name),
            "the capacities of the sites are not used, and would change the answer where they bind",
        );
    }
    Content::of(instance)
}

fn is_title(word: &str) -> bool {
    word.get(..5).is_some_and(|start| start.eq_ignore_ascii_case("FILE:"))
}

fn is_ufllib(file: &TextFile) -> bool {
    let mut lines = first_lines(file).take(4).skip_while(|words| !is_title(words[0])).skip(1);
    lines.next().is_some_and(|counts| counts.len() == 3 && counts.iter().all(|count| count.parse::<u64>().is_ok()))
}

/// After the counts, each site has its number, its opening cost and the cost of each customer.
fn read_ufllib(file: TextFile, _: &mut Context) -> Result<Content, Error> {
    let lines = (1..).zip(file.text.lines()).skip_while(|(_, line)| !is_title(line.trim_start())).skip(1);
    let mut words = lines.flat_map(|(number, line)| line.split_whitespace().map(move |word| (number, word)));
    let mut next = |wanted: Option<usize>| {
        let (line, word) = words.next().ok_or_else(|| Error::input("the file is cut short"))?;
        let number = word.parse().map_err(|_| Error::input(format_args!("`{word}` is not a number")).at_line(line))?;
        match wanted.filter(|&site| site as f64 != number) {
            Some(site) => {
                Err(Error::input(format_args!("`{word}` stands where site {site} should begin")).at_line(line))
            }
            None => check::non_negative(number, "").map_err(|error| Error::from(error).at_line(line)),
        }
    };
    let [sites, customers, _] = [next(None)?, next(None)?, next(None)?].map(|count| count as usize);
    check::count(sites.max(customers), 1, check::MAX_NODES, "number of sites and customers")?;
    check::count(sites.saturating_mul(customers), 1, check::MAX_EDGES, "number of links")?;
    let (mut facilities, mut costs) = (Vec::new(), Vec::new());
    for site in 1..=sites {
        next(Some(site))?;
        facilities.push((site, Facility::new(next(None)?)));
        (0..customers).try_for_each(|_| next(None).map(|cost| costs.push(cost)))?;
    }
    if let Some((line, word)) = words.next() {
        return Err(Error::input(format_args!(
            "`{word}` follows the last cost of {sites} sites and {customers} customers"
        ))
        .at_line(line));
    }
    let links = itertools::iproduct!(0..customers, 0..sites)
        .map(|(customer, site)| (customer + 1, site + 1, Link::new(costs[site * customers + customer])));
    Content::of(Instance::new(facilities, (1..=customers).map(|customer| (customer, Customer::default())), links)?)
}
