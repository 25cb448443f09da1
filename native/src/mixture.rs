//! The E step of a Gaussian mixture on censored events (Lee's thesis, 3.15 to 3.25).
//!
//! Events come sorted by which of their channels are censored. A censored value is a bound: the
//! true one lies between it and the edge of the window on that side.

use std::ops::Range;

use napi::bindgen_prelude::Result;
use napi_derive::napi;
use rayon::prelude::*;

use crate::arrays::{addresses, ensure, ensure_apart};
use crate::boundary::{Float32Array, Float64Array, Int8Array, List, Uint16Array, Uint32Array};
use chunk::Chunk;

mod censored;
mod chunk;
mod sums;

const CHUNK_EVENTS: usize = 256;
/// Sums are kept in this many parts, however many threads there are.
const PARTS: usize = 16;
/// In events times sums. Less takes about as long as waking the other threads.
const LEAST_SHARED_WORK: usize = 1 << 19;
/// What one thread may need for a chunk. A failed allocation would end the process.
const MOST_BYTES: usize = 1 << 30;

#[napi(object, object_to_js = false)]
pub struct Events {
    pub columns: List<Float64Array>,
    /// How many events each stands for, if not one.
    pub weights: Option<Float64Array>,
    /// Where each run of one pattern ends.
    pub ends: Uint32Array,
    /// For each run and channel: -1 if censored below, 1 if above, and 0 if measured.
    pub sides: Int8Array,
    /// The window outside which no event was recorded.
    pub lower: List<f64>,
    pub upper: List<f64>,
}

#[napi(object, object_to_js = false)]
pub struct Components {
    pub log_weights: Float64Array,
    pub means: Float64Array,
    /// Each is positive definite, and stored row by row.
    pub covariances: Float64Array,
}

