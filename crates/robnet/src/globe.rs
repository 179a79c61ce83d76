//! Distances on the globe, and a flat map of a part of it. Points are longitude and latitude in degrees.

/// The mean radius of the Earth.
const RADIUS_METRES: f64 = 6_371_008.8;

/// The length of the great circle from `a` to `b`.
pub fn metres(a: [f64; 2], b: [f64; 2]) -> f64 {
    let haversine = |axis: usize| ((a[axis] - b[axis]).to_radians() / 2.0).sin().powi(2);
    let chord = haversine(1) + a[1].to_radians().cos() * b[1].to_radians().cos() * haversine(0);
    2.0 * RADIUS_METRES * chord.sqrt().min(1.0).asin()
}

pub fn is_on_globe([longitude, latitude]: [f64; 2]) -> bool {
    longitude.abs() <= 360.0 && latitude.abs() <= 90.0
}

/// The middle of `points`, also across the date line.
pub fn middle(points: impl IntoIterator<Item = [f64; 2]>) -> [f64; 2] {
    let [x, y, z] = points.into_iter().fold([0.0; 3], |[x, y, z], point| {
        let [longitude, latitude] = point.map(f64::to_radians);
        [x + latitude.cos() * longitude.cos(), y + latitude.cos() * longitude.sin(), z + latitude.sin()]
    });
    [y.atan2(x), z.atan2(x.hypot(y))].map(f64::to_degrees)
}

/// The azimuthal equidistant projection, in metres east and north of a centre. Within 1,000 km of
/// that, distances are right to 0.5%.
#[derive(Debug, Clone, Copy)]
pub struct Projection {
    pub centre: [f64; 2],
}

impl Projection {
    pub fn flatten(&self, point: [f64; 2]) -> [f64; 2] {
        let (from, to, east) =
            (self.centre[1].to_radians(), point[1].to_radians(), (point[0] - self.centre[0]).to_radians());
        let bearing = (east.sin() * to.cos()).atan2(from.cos() * to.sin() - from.sin() * to.cos() * east.cos());
        let distance = metres(self.centre, point);
        [distance * bearing.sin(), distance * bearing.cos()]
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn the_map_keeps_distances_across_the_date_line() {
        let points = [[179.5, 60.0], [-179.5, 60.5]];
        let projection = Projection { centre: middle(points) };
        let [a, b] = points.map(|point| projection.flatten(point));
        assert_relative_eq!((a[0] - b[0]).hypot(a[1] - b[1]), metres(points[0], points[1]), max_relative = 1e-4);
        assert_relative_eq!(metres([0.0, 0.0], [0.0, 90.0]), 10_007_557.2, epsilon = 0.1);
    }
}
