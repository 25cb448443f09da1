//! A stretch of events with one pattern of censoring, and each component's score for each.

use std::ops::Range;

use multiversion::multiversion;

use super::{Problem, censored};
use crate::lanes::{LANES, Lanes, ZERO, at_mut, one_at_a_time};

const LOG_TWO_PI: f64 = 1.837_877_066_409_345_5;

/// A row has `width` lanes. Channels are in `order`: the measured ones, and then the censored.
#[derive(Default)]
pub struct Chunk {
    pub events: usize,
    pub width: usize,
    pub order: Vec<usize>,
    pub measured: usize,
    /// A row for each channel.
    pub values: Vec<Lanes>,
    pub weights: Vec<Lanes>,
    /// A row for each component: the logarithm of its weight times its density.
    pub scores: Vec<Lanes>,
    /// For each component, a row for each censored channel: its expected value.
    pub guesses: Vec<Lanes>,
    /// For each component, the covariance of the censored channels given the measured ones.
    pub spreads: Vec<f64>,
    /// For each component, a row for each entry of the censored values' covariance (3.25).
    pub doubts: Vec<Lanes>,
}

/// The Cholesky factor of a covariance with its channels in the given order.
fn factorise(factor: &mut [f64], covariance: &[f64], order: &[usize]) {
    let size = order.len();
    for row in 0..size {
        for column in 0..=row {
            let known: f64 = (0..column)
                .map(|k| factor[row * size + k] * factor[column * size + k])
                .sum();
            let entry = covariance[order[row] * size + order[column]];
            factor[row * size + column] = if row == column {
                (entry - known).max(entry * 1e-14).sqrt()
            } else {
                (entry - known) / factor[column * size + column]
            };
        }
    }
}

/// Scores the measured channels, and predicts the censored ones from them.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn score_measured(
    chunk: &mut Chunk,
    component: usize,
    log_weight: f64,
    mean: &[f64],
    factor: &[f64],
) {
    let (size, width, measured) = (chunk.order.len(), chunk.width, chunk.measured);
    let inverses: Vec<f64> = (0..measured)
        .map(|row| factor[row * size + row].recip())
        .collect();
    let log_peak = log_weight
        + inverses
            .iter()
            .map(|inverse| inverse.ln() - LOG_TWO_PI / 2.0)
            .sum::<f64>();
    let mut whitened = vec![ZERO; measured];
    for place in 0..width {
        let mut distance = ZERO;
        for row in 0..size {
            let mut expected = Lanes::splat(mean[chunk.order[row]]);
            for (&weight, &earlier) in factor[row * size..]
                .iter()
                .zip(&whitened[..row.min(measured)])
            {
                expected += earlier * weight;
                one_at_a_time();
            }
            if row < measured {
                let step = (chunk.values[row * width + place] - expected) * inverses[row];
                whitened[row] = step;
                distance += step * step;
            } else {
                chunk.guesses[(component * (size - measured) + row - measured) * width + place] =
                    expected;
            }
        }
        chunk.scores[component * width + place] = distance * -0.5 + log_peak;
    }
}

impl Chunk {
    pub fn censored(&self) -> usize {
        self.order.len() - self.measured
    }

    fn load(&mut self, problem: &Problem, span: &Range<usize>, sides: &[i8]) {
        (self.events, self.width) = (span.len(), span.len().div_ceil(LANES));
        self.order.clear();
        self.order.extend(0..sides.len());
        self.order.sort_by_key(|&channel| sides[channel] != 0);
        self.measured = sides.iter().filter(|&&side| side == 0).count();
        self.values.clear();
        for &channel in &self.order {
            // Spare lanes repeat an event, and have no weight.
            self.values
                .extend(
                    problem.columns[channel][span.clone()]
                        .chunks(LANES)
                        .map(|values| {
                            let mut lanes = Lanes::splat(values[0]);
                            lanes.0[..values.len()].copy_from_slice(values);
                            lanes
                        }),
                );
        }
        self.weights.clear();
        self.weights.resize(self.width, ZERO);
        for (place, event) in span.clone().enumerate() {
            *at_mut(&mut self.weights, place) =
                problem.weights.map_or(1.0, |weights| weights[event]);
        }
    }

    pub fn score(&mut self, problem: &Problem, span: &Range<usize>, sides: &[i8], exact: bool) {
        self.load(problem, span, sides);
        let (size, count, censored) = (sides.len(), problem.log_weights.len(), self.censored());
        self.scores.resize(count * self.width, ZERO);
        self.guesses.resize(count * censored * self.width, ZERO);
        self.doubts
            .resize(count * censored * censored * self.width, ZERO);
        self.spreads.clear();
        let mut factor = vec![0.0; size * size];
        for (component, covariance) in problem.covariances.chunks(size * size).enumerate() {
            factorise(&mut factor, covariance, &self.order);
            let mean = &problem.means[component * size..][..size];
            score_measured(
                self,
                component,
                problem.log_weights[component],
                mean,
                &factor,
            );
            let tail = |row: usize| &factor[row * size + self.measured..=row * size + row];
            for row in self.measured..size {
                for column in self.measured..size {
                    self.spreads
                        .push(tail(row).iter().zip(tail(column)).map(|(a, b)| a * b).sum());
                }
            }
        }
        if censored > 0 {
            censored::account_for(self, problem, sides, exact);
        }
    }
}
