//! Positions from `x y z` or from latitude and longitude.

use libm::hypot;

use super::projection::Projection;
use crate::input::table::cell::number::is_missing;
use crate::input::table::error::{Result, TableError};
use crate::input::table::reader::{Column, Quantity, Row, Table};
use crate::input::table::role::Role;

/// Squares of distances stay finite, and metres stay distinct, up to here.
pub const LARGEST_COORDINATE: f64 = 1e15;

/// What a network's positions are read against.
#[derive(Debug, Default)]
pub struct Map {
    pub projection: Projection,
    /// The network's `range`.
    pub range: Option<f64>,
}

/// The columns that give a row's position.
pub struct PositionColumns<'t> {
    table: &'t Table<'t>,
    /// `x` and `y`, or longitude and latitude.
    plane: [Quantity<'t>; 2],
    z: Option<Quantity<'t>>,
}

impl<'t> PositionColumns<'t> {
    /// Metres win over degrees in a table that has both, unless the user named the degrees.
    pub fn find(table: &'t Table) -> Result<Option<Self>> {
        let mut planes = [[Role::X, Role::Y], [Role::Longitude, Role::Latitude]];
        let named = &table.source.options.by_title;
        if named.iter().any(|(name, _)| Role::Latitude.recognise(name).is_some()) {
            planes.reverse();
        }
        let is_whole = |roles: &[Role; 2]| roles.iter().all(|&role| table.column(role).is_some());
        let Some([first, second]) = planes.into_iter().find(is_whole) else { return Ok(None) };
        let plane = table.quantity(first)?.zip(table.quantity(second)?);
        let z = table.quantity(Role::Z)?;
        Ok(plane.map(|plane| Self { table, plane: plane.into(), z }))
    }

    pub fn needed(table: &'t Table) -> Result<Self> {
        Self::find(table)?.ok_or_else(|| table.lacks("position"))
    }

    pub fn columns(&self) -> impl Iterator<Item = &'t Column> + use<'t> {
        self.plane.into_iter().chain(self.z).map(|quantity| quantity.column)
    }

    pub fn has_z(&self) -> bool {
        self.z.is_some()
    }

    pub fn is_in_degrees(&self) -> bool {
        self.plane[0].column.role == Role::Longitude
    }

    /// The row's position, which is in metres only after [`Self::to_metres`].
    pub fn read(&self, row: &Row) -> Result<[f64; 3]> {
        let read = if self.is_in_degrees() { angle } else { length };
        let z = self.z.filter(|z| !is_missing(row.text(z.column)));
        let z = z.map_or(Ok(0.0), |z| length(row, z));
        Ok([read(row, self.plane[0])?, read(row, self.plane[1])?, z?])
    }

    pub fn to_metres(&self, points: &mut [[f64; 3]], map: &mut Map) -> Result<()> {
        if !self.is_in_degrees() {
            return self.refuse_degrees(points, map.range);
        }
        if !points.is_empty() {
            map.projection.project(points);
        }
        Ok(())
    }

    /// Degrees taken for metres would make all sensors neighbours. A unit, or names that the user
    /// gave, leave no doubt.
    fn refuse_degrees(&self, points: &[[f64; 3]], range: Option<f64>) -> Result<()> {
        let [x, y] = self.plane.map(|quantity| quantity.column);
        let is_settled = [x, y].iter().any(|column| column.unit.is_some() || column.is_named);
        if is_settled || !look_like_degrees(points, range) {
            return Ok(());
        }
        let could_be_latitude = |axis: usize| points.iter().all(|point| point[axis].abs() <= 90.0);
        // GIS tools have the longitude as x, and people say the latitude first.
        let is_x_latitude =
            could_be_latitude(0) && (self.table.shape.header.is_none() || !could_be_latitude(1));
        let names =
            if is_x_latitude { ["latitude", "longitude"] } else { ["longitude", "latitude"] };
        let as_degrees = self.table.naming(&[(x, names[0]), (y, names[1])]);
        let as_metres = self.table.naming(&[(x, "x(m)"), (y, "y(m)")]);
        let [first, second, _] = points[0];
        let cause =
            format!("coordinates such as {first} and {second} look like degrees, not metres");
        let help =
            format!("write csv[file, \"{as_degrees}\"], or \"{as_metres}\" if they are metres");
        Err(TableError::at(self.table.shape.line(), cause).help(help))
    }
}

/// Within the bounds of degrees, far from 0, with many decimals, and huddled together.
fn look_like_degrees(points: &[[f64; 3]], range: Option<f64>) -> bool {
    let values = |axis: usize| points.iter().map(move |point| point[axis]);
    let largest = [0, 1].map(|axis| values(axis).map(f64::abs).fold(0.0, f64::max));
    if largest[0].min(largest[1]) > 90.0 || largest[0].max(largest[1]) > 180.0 {
        return false;
    }
    let has_many_decimals = |value: &f64| (value * 1e3 - libm::round(value * 1e3)).abs() > 1e-6;
    let is_precise = |axis| values(axis).filter(has_many_decimals).count() * 2 > points.len();
    let extent =
        |axis| values(axis).fold(f64::MIN, f64::max) - values(axis).fold(f64::MAX, f64::min);
    let spread = extent(0).max(extent(1));
    let distance = points.iter().map(|&[x, y, _]| hypot(x, y)).fold(f64::INFINITY, f64::min);
    let is_town = spread < distance / 50.0 && range.is_none_or(|range| spread < range / 5.0);
    let is_country = spread < distance && range.is_some_and(|range| spread < range / 100.0);
    is_precise(0) && is_precise(1) && distance > 5.0 && spread > 0.0 && (is_town || is_country)
}

fn length(row: &Row, quantity: Quantity) -> Result<f64> {
    let metres = quantity.convert(row.number(quantity.column)?);
    match metres.abs() <= LARGEST_COORDINATE {
        true => Ok(metres + 0.0),
        false => Err(row.error(quantity.column, "is too large for a coordinate")),
    }
}

/// `-118.25`, `118.25 W` or `118°15'00"W`.
fn angle(row: &Row, Quantity { column, .. }: Quantity) -> Result<f64> {
    let (sides, bounds) = match column.role {
        Role::Latitude => (['N', 'S'], -90.0..=90.0),
        _ => (['E', 'W'], -180.0..=360.0),
    };
    let cell = row.filled(column)?;
    let text = cell.trim_matches(sides).trim();
    let is_negative =
        text.starts_with(['-', '−']) || cell.starts_with(sides[1]) || cell.ends_with(sides[1]);
    let mut parts = text.split_terminator(['°', 'º', '\'', '′', '"', '″']).map(str::trim);
    let mut degrees = row.parse(column, parts.next().unwrap_or_default())?.abs();
    for (part, per_degree) in parts.filter(|part| !part.is_empty()).zip([60.0, 3600.0, 0.0]) {
        let sixtieths = row.parse(column, part)?;
        degrees += if (0.0..60.0).contains(&sixtieths) { sixtieths / per_degree } else { f64::NAN };
    }
    let degrees = if is_negative { -degrees } else { degrees };
    match bounds.contains(&degrees) {
        true => Ok(degrees + 0.0),
        false => Err(row.error(column, &format!("is not a {} in degrees", column.role.name()))),
    }
}
