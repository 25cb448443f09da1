//! The probability and the moments of a centred normal distribution within a rectangle.
//!
//! Each lane has a rectangle of its own, and all share the covariance. Probabilities are
//! logarithms throughout, so a rectangle may lie hundreds of deviations out.

use napi::bindgen_prelude::Result;
use napi_derive::napi;

use crate::arrays::ensure;
use crate::boundary::{List, Matrix};
use crate::lanes::{Lanes, ZERO};

mod interval;
mod propagate;
mod quadrature;

/// Quadrature costs twenty times as much for each further dimension.
pub const MOST_EXACT: usize = 3;

/// The sides of a rectangle on one axis. Either may be infinite.
pub type Sides = [Lanes; 2];

/// A result and the room to work it out, which serve many calls of one dimension.
pub struct Moments {
    pub log_probability: Lanes,
    pub mean: Vec<Lanes>,
    /// Row by row.
    pub covariance: Vec<Lanes>,
    sites: Vec<propagate::Site>,
    column: Vec<Lanes>,
    /// For quadrature: the same, of one dimension less.
    rest: Option<Box<Moments>>,
}

impl Moments {
    pub fn new(dimensions: usize) -> Self {
        Self {
            log_probability: ZERO,
            mean: vec![ZERO; dimensions],
            covariance: vec![ZERO; dimensions * dimensions],
            sites: Vec::with_capacity(dimensions),
            column: vec![ZERO; dimensions],
            rest: (2..=MOST_EXACT)
                .contains(&dimensions)
                .then(|| Box::new(Self::new(dimensions - 1))),
        }
    }

    /// One dimension has a closed form. More are approximated, and if `exact` then integrated.
    pub fn find(&mut self, covariance: &[f64], rectangle: &[Sides], exact: bool) {
        if let [sides] = rectangle {
            return interval::find(self, covariance[0], sides);
        }
        propagate::find(self, covariance, rectangle);
        if exact && self.rest.is_some() {
            quadrature::refine(self, covariance, rectangle);
        }
    }
}

#[napi(object)]
pub struct TruncatedMoments {
    pub log_probability: f64,
    pub mean: Vec<f64>,
    pub covariance: Vec<Vec<f64>>,
}

/// For one rectangle. The covariance must be positive definite.
#[napi(catch_unwind)]
pub fn truncated_moments(
    covariance: Matrix,
    lower: List<f64>,
    upper: List<f64>,
    exact: bool,
) -> Result<TruncatedMoments> {
    let size = covariance.len();
    ensure(
        size > 0
            && covariance.iter().all(|row| row.len() == size)
            && [lower.len(), upper.len()] == [size; 2],
        "the rectangle does not match the covariance",
    )?;
    let rectangle: Vec<Sides> = (0..size)
        .map(|axis| [lower[axis], upper[axis]].map(Lanes::splat))
        .collect();
    let mut moments = Moments::new(size);
    let entries: Vec<f64> = covariance
        .iter()
        .flat_map(|row| row.iter().copied())
        .collect();
    moments.find(&entries, &rectangle, exact);
    let first = |row: &[Lanes]| row.iter().map(|lanes| lanes.0[0]).collect();
    Ok(TruncatedMoments {
        log_probability: moments.log_probability.0[0],
        mean: first(&moments.mean),
        covariance: moments.covariance.chunks(size).map(first).collect(),
    })
}
