//! The kernel function between one point and a tile of others, which fills the vector registers.

use std::f64::consts::LOG2_E;

/// Matches core/kernels/svm.ts.
pub const TILE: usize = 32;

/// One value for each point of a tile.
pub type Lanes = [f64; TILE];

/// Below this exponent the answer is 0, which keeps slow subnormal numbers out of later sums.
const VANISHING: f64 = -500.0;
/// Adding this rounds to a whole number, and leaves that number in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
/// ln 2 in two parts, the first so short that its whole multiples are exact.
const LN_2_HEAD: f64 = 0.693_359_375;
const LN_2_TAIL: f64 = -2.121_944_400_546_905_8e-4;

/// 1/n!, as far as double precision needs within ±ln(2)/2.
const SERIES: [f64; 13] = {
    let mut terms = [1.0; 13];
    let mut n = 1;
    while n < terms.len() {
        terms[n] = terms[n - 1] / n as f64;
        n += 1;
    }
    terms
};

/// e^x for x ≤ 0. Unlike the system's, it vectorises and is the same on every processor.
#[inline(always)]
fn exp(x: f64) -> f64 {
    let shifted = x * LOG2_E + ROUNDER;
    let twos = shifted - ROUNDER;
    let r = (x - twos * LN_2_HEAD) - twos * LN_2_TAIL;
    // Estrin's grouping, since Horner's would make each product wait for the last.
    let r2 = r * r;
    let r4 = r2 * r2;
    let four =
        |n: usize| (SERIES[n] + SERIES[n + 1] * r) + (SERIES[n + 2] + SERIES[n + 3] * r) * r2;
    let series = four(0) + r4 * (four(4) + r4 * (four(8) + r4 * SERIES[12]));
    let power = f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52);
    if x < VANISHING { 0.0 } else { series * power }
}

/// exp(-γ|x - centre|²) for each x of the tile, or <x, centre> without a γ.
#[inline(always)]
pub fn kernel_values(tile: &[Lanes], centre: &[f64], gamma: Option<f64>) -> Lanes {
    let mut values = [0.0; TILE];
    if let Some(gamma) = gamma {
        for (feature, &at) in tile.iter().zip(centre) {
            for lane in 0..TILE {
                let difference = feature[lane] - at;
                values[lane] += difference * difference;
            }
        }
        for value in &mut values {
            *value = exp(-gamma * *value);
        }
    } else {
        for (feature, &at) in tile.iter().zip(centre) {
            for lane in 0..TILE {
                values[lane] += feature[lane] * at;
            }
        }
    }
    values
}
