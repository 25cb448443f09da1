//! Populations as bitsets: bit `i % 32` of word `i / 32` stands for event `i`.

use napi::bindgen_prelude::Result;
use rayon::prelude::*;

use crate::arrays::{addresses, ensure, ensure_apart};
use crate::boundary::{Float64Array, Uint32Array};

pub const LANES: usize = 32;
const WORDS_PER_TASK: usize = 1024;

/// One dimension's values for the events of one word.
pub type Lanes = [f64; LANES];

pub fn ensure_covers(mask: &[u32], events: usize) -> Result<()> {
    ensure(
        mask.len() == events.div_ceil(LANES),
        "the mask and the columns differ in length",
    )
}

/// Clears the bit of every event that `inside` rejects. Words that are already empty cost nothing.
pub fn narrow(
    mask: &mut Uint32Array,
    columns: &[Float64Array],
    inside: impl Fn(&[Lanes]) -> u32 + Sync,
) -> Result<()> {
    let columns: Vec<&[f64]> = columns.iter().map(|column| &**column).collect();
    let events = columns.first().map_or(0, |column| column.len());
    ensure(
        columns.iter().all(|column| column.len() == events),
        "the columns differ in length",
    )?;
    ensure_covers(mask, events)?;
    ensure_apart(&addresses(mask), columns.iter().map(|c| addresses(c)))?;
    // SAFETY: the mask overlaps no input, and JavaScript waits for this call.
    let words = unsafe { mask.as_mut() };

    let tasks = words.par_chunks_mut(WORDS_PER_TASK).enumerate();
    tasks.for_each(|(task, words)| {
        let mut lanes = vec![[0.0; LANES]; columns.len()];
        for (index, word) in words.iter_mut().enumerate().filter(|(_, w)| **w != 0) {
            let first = (task * WORDS_PER_TASK + index) * LANES;
            for (lanes, column) in lanes.iter_mut().zip(&columns) {
                *lanes = load(&column[first..]);
            }
            *word &= inside(&lanes);
        }
    });
    Ok(())
}

/// Pads the last word with NaN, which lies outside every region.
fn load(values: &[f64]) -> Lanes {
    values.first_chunk().copied().unwrap_or_else(|| {
        let mut lanes = [f64::NAN; LANES];
        lanes[..values.len()].copy_from_slice(values);
        lanes
    })
}

#[inline(always)]
pub fn pack(test: impl Fn(usize) -> bool) -> u32 {
    (0..LANES).fold(0, |word, lane| word | u32::from(test(lane)) << lane)
}

/// Calls `visit` with the index of every member below `events`, in order.
#[inline(always)]
pub fn for_each_member(words: &[u32], events: usize, mut visit: impl FnMut(usize)) {
    for (index, &word) in words.iter().enumerate() {
        let mut rest = word;
        while rest != 0 {
            let event = index * LANES + rest.trailing_zeros() as usize;
            if event < events {
                visit(event);
            }
            rest &= rest - 1;
        }
    }
}
