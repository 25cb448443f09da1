//! One row of a kernel matrix. It takes microseconds, too few to share among threads.

use multiversion::multiversion;
use napi::bindgen_prelude::Result;
use napi_derive::napi;

use super::tile::{Lanes, TILE, kernel_values};
use crate::arrays::{addresses, ensure, ensure_apart};
use crate::boundary::{Float64Array, Whole};

/// Fills `out` with the kernel between point `index` and every point. `tiles` holds the points by
/// tile, then by feature, then by lane.
#[napi(catch_unwind)]
pub fn svm_row(
    mut out: Float64Array,
    tiles: Float64Array,
    features: Whole,
    index: Whole,
    gamma: Option<f64>,
) -> Result<()> {
    let (features, index) = (features.0, index.0);
    ensure(
        features > 0 && Some(tiles.len()) == out.len().next_multiple_of(TILE).checked_mul(features),
        "the tiles do not match the output",
    )?;
    ensure(index < out.len(), "there is no such point")?;
    ensure_apart(&addresses(&out), [addresses(&tiles)])?;
    // SAFETY: the output overlaps no input, and JavaScript waits for this call.
    let out = unsafe { out.as_mut() };

    let (tiles, _) = tiles.as_chunks::<TILE>();
    let own = &tiles[index / TILE * features..][..features];
    let centre: Vec<f64> = own.iter().map(|lanes| lanes[index % TILE]).collect();
    fill(out, tiles, &centre, gamma);
    Ok(())
}

#[multiversion(targets = "simd")]
fn fill(out: &mut [f64], tiles: &[Lanes], centre: &[f64], gamma: Option<f64>) {
    let (whole, rest) = out.as_chunks_mut::<TILE>();
    for (values, tile) in whole.iter_mut().zip(tiles.chunks_exact(centre.len())) {
        *values = kernel_values(tile, centre, gamma);
    }
    if !rest.is_empty() {
        let last = kernel_values(&tiles[tiles.len() - centre.len()..], centre, gamma);
        rest.copy_from_slice(&last[..rest.len()]);
    }
}
