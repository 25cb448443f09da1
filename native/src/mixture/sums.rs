//! From a chunk's scores to the sums of the M step, or to each event's component.

use multiversion::multiversion;

use super::censored::NEVER;
use super::chunk::Chunk;
use crate::lanes::{LANES, Lanes, ZERO, one_at_a_time};

/// The length of one component's sums.
pub fn stride(channels: usize) -> usize {
    1 + channels + channels * channels
}

/// Turns the scores at one place into the events' weights, shared out (3.17). Gives their log densities.
#[inline(always)]
fn share_out(chunk: &mut Chunk, place: usize) -> Lanes {
    let (scores, width) = (&mut chunk.scores[place..], chunk.width);
    let (mut highest, mut total) = (Lanes::splat(NEVER), ZERO);
    for &score in scores.iter().step_by(width) {
        one_at_a_time();
        highest = highest.max(score);
    }
    for score in scores.iter_mut().step_by(width) {
        one_at_a_time();
        *score = (*score - highest).exp();
        total += *score;
    }
    let factor = chunk.weights[place] / total;
    for score in scores.iter_mut().step_by(width) {
        one_at_a_time();
        *score = *score * factor;
    }
    highest + total.ln()
}

#[inline(always)]
fn dot(left: &[Lanes], right: &[Lanes]) -> f64 {
    let mut sum = ZERO;
    for (&a, &b) in left.iter().zip(right) {
        one_at_a_time();
        sum += a * b;
    }
    sum.sum()
}

/// Adds the chunk's events to `sums`, and gives their log-likelihood.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn add(sums: &mut [f64], chunk: &mut Chunk) -> f64 {
    let mut likelihood = ZERO;
    for place in 0..chunk.width {
        likelihood += share_out(chunk, place) * chunk.weights[place];
    }
    let (size, width, measured, censored) = (
        chunk.order.len(),
        chunk.width,
        chunk.measured,
        chunk.censored(),
    );
    let (ones, mut weighted) = (vec![Lanes::splat(1.0); width], vec![ZERO; width]);
    for (component, (own, shares)) in sums
        .chunks_mut(stride(size))
        .zip(chunk.scores.chunks(width))
        .enumerate()
    {
        let completed = |row: usize| match row.checked_sub(measured) {
            None => &chunk.values[row * width..][..width],
            Some(axis) => &chunk.guesses[(component * censored + axis) * width..][..width],
        };
        own[0] += dot(shares, &ones);
        for row in 0..size {
            for ((product, &share), &value) in weighted.iter_mut().zip(shares).zip(completed(row)) {
                *product = share * value;
                one_at_a_time();
            }
            own[1 + chunk.order[row]] += dot(&weighted, &ones);
            for column in 0..=row {
                let mut sum = dot(&weighted, completed(column));
                if column >= measured {
                    let entry =
                        (component * censored + row - measured) * censored + column - measured;
                    sum += dot(shares, &chunk.doubts[entry * width..]);
                }
                let (a, b) = (chunk.order[row], chunk.order[column]);
                own[1 + size + a.max(b) * size + a.min(b)] += sum;
            }
        }
    }
    likelihood.sum()
}

/// For each event: its component, the next likeliest, the log odds between them, and its log density.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn verdicts(chunk: &mut Chunk) -> Vec<(u16, u16, f32, f32)> {
    let mut verdicts = Vec::with_capacity(chunk.width * LANES);
    for place in 0..chunk.width {
        let (mut best, mut next, mut label, mut rival) =
            (Lanes::splat(NEVER), Lanes::splat(NEVER), ZERO, ZERO);
        for (component, &score) in chunk.scores[place..]
            .iter()
            .step_by(chunk.width)
            .enumerate()
        {
            one_at_a_time();
            let own = Lanes::splat(component as f64);
            rival = (best - score).if_negative(label, (next - score).if_negative(own, rival));
            label = (best - score).if_negative(own, label);
            (next, best) = (next.max(best.min(score)), best.max(score));
        }
        let row = [label, rival, best - next, share_out(chunk, place)];
        verdicts.extend((0..LANES).map(|lane| {
            let [label, rival, lead, density] = row.map(|lanes| lanes.0[lane]);
            (label as u16, rival as u16, lead as f32, density as f32)
        }));
    }
    verdicts.truncate(chunk.events);
    verdicts
}

/// For each event, the component in whose share its lot falls.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn draws(chunk: &mut Chunk, lots: &[f32]) -> Vec<u16> {
    let mut labels = Vec::with_capacity(chunk.width * LANES);
    for (place, lots) in lots.chunks(LANES).enumerate() {
        share_out(chunk, place);
        let (mut left, mut label) = (ZERO, ZERO);
        for (lane, &lot) in lots.iter().enumerate() {
            left.0[lane] = f64::from(lot);
        }
        let all_but_last = &chunk.scores[..chunk.scores.len() - chunk.width];
        for &share in all_but_last.iter().skip(place).step_by(chunk.width) {
            one_at_a_time();
            left = left - share;
            label = left.if_negative(label, label + 1.0);
        }
        labels.extend(label.0[..lots.len()].iter().map(|&label| label as u16));
    }
    labels
}
