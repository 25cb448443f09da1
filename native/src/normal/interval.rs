//! One dimension, in closed form.

use multiversion::multiversion;

use super::{Moments, Sides};
use crate::lanes::{Lanes, ZERO};

pub const PEAK_DENSITY: f64 = 0.398_942_280_401_432_7;
/// Stands for infinity, in deviations.
const FAR: f64 = 1e9;
/// Past this, the variance is better had from its series than by subtraction.
const DEEP_TAIL: f64 = 60.0;
/// A side that is this much less dense than the other, in nats, cuts nothing off.
const UNFELT: f64 = 45.0;

/// A Chebyshev fit of (x + 4) R(x) in (x - 4) / (x + 4), where R is Mills' ratio. Its error is under 4e-14.
const MILLS: [f64; 20] = [
    3.304596647472275e-08,
    -5.695340941848114e-08,
    -3.7263318865277853e-07,
    4.076232058467936e-07,
    2.534227627527154e-06,
    -1.2900159934137676e-06,
    -1.4818005668369741e-05,
    1.6048370169546511e-06,
    8.808440793495444e-05,
    -4.702656760127654e-06,
    -0.0005792662348929062,
    0.00033422365827887355,
    0.004087855204933565,
    -0.008722292113322802,
    -0.01890045082425184,
    0.15139176206857802,
    -0.46754096299947756,
    0.9704095548749293,
    -1.5237709108199775,
    1.8932190633084487,
];

/// The tail beyond `x`, which is not negative, over the density there.
#[inline(always)]
fn mills_ratio(x: Lanes) -> Lanes {
    let inverse = Lanes::splat(1.0) / (x + 4.0);
    ((x - 4.0) * inverse).polynomial(&MILLS) * inverse
}

/// The probability is `mass * exp(-decay)`, in which only the second factor can underflow.
pub struct Cut {
    pub mass: Lanes,
    pub decay: Lanes,
    pub mean: Lanes,
    pub variance: Lanes,
}

/// The standard normal distribution between two bounds.
#[inline(always)]
pub fn cut(lower: Lanes, upper: Lanes) -> Cut {
    let one = Lanes::splat(1.0);
    let (lower, upper) = (lower.max(Lanes::splat(-FAR)), upper.min(Lanes::splat(FAR)));
    // Mirrored so that the lower bound is the nearer to the peak.
    let lean = lower + upper;
    let (near, far) = (
        lean.if_negative(-upper, lower),
        lean.if_negative(-lower, upper),
    );

    let decay = near.if_negative(ZERO, near * near * 0.5);
    let at_near = (decay - near * near * 0.5).exp() * PEAK_DENSITY;
    let tail = at_near * mills_ratio(near.map(f64::abs));
    let mut mass = near.if_negative(one - tail, tail);
    let (mut slope, mut spread) = (at_near, near * at_near);
    let drop = far * far * 0.5 - decay;
    if drop.any_below(UNFELT) {
        let at_far = (-drop).exp() * PEAK_DENSITY;
        mass = (mass - at_far * mills_ratio(far)).max(Lanes::splat(1e-30));
        (slope, spread) = (slope - at_far, spread - far * at_far);
    }

    let inverse = one / mass;
    let mean = (slope * inverse).max(near).min(far);
    let mut variance = spread * inverse - mean * mean + 1.0;
    if (-near).any_below(-DEEP_TAIL) {
        let step = one / (near * near);
        let series = step * step.polynomial(&[50.0, -6.0, 1.0]);
        variance = (near - DEEP_TAIL)
            .min(drop - UNFELT)
            .if_negative(variance, series);
    }
    Cut {
        mass,
        decay,
        mean: lean.if_negative(-mean, mean),
        variance: variance.max(Lanes::splat(1e-12)).min(one),
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn find(out: &mut Moments, variance: f64, sides: &Sides) {
    let deviation = variance.sqrt();
    let cut = cut(sides[0] * deviation.recip(), sides[1] * deviation.recip());
    out.log_probability = cut.mass.ln() - cut.decay;
    out.mean[0] = cut.mean * deviation;
    out.covariance[0] = cut.variance * variance;
}
