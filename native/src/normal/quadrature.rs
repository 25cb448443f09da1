//! Integrates along the first axis by Gauss and Legendre's rule, over the stretch in which
//! expectation propagation found the mass. At each node the other axes are a smaller problem.

use multiversion::multiversion;

use super::interval::PEAK_DENSITY;
use super::{MOST_EXACT, Moments, Sides};
use crate::lanes::{Lanes, ZERO, one_at_a_time};

/// The positive half of the 20-point rule: nodes and weights.
const RULE: [(f64, f64); 10] = [
    (0.07652652113349734, 0.15275338713072628),
    (0.22778585114164507, 0.14917298647260424),
    (0.37370608871541955, 0.1420961093183824),
    (0.5108670019508271, 0.1316886384491769),
    (0.636053680726515, 0.1181945319615186),
    (0.7463319064601508, 0.1019301198172407),
    (0.8391169718222188, 0.08327674157670471),
    (0.912234428251326, 0.06267204833410879),
    (0.9639719272779138, 0.040601429800386446),
    (0.993128599185095, 0.017614007139150893),
];
/// The stretch ends where the density has fallen by this many nats.
const DEPTH: f64 = 18.0;
const MOST_PANELS: f64 = 40.0;
const REST: usize = MOST_EXACT - 1;

/// The other axes, given the first.
struct Conditional {
    slopes: [f64; REST],
    covariance: [f64; REST * REST],
    /// How sharply their sides cut along the first axis, in its deviations.
    sharpness: f64,
}

fn conditional(covariance: &[f64], size: usize) -> Conditional {
    let rest = size - 1;
    let mut given = Conditional {
        slopes: [0.0; REST],
        covariance: [0.0; REST * REST],
        sharpness: 0.0,
    };
    for row in 0..rest {
        let slope = covariance[row + 1] / covariance[0];
        given.slopes[row] = slope;
        for column in 0..rest {
            given.covariance[row * rest + column] =
                covariance[(row + 1) * size + column + 1] - slope * covariance[column + 1];
        }
        given.sharpness += slope * slope * covariance[0] / given.covariance[row * rest + row];
    }
    given.sharpness = given.sharpness.sqrt();
    given
}

/// `out` holds the approximation, and is overwritten.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn refine(out: &mut Moments, covariance: &[f64], rectangle: &[Sides]) {
    let (size, rest) = (rectangle.len(), rectangle.len() - 1);
    let given = conditional(covariance, size);
    let panels = given.sharpness.ceil().clamp(1.0, MOST_PANELS);

    let [lower, upper] = rectangle[0];
    let (centre, spread) = out.sites[0].cavity(out.mean[0], out.covariance[0]);
    // A sharp side skews the density, and leaves one tail longer than its variance says.
    let widened = (spread * panels.min(4.0)).min(Lanes::splat(covariance[0]));
    let offset = centre.max(lower).min(upper) - centre;
    let reach = (offset * offset + spread.max(widened) * (2.0 * DEPTH)).sqrt();
    let (start, end) = ((centre - reach).max(lower), (centre + reach).min(upper));
    let half = (end - start) * (0.5 / panels);

    // Sums are taken about the approximation, so that nothing underflows or cancels.
    let mut mass = ZERO;
    let (mut first, mut second) = ([ZERO; MOST_EXACT], [[ZERO; MOST_EXACT]; MOST_EXACT]);
    let inner = out.rest.as_mut().expect("the dimension allows quadrature");
    let mut sides = [[ZERO; 2]; REST];
    for panel in 0..panels as usize {
        for index in 0..2 * RULE.len() {
            let (node, weight) = RULE[index / 2];
            let x =
                start + half * ((2 * panel + 1) as f64 + if index % 2 == 0 { node } else { -node });
            for axis in 0..rest {
                let moved = x * given.slopes[axis];
                one_at_a_time();
                sides[axis] = [
                    rectangle[axis + 1][0] - moved,
                    rectangle[axis + 1][1] - moved,
                ];
            }
            inner.find(&given.covariance[..rest * rest], &sides[..rest], true);
            let power = inner.log_probability - x * x * (0.5 / covariance[0]) - out.log_probability;
            let share = power.min(Lanes::splat(300.0)).exp() * weight;

            let mut point = [x - out.mean[0]; MOST_EXACT];
            for axis in 0..rest {
                point[axis + 1] = inner.mean[axis] + x * given.slopes[axis] - out.mean[axis + 1];
            }
            mass += share;
            for row in 0..size {
                first[row] += share * point[row];
                one_at_a_time();
                for column in 0..=row {
                    one_at_a_time();
                    let within = if column > 0 {
                        inner.covariance[(row - 1) * rest + column - 1]
                    } else {
                        ZERO
                    };
                    second[row][column] += share * (point[row] * point[column] + within);
                }
            }
        }
    }

    out.log_probability += (mass * half * (PEAK_DENSITY / covariance[0].sqrt())).ln();
    let shifts = first.map(|sum| sum / mass);
    for row in 0..size {
        out.mean[row] += shifts[row];
        for column in 0..=row {
            one_at_a_time();
            let entry = second[row][column] / mass - shifts[row] * shifts[column];
            out.covariance[row * size + column] = entry;
            out.covariance[column * size + row] = entry;
        }
    }
}
