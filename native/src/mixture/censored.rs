//! Brings the censored channels into a chunk's scores. Rectangle probabilities are the dear part,
//! so they are found only where a component can matter to an event.

use multiversion::multiversion;

use super::Problem;
use super::chunk::Chunk;
use crate::lanes::{LANES, Lanes, ZERO, at, at_mut, one_at_a_time};
use crate::normal::{MOST_EXACT, Moments, Sides};

/// In nats below an event's best component: those that are tried first, and those that count at all.
const PROMISING: f64 = 3.0;
const NEGLIGIBLE: f64 = 14.0;
/// Below this, the error of an approximate probability is lost in the event's sum.
const MINOR: f64 = 5.0;
pub const NEVER: f64 = -1e300;

/// What is known of each component and event before its rectangle is looked at.
struct Outset {
    scores: Vec<Lanes>,
    /// For each component and censored channel, a row of rectangles' sides about the expected value.
    sides: Vec<Sides>,
    guesses: Vec<Lanes>,
    /// No score can be higher than this.
    ceilings: Vec<Lanes>,
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn outset_of(chunk: &Chunk, problem: &Problem, pattern: &[i8]) -> Outset {
    let (width, censored) = (chunk.width, chunk.censored());
    let (mut sides, mut ceilings) = (
        Vec::with_capacity(chunk.guesses.len()),
        chunk.scores.clone(),
    );
    for (row, guesses) in chunk.guesses.chunks(width).enumerate() {
        let (component, axis) = (row / censored, row % censored);
        let channel = chunk.order[chunk.measured + axis];
        let halved_precision = 0.5 / chunk.spreads[row * censored + axis];
        for (place, &guess) in guesses.iter().enumerate() {
            let bound = chunk.values[(chunk.measured + axis) * width + place];
            let [lower, upper] = if pattern[channel] < 0 {
                [
                    Lanes::splat(problem.window[0][channel]) - guess,
                    bound - guess,
                ]
            } else {
                [
                    bound - guess,
                    Lanes::splat(problem.window[1][channel]) - guess,
                ]
            };
            sides.push([lower, upper]);
            let (gap, slot) = (lower.max(-upper).max(ZERO), component * width + place);
            ceilings[slot] = ceilings[slot].min(chunk.scores[slot] - gap * gap * halved_precision);
        }
    }
    Outset {
        scores: chunk.scores.clone(),
        sides,
        guesses: chunk.guesses.clone(),
        ceilings,
    }
}

/// How far each score lies above the highest of its event's `rivals`, less `depth`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn margins(scores: &[Lanes], rivals: &[Lanes], width: usize, depth: f64) -> Vec<Lanes> {
    let mut highest = vec![Lanes::splat(NEVER); width];
    for row in rivals.chunks(width) {
        for (high, &score) in highest.iter_mut().zip(row) {
            *high = high.max(score);
            one_at_a_time();
        }
    }
    let mut margins = scores.to_vec();
    for row in margins.chunks_mut(width) {
        for (margin, &high) in row.iter_mut().zip(&highest) {
            *margin = *margin - high + depth;
            one_at_a_time();
        }
    }
    margins
}

/// Finds the moments wherever the margin is not negative, for as many events at a time as there are lanes.
fn settle(
    chunk: &mut Chunk,
    outset: &mut Outset,
    margins: &[Lanes],
    moments: &mut Moments,
    exact: bool,
) {
    let (width, censored) = (chunk.width, chunk.censored());
    let (pairs, row) = (censored * censored, width * LANES);
    let mut rectangle = vec![[ZERO; 2]; censored];
    let mut wanted = vec![0; row + 1];
    for (component, margins) in margins.chunks(width).enumerate() {
        let mut count = 0;
        for event in 0..chunk.events {
            wanted[count] = event;
            count += usize::from(at(margins, event) >= 0.0);
        }
        for batch in wanted[..count].chunks(LANES) {
            for (axis, sides) in rectangle.iter_mut().enumerate() {
                let own = &outset.sides[(component * censored + axis) * width..];
                for lane in 0..LANES {
                    let event = batch[lane.min(batch.len() - 1)];
                    for (side, given) in sides.iter_mut().zip(&own[event / LANES]) {
                        side.0[lane] = given.0[event % LANES];
                    }
                }
            }
            moments.find(
                &chunk.spreads[component * pairs..][..pairs],
                &rectangle,
                exact,
            );
            for (lane, &event) in batch.iter().enumerate() {
                let slot = component * row + event;
                *at_mut(&mut chunk.scores, slot) =
                    at(&outset.scores, slot) + moments.log_probability.0[lane];
                *at_mut(&mut outset.ceilings, slot) = NEVER;
                for (axis, mean) in moments.mean.iter().enumerate() {
                    let slot = (component * censored + axis) * row + event;
                    *at_mut(&mut chunk.guesses, slot) = at(&outset.guesses, slot) + mean.0[lane];
                }
                for (entry, covariance) in moments.covariance.iter().enumerate() {
                    *at_mut(&mut chunk.doubts, (component * pairs + entry) * row + event) =
                        covariance.0[lane];
                }
            }
        }
    }
}

pub fn account_for(chunk: &mut Chunk, problem: &Problem, pattern: &[i8], exact: bool) {
    let (mut outset, width) = (outset_of(chunk, problem, pattern), chunk.width);
    let mut moments = Moments::new(chunk.censored());
    chunk.scores.fill(Lanes::splat(NEVER));
    let promising = margins(&outset.ceilings, &outset.ceilings, width, PROMISING);
    settle(chunk, &mut outset, &promising, &mut moments, false);
    let possible = margins(&outset.ceilings, &chunk.scores, width, NEGLIGIBLE);
    settle(chunk, &mut outset, &possible, &mut moments, false);
    if exact && (2..=MOST_EXACT).contains(&chunk.censored()) {
        let major = margins(&chunk.scores, &chunk.scores, width, MINOR);
        settle(chunk, &mut outset, &major, &mut moments, true);
    }
}
