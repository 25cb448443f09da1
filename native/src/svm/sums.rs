//! Weighted sums of kernel values: the decision functions of machines that share their centres.

use multiversion::multiversion;
use napi::bindgen_prelude::Result;
use napi_derive::napi;
use rayon::prelude::*;

use super::tile::{Lanes, TILE, kernel_values};
use crate::arrays::{addresses, ensure, ensure_apart};
use crate::boundary::{Float64Array, List, Uint32Array, Whole};

/// Each thread keeps a tile for every sum.
const MOST_SUMS: usize = 1 << 20;

/// Centre `c` has the terms `starts[c]..starts[c + 1]`, each a weight in one of the sums.
#[napi(object, object_to_js = false)]
pub struct Expansion {
    /// One centre after another.
    pub centres: Float64Array,
    pub starts: Uint32Array,
    pub targets: Uint32Array,
    pub weights: Float64Array,
    /// What each sum starts from.
    pub constants: Float64Array,
}

/// An expansion that threads can share.
struct Terms<'a> {
    centres: &'a [f64],
    starts: &'a [u32],
    targets: &'a [u32],
    weights: &'a [f64],
    gamma: Option<f64>,
}

/// Fills `out` with all the sums of one event after another, from `first_event` on.
#[napi(catch_unwind)]
pub fn svm_sums(
    mut out: Float64Array,
    columns: List<Float64Array>,
    first_event: Whole,
    expansion: Expansion,
    gamma: Option<f64>,
) -> Result<()> {
    let first = first_event.0;
    let columns: Vec<&[f64]> = columns.iter().map(|column| &**column).collect();
    let constants: &[f64] = &expansion.constants;
    let terms = Terms {
        centres: &expansion.centres,
        starts: &expansion.starts,
        targets: &expansion.targets,
        weights: &expansion.weights,
        gamma,
    };
    let width = constants.len();
    ensure(
        (1..=MOST_SUMS).contains(&width) && out.len().is_multiple_of(width),
        "the output does not match the sums",
    )?;
    ensure(
        columns.iter().all(|c| c.len() >= first + out.len() / width),
        "a column is shorter than the output",
    )?;
    ensure(
        terms.fit(columns.len(), width),
        "the expansion does not match the columns and sums",
    )?;
    let inputs = [terms.centres, terms.weights, constants];
    let values = columns.iter().chain(&inputs).map(|v| addresses(v));
    let indices = [addresses(terms.starts), addresses(terms.targets)];
    ensure_apart(&addresses(&out), values.chain(indices))?;
    // SAFETY: the output overlaps no input, and JavaScript waits for this call.
    let out = unsafe { out.as_mut() };

    let scratch = || (vec![[0.0; TILE]; columns.len()], vec![[0.0; TILE]; width]);
    let blocks = out.par_chunks_mut(TILE * width).enumerate().with_min_len(8);
    blocks.for_each_init(scratch, |(tile, sums), (block, out)| {
        let count = out.len() / width;
        for (lanes, column) in tile.iter_mut().zip(&columns) {
            lanes[..count].copy_from_slice(&column[first + block * TILE..][..count]);
        }
        for (lanes, &constant) in sums.iter_mut().zip(constants) {
            lanes.fill(constant);
        }
        add_terms(sums, tile, &terms);
        for (lane, event) in out.chunks_exact_mut(width).enumerate() {
            for (value, lanes) in event.iter_mut().zip(sums.iter()) {
                *value = lanes[lane];
            }
        }
    });
    Ok(())
}

impl Terms<'_> {
    fn fit(&self, features: usize, sums: usize) -> bool {
        features > 0
            && self.starts.len() * features == self.centres.len() + features
            && self.starts.is_sorted()
            && self.starts.last() == Some(&(self.targets.len() as u32))
            && self.weights.len() == self.targets.len()
            && self.targets.iter().all(|&target| (target as usize) < sums)
    }
}

#[multiversion(targets = "simd")]
fn add_terms(sums: &mut [Lanes], tile: &[Lanes], terms: &Terms<'_>) {
    let centres = terms.centres.chunks_exact(tile.len());
    for (centre, own) in centres.zip(terms.starts.windows(2)) {
        let values = kernel_values(tile, centre, terms.gamma);
        for term in own[0] as usize..own[1] as usize {
            let (sum, weight) = (&mut sums[terms.targets[term] as usize], terms.weights[term]);
            for lane in 0..TILE {
                sum[lane] += weight * values[lane];
            }
        }
    }
}