/// The inputs in a form that threads can share.
struct Problem<'a> {
    columns: Vec<&'a [f64]>,
    weights: Option<&'a [f64]>,
    window: [&'a [f64]; 2],
    log_weights: &'a [f64],
    means: &'a [f64],
    covariances: &'a [f64],
    /// Stretches of events, each with its sides.
    spans: Vec<(Range<usize>, &'a [i8])>,
}

impl<'a> Problem<'a> {
    fn of(events: &'a Events, components: &'a Components) -> Result<Self> {
        let (size, count) = (events.columns.len(), components.log_weights.len());
        let total = events.ends.last().map_or(0, |&end| end as usize);
        ensure(
            size > 0
                && events.ends.is_sorted()
                && events
                    .columns
                    .iter()
                    .chain(&events.weights)
                    .all(|column| column.len() == total)
                && events.sides.len() == events.ends.len() * size
                && [events.lower.len(), events.upper.len()] == [size; 2],
            "the events do not match their patterns",
        )?;
        ensure(
            (1..=u16::MAX as usize).contains(&count)
                && components.means.len() == count * size
                && components.covariances.len() == count * size * size,
            "the components do not match the events",
        )?;
        ensure(
            size_of_val(&*components.covariances) <= MOST_BYTES / 4,
            "the mixture is too large",
        )?;
        let mut spans = Vec::new();
        let mut start = 0;
        for (&end, sides) in events.ends.iter().zip(events.sides.chunks(size)) {
            // Each event keeps a covariance for each component, which grows with the square of this.
            let censored = sides.iter().filter(|&&side| side != 0).count();
            let (end, step) = (end as usize, CHUNK_EVENTS >> (censored / 4).min(4));
            let rows = count * (censored + 2).pow(2) + size;
            ensure(
                rows * step * size_of::<f64>() <= MOST_BYTES,
                "the mixture has too many components for so many censored channels",
            )?;
            spans.extend(
                (start..end)
                    .step_by(step)
                    .map(|first| (first..end.min(first + step), sides)),
            );
            start = end;
        }
        Ok(Self {
            columns: events.columns.iter().map(|column| &**column).collect(),
            weights: events.weights.as_deref(),
            window: [&events.lower, &events.upper],
            log_weights: &components.log_weights,
            means: &components.means,
            covariances: &components.covariances,
            spans,
        })
    }

    fn inputs(&self) -> impl Iterator<Item = Range<usize>> {
        let rest = [self.log_weights, self.means, self.covariances];
        let arrays = self.columns.iter().copied().chain(self.weights).chain(rest);
        arrays
            .map(addresses)
            .chain(self.spans.iter().map(|span| addresses(span.1)))
    }
}

/// Gives the log-likelihood. For each component, `out` gets the sum of its events' shares, then of
/// their values, and then of their outer products, of which only the lower triangle is filled.
#[napi(catch_unwind)]
pub fn expect_mixture(
    mut out: Float64Array,
    events: Events,
    components: Components,
    exact: bool,
) -> Result<f64> {
    let problem = Problem::of(&events, &components)?;
    let length = problem.log_weights.len() * sums::stride(problem.columns.len());
    ensure(out.len() == length, "the sums do not match the components")?;
    ensure_apart(&addresses(&out), problem.inputs())?;
    let count = PARTS.min(problem.spans.len().div_ceil(4));
    let is_small = problem.columns[0].len().saturating_mul(length) < LEAST_SHARED_WORK
        && events.sides.iter().all(|&side| side == 0);
    let parts: Vec<(f64, Vec<f64>)> = (0..count)
        .into_par_iter()
        .with_min_len(if is_small { count.max(1) } else { 1 })
        .map(|part| {
            let (mut chunk, mut own, mut likelihood) = (Chunk::default(), vec![0.0; length], 0.0);
            for (span, sides) in problem.spans.iter().skip(part).step_by(count) {
                chunk.score(&problem, span, sides, exact);
                likelihood += sums::add(&mut own, &mut chunk);
            }
            (likelihood, own)
        })
        .collect();
    // SAFETY: the output overlaps no other array, and JavaScript waits for the call.
    let out = unsafe { out.as_mut() };
    out.fill(0.0);
    for (_, own) in &parts {
        out.iter_mut()
            .zip(own)
            .for_each(|(sum, value)| *sum += value);
    }
    Ok(parts.iter().map(|part| part.0).sum())
}

/// Gives each event its likeliest component, the next one, the log odds between them, and its log density.
#[napi(catch_unwind)]
pub fn assign_mixture(
    mut labels: Uint16Array,
    mut rivals: Uint16Array,
    mut leads: Float32Array,
    mut densities: Float32Array,
    events: Events,
    components: Components,
) -> Result<()> {
    let problem = Problem::of(&events, &components)?;
    ensure(
        [labels.len(), rivals.len(), leads.len(), densities.len()] == [problem.columns[0].len(); 4],
        "the outputs do not match the events",
    )?;
    let outputs = [
        addresses(&labels),
        addresses(&rivals),
        addresses(&leads),
        addresses(&densities),
    ];
    for (index, output) in outputs.iter().enumerate() {
        ensure_apart(
            output,
            problem.inputs().chain(outputs[..index].iter().cloned()),
        )?;
    }
    // SAFETY: no output overlaps another array, and JavaScript waits for the call.
    let (labels, rivals, leads, densities) = unsafe {
        (
            labels.as_mut(),
            rivals.as_mut(),
            leads.as_mut(),
            densities.as_mut(),
        )
    };
    for spans in problem.spans.chunks(1024) {
        let verdicts: Vec<_> = spans
            .par_iter()
            .map_init(Chunk::default, |chunk, (span, sides)| {
                chunk.score(&problem, span, sides, false);
                sums::verdicts(chunk)
            })
            .collect();
        for (event, verdict) in (spans[0].0.start..).zip(verdicts.iter().flatten()) {
            (labels[event], rivals[event], leads[event], densities[event]) = *verdict;
        }
    }
    Ok(())
}

/// Gives each event a component by its posterior. `lots` are uniform on [0, 1), one for each event.
#[napi(catch_unwind)]
pub fn draw_mixture(
    mut labels: Uint16Array,
    lots: Float32Array,
    events: Events,
    components: Components,
) -> Result<()> {
    let problem = Problem::of(&events, &components)?;
    ensure(
        [labels.len(), lots.len()] == [problem.columns[0].len(); 2] && problem.weights.is_none(),
        "the labels and lots do not match the events",
    )?;
    let lots: &[f32] = &lots;
    ensure_apart(
        &addresses(&labels),
        problem.inputs().chain([addresses(lots)]),
    )?;
    let drawn: Vec<Vec<u16>> = problem
        .spans
        .par_iter()
        .map_init(Chunk::default, |chunk, (span, sides)| {
            chunk.score(&problem, span, sides, false);
            sums::draws(chunk, &lots[span.clone()])
        })
        .collect();
    // SAFETY: the output overlaps no other array, and JavaScript waits for the call.
    unsafe { labels.as_mut() }.copy_from_slice(&drawn.concat());
    Ok(())
}
