//! Student's t distribution, for intervals round the mean of a few runs.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

/// The `t` for which 95% of the distribution lies between `-t` and `t`. `freedom` is above 0.
pub fn t95(freedom: u64) -> f64 {
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = f64::midpoint(low, high);
        if share_within(middle, freedom) < 0.95 { low = middle } else { high = middle }
    }
    (freedom as f64).sqrt() * libm::tan(high)
}

/// The share between `-t` and `t`, where `t` is `√freedom · tan(angle)`. For whole degrees of
/// freedom it is a finite series in the angle's cosine.
fn share_within(angle: f64, freedom: u64) -> f64 {
    let (sine, cosine) = libm::sincos(angle);
    let is_odd = freedom % 2 == 1;
    let (mut sum, mut term) = (0.0, if is_odd { cosine } else { 1.0 });
    for power in (freedom % 2..freedom - 1).step_by(2) {
        sum += term;
        term *= cosine * cosine * (power + 1) as f64 / (power + 2) as f64;
    }
    if is_odd { FRAC_2_PI * (angle + sine * sum) } else { sine * sum }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_those_of_the_tables() {
        let table = [
            (1, 12.706_204_7),
            (2, 4.302_652_7),
            (3, 3.182_446_3),
            (4, 2.776_445_1),
            (19, 2.093_024_1),
            (30, 2.042_272_5),
            (1000, 1.962_339_1),
        ];
        for (freedom, t) in table {
            assert!((t95(freedom) - t).abs() < 1e-7, "{freedom}: {}", t95(freedom));
        }
    }
}
