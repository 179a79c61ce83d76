//! Latitude and longitude, and the sites, customers and links that tables may leave out.

use itertools::Itertools;
use robnet_core::check;

use super::Fitting;
use crate::error::Error;
use crate::globe::{self, Projection};
use crate::table::{Cells, Column, Headers, Role, Table};
use crate::words::{counted, some_of};

/// The longitude and latitude of each row; empty if the table has no such columns.
pub fn positions(table: &Table) -> Result<Vec<Option<[f64; 2]>>, Error> {
    let Some((longitudes, latitudes)) = table.consulted("longitude").zip(table.consulted("latitude")) else {
        return Ok(Vec::new());
    };
    let position = |row| match table.number(row, longitudes)?.zip(table.number(row, latitudes)?).map(<[f64; 2]>::from) {
        Some(point) if !globe::is_on_globe(point) => {
            let message = format!(
                "latitude {} and longitude {} are not on the globe; are they swapped, or x and y?",
                point[1], point[0]
            );
            Err(Error::input(message).at(table.place(row, Some(latitudes))))
        }
        point => Ok(point),
    };
    (0..table.rows).map(position).collect()
}

impl Fitting<'_> {
    /// Gives `x` and `y`, in metres, to all that has a place on the globe.
    pub(super) fn settle_places(&mut self) -> Result<(), Error> {
        let has_own_plane = self
            .document
            .tables()
            .any(|(_, table)| table.column("x").is_some() && table.consulted("latitude").is_some());
        let placed: Vec<_> = self
            .document
            .tables()
            .map(|(list, table)| Ok::<_, Error>((list.to_owned(), positions(table)?)))
            .try_collect()?;
        let projection =
            Projection { centre: globe::middle(placed.iter().flat_map(|(_, points)| points).flatten().copied()) };
        let is_on_globe = !has_own_plane && placed.iter().any(|(_, points)| !points.is_empty());
        self.complete_locations(is_on_globe)?;
        for (list, points) in placed.iter().filter(|_| is_on_globe) {
            let takes_places = self.field(list, "x").is_some();
            let Some(table) = self.document.table_mut(list).filter(|_| takes_places) else { continue };
            if points.is_empty() && table.column("x").is_some() {
                return Err(Error::input(format_args!(
                    "the {list} have x and y, but the rest has latitude and longitude"
                ))
                .at(table.whole()));
            }
            for (axis, key) in ["x", "y"].into_iter().enumerate().filter(|_| !points.is_empty()) {
                table.put(key, points.iter().map(|point| point.map(|point| projection.flatten(point)[axis])));
            }
        }
        Ok(())
    }

    /// In facility location, names the customers that only the links have, and links all pairs by their distance.
    fn complete_locations(&mut self, is_on_globe: bool) -> Result<(), Error> {
        if !self.shape.has("facilities") {
            return Ok(());
        }
        for (list, end) in [("facilities", "facility"), ("customers", "customer")] {
            let links = self
                .document
                .table("links")
                .filter(|links| links.headers != Headers::Exact && !self.document.has(list));
            if let Some(ids) = links.and_then(|links| links.column(end)) {
                let mut table = Table { headers: Headers::Attributes, ..Table::new(self.name) };
                let ids = ids.iter().filter(|cell| !cell.is_empty()).map(|cell| cell.id()).unique().collect_vec();
                table.rows = ids.len();
                table.put("id", ids);
                self.document.put_table(list, table);
            }
        }
        if let Some(sites) = self
            .document
            .table_mut("facilities")
            .filter(|it| it.headers != Headers::Exact && it.column("opening_cost").is_none())
        {
            sites.put("opening_cost", vec![0; sites.rows]);
            self.remarks.note("there is no column opening_cost, so every site opens for free");
        }
        let both = self.document.table("facilities").zip(self.document.table("customers"));
        if let Some((sites, customers)) = both.filter(|_| is_on_globe && !self.document.has("links")) {
            let links = links_by_distance(sites, customers, self.name)?;
            let unit =
                if customers.column("demand").is_some() { "times the customer's demand" } else { "in a straight line" };
            self.remarks.note(format_args!("every pair is a link, at its metres {unit}"));
            if let Some(demands) = self.document.table_mut("customers").and_then(|table| table.column_mut("demand")) {
                demands.role = Role::Consulted("demand");
            }
            self.document.put_table("links", links);
        }
        Ok(())
    }
}

fn links_by_distance(sites: &Table, customers: &Table, name: &str) -> Result<Table, Error> {
    let rows = check::count(sites.rows.saturating_mul(customers.rows), 0, check::MAX_EDGES, "number of links")?;
    let places = |table: &Table| {
        let ids = table.column("id").ok_or_else(|| Error::input("there is no `id`").at(table.whole()))?.clone();
        let (known, unknown): (Vec<_>, Vec<_>) =
            (0..table.rows).map(|row| table.on_globe(row).ok_or(row)).partition_result();
        match unknown[..] {
            [] => Ok((ids, known)),
            [first, ..] => {
                let names = some_of(unknown.iter().map(|&row| ids.get(row).text()));
                Err(Error::input(format_args!(
                    "{} with no latitude and longitude: {names}",
                    counted(unknown.len(), "row")
                ))
                .at(table.place(first, None)))
            }
        }
    };
    let ((site_ids, site_places), (customer_ids, customer_places)) = (places(sites)?, places(customers)?);
    let mut cells: [Cells; 3] = Default::default();
    for (customer, &here) in customer_places.iter().enumerate() {
        let demand = customers
            .column("demand")
            .map(|column| customers.number(customer, column))
            .transpose()?
            .flatten()
            .unwrap_or(1.0);
        check::non_negative(demand, "")
            .map_err(|error| Error::from(error).at(customers.place(customer, customers.column("demand"))))?;
        for (site, &there) in site_places.iter().enumerate() {
            cells[0].push(customer_ids.get(customer));
            cells[1].push(site_ids.get(site));
            cells[2].push_value(demand * globe::metres(here, there));
        }
    }
    let columns =
        ["customer", "facility", "cost"].into_iter().zip(cells).map(|(key, cells)| Column::of_key(key, cells));
    Ok(Table { rows, columns: columns.collect(), headers: Headers::Attributes, ..Table::new(name) })
}
