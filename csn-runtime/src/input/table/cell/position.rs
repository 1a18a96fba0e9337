//! Positions from `x y z` or from latitude and longitude.

use libm::{atan2, cos, hypot, sin};

use crate::input::table::error::Result;
use crate::input::table::reader::role::Role;
use crate::input::table::reader::{Quantity, Row, Table};

/// The mean radius, in metres.
const EARTH_RADIUS: f64 = 6_371_008.8;
/// Squares of distances stay finite, and metres stay distinct, up to here.
pub const LARGEST_COORDINATE: f64 = 1e15;

/// Turns degrees into metres east and north of a centre (azimuthal equidistant, on a sphere).
///
/// A network has one. The first table in degrees puts the centre at the mean of its points, and
/// later tables share it.
#[derive(Clone, Debug, Default)]
pub struct Projection {
    /// Longitude and latitude, in radians.
    centre: Option<[f64; 2]>,
}

impl Projection {
    /// Rewrites each `[longitude, latitude, z]` as `[x, y, z]`.
    fn project(&mut self, points: &mut [[f64; 3]]) {
        let [longitude, latitude] = *self.centre.get_or_insert_with(|| centre_of(points));
        let (sine, cosine) = (sin(latitude), cos(latitude));
        for point in points {
            let [out, east, polar] =
                unit_vector(point[0].to_radians() - longitude, point[1].to_radians());
            let (north, up) = (cosine * polar - sine * out, sine * polar + cosine * out);
            let (distance, bearing) =
                (EARTH_RADIUS * atan2(hypot(east, north), up), atan2(east, north));
            *point = [
                to_micrometres(distance * sin(bearing)),
                to_micrometres(distance * cos(bearing)),
                point[2],
            ];
        }
    }
}

/// The mean on the sphere, which is right across the date line too.
fn centre_of(points: &[[f64; 3]]) -> [f64; 2] {
    let [x, y, z] = points.iter().fold([0.0; 3], |sum, point| {
        let vector = unit_vector(point[0].to_radians(), point[1].to_radians());
        std::array::from_fn(|axis| sum[axis] + vector[axis])
    });
    [atan2(y, x), atan2(z, hypot(x, y))]
}

fn unit_vector(longitude: f64, latitude: f64) -> [f64; 3] {
    [cos(latitude) * cos(longitude), cos(latitude) * sin(longitude), sin(latitude)]
}

/// Rounds off the noise of the trigonometry, and the sign of a zero.
fn to_micrometres(metres: f64) -> f64 {
    libm::round(metres * 1e6) / 1e6 + 0.0
}

/// The columns that give a row's position.
pub struct PositionColumns<'t> {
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
        Ok(plane.map(|plane| Self { plane: plane.into(), z }))
    }

    pub fn needed(table: &'t Table) -> Result<Self> {
        Self::find(table)?.ok_or_else(|| table.lacks("position"))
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
        let z = self.z.map_or(Ok(0.0), |z| length(row, z));
        Ok([read(row, self.plane[0])?, read(row, self.plane[1])?, z?])
    }

    pub fn to_metres(&self, points: &mut [[f64; 3]], projection: &mut Projection) {
        if self.is_in_degrees() && !points.is_empty() {
            projection.project(points);
        }
    }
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
