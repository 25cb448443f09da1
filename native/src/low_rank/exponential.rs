//! Exponentials in plain arithmetic, which vectorises and rounds alike on every processor.

use std::f32::consts::{LN_2, LOG2_E};

use multiversion::multiversion;

use super::{Row, WIDTH};

/// Products of anything smaller would be subnormal, which is slow.
const LOWEST: f32 = -40.0;
/// Adding this rounds to an integer, and leaves it in the low bits.
const ROUNDER: f32 = 12_582_912.0;

#[inline(always)]
fn decayed(value: f32) -> f32 {
    let x = value.clamp(LOWEST, 0.0);
    let rounded = x * LOG2_E + ROUNDER;
    let r = x - (rounded - ROUNDER) * LN_2;
    let series =
        1.0 + r * (1.0 + r * (0.5 + r * (1.0 / 6.0 + r * (1.0 / 24.0 + r * (1.0 / 120.0)))));
    series * f32::from_bits(rounded.to_bits().wrapping_add(127) << 23)
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn decay(block: &mut [Row]) {
    for value in block.as_flattened_mut() {
        *value = decayed(*value);
    }
}

/// Returns each event's highest score, and the sum of its exponentials relative to that.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn softmax(block: &mut [Row]) -> (Row, Row) {
    let (mut highest, mut totals) = ([f32::MIN; WIDTH], [0.0; WIDTH]);
    for row in block.iter() {
        for (high, &value) in highest.iter_mut().zip(row) {
            *high = if value > *high { value } else { *high };
        }
    }
    for row in block.iter_mut() {
        for ((value, high), total) in row.iter_mut().zip(&highest).zip(&mut totals) {
            *value = decayed(*value - high);
            *total += *value;
        }
    }
    let shares = totals.map(f32::recip);
    for row in block.iter_mut() {
        for (value, share) in row.iter_mut().zip(&shares) {
            *value *= share;
        }
    }
    (highest, totals)
}
