//! The passes that one step of SMO makes over its variables. A search covers `start..end`, and gives
//! the first of equals, or -1 if no variable qualifies.

use std::ops::Range;

use multiversion::multiversion;
use napi::bindgen_prelude::Result;
use napi_derive::napi;

use crate::arrays::{addresses, ensure, ensure_apart};
use crate::boundary::{Float64Array, Uint8Array, Whole};

// The bits of a variable's freedom. They match core/kernels/svm.ts.
const CAN_RISE: u8 = 1;
const CAN_FALL: u8 = 2;

/// The least curvature. Identical points have none.
const TAU: f64 = 1e-12;
const BLOCK: usize = 64;

/// The variable with the highest score of those that can rise.
#[napi(catch_unwind)]
pub fn svm_highest(
    scores: Float64Array,
    freedom: Uint8Array,
    start: Whole,
    end: Whole,
) -> Result<i32> {
    let range = range_within(start, end, &[scores.len(), freedom.len()])?;
    Ok(extreme(&scores, &freedom, range, CAN_RISE, 1.0))
}

/// The variable with the lowest score of those that can fall.
#[napi(catch_unwind)]
pub fn svm_lowest(
    scores: Float64Array,
    freedom: Uint8Array,
    start: Whole,
    end: Whole,
) -> Result<i32> {
    let range = range_within(start, end, &[scores.len(), freedom.len()])?;
    Ok(extreme(&scores, &freedom, range, CAN_FALL, -1.0))
}

/// The variable whose fall, as `i` rises, promises most. `row` is the kernel row of `i`.
#[napi(catch_unwind)]
pub fn svm_partner(
    scores: Float64Array,
    freedom: Uint8Array,
    diagonal: Float64Array,
    row: Float64Array,
    i: Whole,
    start: Whole,
    end: Whole,
) -> Result<i32> {
    let lengths = [scores.len(), freedom.len(), diagonal.len(), row.len()];
    let range = range_within(start, end, &lengths)?;
    ensure(range.contains(&i.0), "there is no such variable")?;
    Ok(partner(&scores, &freedom, &diagonal, &row, i.0, range))
}

/// Takes `step * (risen - fallen)` from the scores.
#[napi(catch_unwind)]
pub fn svm_step(
    mut scores: Float64Array,
    risen: Float64Array,
    fallen: Float64Array,
    step: f64,
) -> Result<()> {
    ensure(
        risen.len() == scores.len() && fallen.len() == scores.len(),
        "a row does not match the scores",
    )?;
    ensure_apart(&addresses(&scores), [addresses(&risen), addresses(&fallen)])?;
    // SAFETY: the output overlaps no input, and JavaScript waits for this call.
    subtract(unsafe { scores.as_mut() }, &risen, &fallen, step);
    Ok(())
}

fn range_within(Whole(start): Whole, Whole(end): Whole, lengths: &[usize]) -> Result<Range<usize>> {
    let fits =
        start <= end && end <= i32::MAX as usize && lengths.iter().all(|&length| end <= length);
    ensure(fits, "an array is shorter than the range")?;
    Ok(start..end)
}

/// The place of the greatest key so far.
struct Leader {
    key: f64,
    place: i32,
}

impl Leader {
    const NONE: Self = Self {
        key: f64::NEG_INFINITY,
        place: -1,
    };

    /// Few blocks hold a new leader, and asking whether one does vectorises.
    #[inline(always)]
    fn consider(&mut self, keys: &[f64], first: usize) {
        if keys.iter().fold(false, |any, &key| any | (key > self.key)) {
            for (offset, &key) in keys.iter().enumerate() {
                if key > self.key {
                    (self.key, self.place) = (key, (first + offset) as i32);
                }
            }
        }
    }
}

#[multiversion(targets = "simd")]
fn extreme(scores: &[f64], freedom: &[u8], range: Range<usize>, needed: u8, sign: f64) -> i32 {
    let (mut leader, mut keys) = (Leader::NONE, [0.0; BLOCK]);
    for first in range.clone().step_by(BLOCK) {
        let count = BLOCK.min(range.end - first);
        let (scores, freedom) = (&scores[first..][..count], &freedom[first..][..count]);
        for t in 0..count {
            let (key, free) = (sign * scores[t], freedom[t] & needed != 0);
            keys[t] = if free { key } else { f64::NEG_INFINITY };
        }
        leader.consider(&keys[..count], first);
    }
    leader.place
}

#[multiversion(targets = "simd")]
fn partner(
    scores: &[f64],
    freedom: &[u8],
    diagonal: &[f64],
    row: &[f64],
    i: usize,
    range: Range<usize>,
) -> i32 {
    let (own_score, own_diagonal) = (scores[i], diagonal[i]);
    let (mut leader, mut keys) = (Leader::NONE, [0.0; BLOCK]);
    for first in range.clone().step_by(BLOCK) {
        let count = BLOCK.min(range.end - first);
        let (scores, freedom) = (&scores[first..][..count], &freedom[first..][..count]);
        let (diagonal, row) = (&diagonal[first..][..count], &row[first..][..count]);
        for t in 0..count {
            let slope = own_score - scores[t];
            let gain = slope * slope / (own_diagonal + diagonal[t] - 2.0 * row[t]).max(TAU);
            let useful = (freedom[t] & CAN_FALL != 0) & (slope > 0.0);
            keys[t] = if useful { gain } else { f64::NEG_INFINITY };
        }
        leader.consider(&keys[..count], first);
    }
    leader.place
}

#[multiversion(targets = "simd")]
fn subtract(scores: &mut [f64], risen: &[f64], fallen: &[f64], step: f64) {
    for ((score, risen), fallen) in scores.iter_mut().zip(risen).zip(fallen) {
        *score -= step * (risen - fallen);
    }
}
