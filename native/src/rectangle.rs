//! Membership of a box in any number of dimensions: minima are inside, maxima outside.

use multiversion::multiversion;
use napi::bindgen_prelude::Result;
use napi_derive::napi;

use crate::arrays::ensure;
use crate::boundary::{Float64Array, List, Uint32Array};
use crate::mask::{Lanes, narrow, pack};

#[napi(catch_unwind)]
pub fn keep_in_rectangle(
    mut mask: Uint32Array,
    columns: List<Float64Array>,
    min: List<f64>,
    max: List<f64>,
) -> Result<()> {
    ensure(
        min.len() == columns.len() && max.len() == columns.len(),
        "a rectangle needs two bounds per column",
    )?;
    narrow(&mut mask, &columns, |lanes| inside(lanes, &min, &max))
}

#[multiversion(targets = "simd")]
fn inside(lanes: &[Lanes], min: &[f64], max: &[f64]) -> u32 {
    let mut word = u32::MAX;
    for ((values, &min), &max) in lanes.iter().zip(min).zip(max) {
        word &= pack(|lane| (values[lane] >= min) & (values[lane] < max));
    }
    word
}
