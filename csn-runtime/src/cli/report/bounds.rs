//! The rectangle round some points.

/// Left, bottom, right and top.
pub type Bounds = [f64; 4];

pub fn bounds<'a>(points: impl IntoIterator<Item = &'a [f64; 3]>) -> Bounds {
    let boxes = points.into_iter().map(|&[x, y, _]| [x, y, x, y]);
    let union =
        |a: Bounds, b: Bounds| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])];
    boxes.reduce(union).unwrap_or_default()
}
