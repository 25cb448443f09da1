//! Counts of events on a regular grid of one or two axes.

use napi::bindgen_prelude::Result;
use napi_derive::napi;
use rayon::prelude::*;

use crate::arrays::ensure;
use crate::boundary::{Float64Array, Uint32Array, Whole};
use crate::mask::{LANES, ensure_covers, for_each_member};

const MIN_WORDS_PER_TASK: usize = 4096;
/// Each task has a grid of its own.
const MOST_CELLS: usize = 1 << 24;

#[napi(object, object_to_js = false)]
pub struct BinAxis {
    pub values: Float64Array,
    pub min: f64,
    pub max: f64,
    pub bins: Whole,
}

#[derive(Clone, Copy)]
struct Axis<'a> {
    values: &'a [f64],
    min: f64,
    per_unit: f64,
    bins: usize,
}

impl<'a> Axis<'a> {
    fn of(axis: &'a BinAxis) -> Self {
        Self {
            values: &axis.values,
            min: axis.min,
            per_unit: axis.bins.0 as f64 / (axis.max - axis.min),
            bins: axis.bins.0,
        }
    }

    /// Events off the scale land in the edge bins; NaN lands nowhere.
    #[inline(always)]
    fn bin(&self, event: usize) -> Option<usize> {
        let place = (self.values[event] - self.min) * self.per_unit;
        (!place.is_nan()).then(|| (place as u32 as usize).min(self.bins - 1))
    }
}

/// Overwrites `counts`, in which x varies fastest.
#[napi(catch_unwind)]
pub fn bin(
    mut counts: Uint32Array,
    mask: Uint32Array,
    x: BinAxis,
    y: Option<BinAxis>,
) -> Result<()> {
    let (x, y) = (Axis::of(&x), y.as_ref().map(Axis::of));
    let (events, cells) = (x.values.len(), counts.len());
    ensure(
        cells > 0 && cells == x.bins * y.map_or(1, |y| y.bins),
        "the counts do not match the grid",
    )?;
    ensure(
        y.is_none_or(|y| y.values.len() == events),
        "the columns differ in length",
    )?;
    ensure(cells <= MOST_CELLS, "the grid is too large")?;
    ensure_covers(&mask, events)?;

    let words_per_task =
        (mask.len().div_ceil(rayon::current_num_threads())).max(MIN_WORDS_PER_TASK);
    let partial: Vec<Vec<u32>> = (mask.par_chunks(words_per_task).enumerate())
        .map(|(task, words)| {
            let first = task * words_per_task * LANES;
            let mut counts = vec![0; cells];
            for_each_member(words, events - first, |offset| {
                let row = y.map_or(Some(0), |y| y.bin(first + offset));
                if let (Some(row), Some(column)) = (row, x.bin(first + offset)) {
                    counts[row * x.bins + column] += 1;
                }
            });
            counts
        })
        .collect();

    // SAFETY: the inputs are no longer read, and JavaScript waits for this call.
    let counts = unsafe { counts.as_mut() };
    counts.fill(0);
    for part in partial {
        counts.iter_mut().zip(part).for_each(|(sum, n)| *sum += n);
    }
    Ok(())
}
