//! A weighted sum of columns in double precision: compensation, unmixing and projection.

use multiversion::multiversion;
use napi::bindgen_prelude::Result;
use napi_derive::napi;
use rayon::prelude::*;

use crate::arrays::{Column, Values, addresses, ensure, ensure_apart};
use crate::boundary::{Float64Array, List, Whole};

/// Sums of this many events stay in the first-level cache while every term passes over them.
const BLOCK: usize = 2048;

/// Undoes a logarithmic amplifier: `offset * 10^(decades * stored / range)`.
#[napi(object)]
#[derive(Clone, Copy)]
pub struct Amplifier {
    pub decades: f64,
    pub offset: f64,
    pub range: f64,
}

#[napi(object, object_to_js = false)]
pub struct Term {
    pub column: Column,
    pub weight: f64,
    pub gain: Option<f64>,
    pub amplifier: Option<Amplifier>,
}

#[derive(Clone, Copy)]
struct Factors {
    weight: f64,
    gain: f64,
    amplifier: Option<Amplifier>,
}

/// Fills `out` from the events that start at `first_event`.
#[napi(catch_unwind)]
pub fn combine(
    mut out: Float64Array,
    terms: List<Term>,
    constant: f64,
    first_event: Whole,
) -> Result<()> {
    let first = first_event.0;
    let terms: Vec<(Values, Factors)> = (terms.iter())
        .map(|term| {
            let factors = Factors {
                weight: term.weight,
                gain: term.gain.unwrap_or(1.0),
                amplifier: term.amplifier,
            };
            (Values::of(&term.column), factors)
        })
        .collect();
    ensure(
        terms.iter().all(|(v, _)| v.len() >= first + out.len()),
        "a column is shorter than the output",
    )?;
    ensure_apart(&addresses(&out), terms.iter().map(|(v, _)| v.addresses()))?;
    // SAFETY: the output overlaps no input, and JavaScript waits for this call.
    let out = unsafe { out.as_mut() };

    let blocks = out.par_chunks_mut(BLOCK).enumerate().with_min_len(16);
    blocks.for_each(|(block, sums)| {
        let start = first + block * BLOCK;
        sums.fill(constant);
        let mut rest = terms.as_slice();
        while let Some(four) = rest.first_chunk().and_then(|four| plain(four, start)) {
            add_four(sums, four);
            rest = &rest[4..];
        }
        for &(values, factors) in rest {
            match values {
                Values::Single(values) => add(sums, &values[start..], factors),
                Values::Double(values) => add(sums, &values[start..], factors),
            }
        }
    });
    Ok(())
}

/// Four weighted columns from `start` on, if they are the usual kind: singles without gain or amplifier.
fn plain<'a>(terms: &[(Values<'a>, Factors); 4], start: usize) -> Option<[(&'a [f32], f64); 4]> {
    let [a, b, c, d] = terms.map(|(values, factors)| match values {
        Values::Single(values) if factors.gain == 1.0 && factors.amplifier.is_none() => {
            Some((&values[start..], factors.weight))
        }
        _ => None,
    });
    Some([a?, b?, c?, d?])
}

/// The same sums as four calls of `add`, in one pass.
#[multiversion(targets = "simd")]
fn add_four(sums: &mut [f64], terms: [(&[f32], f64); 4]) {
    let terms = terms.map(|(values, weight)| (&values[..sums.len()], weight));
    for (event, sum) in sums.iter_mut().enumerate() {
        for (values, weight) in terms {
            *sum += weight * f64::from(values[event]);
        }
    }
}

#[multiversion(targets = "simd")]
fn add<T: Copy + Into<f64>>(sums: &mut [f64], values: &[T], factors: Factors) {
    let Factors { weight, gain, .. } = factors;
    let pairs = sums.iter_mut().zip(values);
    if let Some(log) = factors.amplifier {
        for (sum, &value) in pairs {
            *sum += weight * (log.offset * 10f64.powf(log.decades * value.into() / log.range));
        }
    } else if gain == 1.0 {
        for (sum, &value) in pairs {
            *sum += weight * value.into();
        }
    } else {
        for (sum, &value) in pairs {
            *sum += weight * (value.into() / gain);
        }
    }
}
