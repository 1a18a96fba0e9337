//! The map on which latitudes and longitudes are laid out.

use libm::{atan2, cos, hypot, sin};

/// The mean radius, in metres.
const EARTH_RADIUS: f64 = 6_371_008.8;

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
    pub fn project(&mut self, points: &mut [[f64; 3]]) {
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
