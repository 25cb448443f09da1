//! Any number of dimensions, by expectation propagation (Cunningham, Hennig and Lacoste-Julien, 2011).
//!
//! Each pair of sides is replaced by the Gaussian factor, or site, that gives the same mean and
//! variance along its axis. The sites are fitted in turn until they agree.

use multiversion::multiversion;

use super::interval::cut;
use super::{Moments, Sides};
use crate::lanes::{Lanes, ZERO, one_at_a_time};

const MOST_SWEEPS: usize = 30;
/// In deviations. The probability is then settled to about the square of this.
const TOLERANCE: f64 = 2e-3;

/// `sqrt(scale) * exp(exponent + pull * x - precision * x² / 2)`.
#[derive(Clone, Copy)]
pub struct Site {
    precision: Lanes,
    pull: Lanes,
    scale: Lanes,
    exponent: Lanes,
}

impl Site {
    /// The mean and the variance that its axis would have without it.
    #[inline(always)]
    pub fn cavity(&self, mean: Lanes, variance: Lanes) -> (Lanes, Lanes) {
        let kept = (-variance * self.precision + 1.0).max(Lanes::splat(1e-14));
        let inverse = Lanes::splat(1.0) / kept;
        ((mean - variance * self.pull) * inverse, variance * inverse)
    }
}

/// Gives one axis a new mean and variance. The others follow by their regression on it.
#[inline(always)]
fn set_marginal(out: &mut Moments, axis: usize, precision: Lanes, mean: Lanes, variance: Lanes) {
    let size = out.mean.len();
    let (shift, growth) = (
        mean - out.mean[axis],
        variance - out.covariance[axis * size + axis],
    );
    for row in 0..size {
        out.column[row] = out.covariance[row * size + axis] * precision;
        one_at_a_time();
    }
    for row in 0..size {
        out.mean[row] += out.column[row] * shift;
        let scaled = out.column[row] * growth;
        for (entry, &slope) in out.covariance[row * size..].iter_mut().zip(&out.column) {
            *entry += scaled * slope;
            one_at_a_time();
        }
    }
    out.covariance[axis * size + axis] = variance;
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn find(out: &mut Moments, covariance: &[f64], rectangle: &[Sides]) {
    let (size, one) = (rectangle.len(), Lanes::splat(1.0));
    out.mean.fill(ZERO);
    for (entry, &value) in out.covariance.iter_mut().zip(covariance) {
        *entry = Lanes::splat(value);
        one_at_a_time();
    }
    let flat = Site {
        precision: ZERO,
        pull: ZERO,
        scale: one,
        exponent: ZERO,
    };
    out.sites.clear();
    out.sites.resize(size, flat);

    // The integral of the distribution times its sites is kept in the same two parts as a site.
    let (mut scale, mut exponent) = (one, ZERO);
    for sweep in 0..MOST_SWEEPS {
        let mut slack = one;
        for (axis, &[lower, upper]) in rectangle.iter().enumerate() {
            let (old_mean, old_variance) = (out.mean[axis], out.covariance[axis * size + axis]);
            let (centre, spread) = out.sites[axis].cavity(old_mean, old_variance);
            let deviation = spread.sqrt();
            let inverse = one / deviation;
            let cut = cut((lower - centre) * inverse, (upper - centre) * inverse);
            let (mean, variance) = (centre + cut.mean * deviation, cut.variance * spread);

            let (precision, old_precision, bare) =
                (one / variance, one / old_variance, inverse * inverse);
            let energy = mean * mean * precision * 0.5;
            out.sites[axis] = Site {
                precision: precision - bare,
                pull: mean * precision - centre * bare,
                scale: cut.mass * cut.mass * spread * precision,
                exponent: centre * centre * bare * 0.5 - energy - cut.decay,
            };
            scale = scale * variance * old_precision;
            exponent += energy - old_mean * old_mean * old_precision * 0.5;
            let shift = mean - old_mean;
            slack = slack.min(variance * (TOLERANCE * TOLERANCE) - shift * shift);
            set_marginal(out, axis, old_precision, mean, variance);
        }
        if sweep > 0 && !slack.any_below(0.0) {
            break;
        }
    }
    for site in &out.sites {
        scale = scale * site.scale;
        exponent += site.exponent;
        one_at_a_time();
    }
    out.log_probability = scale.max(Lanes::splat(1e-300)).ln() * 0.5 + exponent;
}
