//! Moments and quantiles of one column over one population.

use napi::bindgen_prelude::Result;
use napi_derive::napi;

use crate::arrays::{ensure, reserved};
use crate::boundary::{Float64Array, List, Uint32Array};
use crate::mask::{ensure_covers, for_each_member};

/// A figure that the events do not define is NaN.
#[napi(object)]
pub struct Summary {
    pub mean: f64,
    /// With n - 1 in the denominator.
    pub deviation: f64,
    pub quantiles: Vec<f64>,
}

/// NaN values are left out.
#[napi(catch_unwind)]
pub fn summarise(values: Float64Array, mask: Uint32Array, fractions: List<f64>) -> Result<Summary> {
    ensure_covers(&mask, values.len())?;
    ensure(
        fractions.iter().all(|f| (0.0..=1.0).contains(f)),
        "a quantile lies outside 0 to 1",
    )?;
    let values: &[f64] = &values;
    let mut members = reserved(mask.iter().map(|w| w.count_ones() as usize).sum())?;
    for_each_member(&mask, values.len(), |event| {
        if !values[event].is_nan() {
            members.push(values[event]);
        }
    });

    let count = members.len() as f64;
    let mean = members.iter().sum::<f64>() / count;
    let squares: f64 = members.iter().map(|x| (x - mean) * (x - mean)).sum();
    Ok(Summary {
        mean,
        deviation: (squares / (count - 1.0).max(0.0)).sqrt(),
        quantiles: (fractions.iter().map(|&f| quantile(&mut members, f))).collect(),
    })
}

/// Interpolates between the two nearest ranks, as NumPy and R do by default.
fn quantile(values: &mut [f64], fraction: f64) -> f64 {
    let Some(last) = values.len().checked_sub(1) else {
        return f64::NAN;
    };
    let rank = fraction * last as f64;
    let (_, &mut low, above) = values.select_nth_unstable_by(rank as usize, f64::total_cmp);
    let high = above.iter().copied().fold(f64::INFINITY, f64::min);
    if rank.fract() == 0.0 || high == low {
        low
    } else {
        low + (high - low) * rank.fract()
    }
}
