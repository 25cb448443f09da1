//! Membership of `(x - mean)ᵀ precision (x - mean) <= distance_square`.

use multiversion::multiversion;
use napi::bindgen_prelude::Result;
use napi_derive::napi;

use crate::arrays::ensure;
use crate::boundary::{Float64Array, List, Matrix, Uint32Array};
use crate::mask::{LANES, Lanes, narrow, pack};

#[napi(catch_unwind)]
pub fn keep_in_ellipsoid(
    mut mask: Uint32Array,
    columns: List<Float64Array>,
    mean: List<f64>,
    precision: Matrix,
    distance_square: f64,
) -> Result<()> {
    let size = columns.len();
    ensure(
        mean.len() == size && precision.len() == size && precision.iter().all(|r| r.len() == size),
        "an ellipsoid needs a mean and a square matrix that match its columns",
    )?;
    narrow(&mut mask, &columns, |lanes| {
        inside(lanes, &mean, &precision, distance_square)
    })
}

#[multiversion(targets = "simd")]
fn inside(lanes: &[Lanes], mean: &[f64], precision: &Matrix, limit: f64) -> u32 {
    let mut distance = [0.0; LANES];
    for (i, row) in precision.iter().enumerate() {
        for (j, weight) in row.iter().enumerate() {
            for (lane, sum) in distance.iter_mut().enumerate() {
                *sum += (lanes[i][lane] - mean[i]) * weight * (lanes[j][lane] - mean[j]);
            }
        }
    }
    pack(|lane| distance[lane] <= limit)
}
