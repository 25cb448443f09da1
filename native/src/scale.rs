//! Display scales, applied in place.

use multiversion::multiversion;
use napi::bindgen_prelude::Result;
use napi_derive::napi;
use rayon::prelude::*;

use crate::arrays::{addresses, ensure, ensure_apart};
use crate::boundary::Float64Array;

/// Less than this is not worth waking another thread for.
const BLOCK: usize = 32_768;
const RUN: usize = 64;
/// A curve's table has `2^SEGMENT_BITS` segments per octave, each a polynomial of `TERMS` terms.
const SEGMENT_BITS: u32 = 4;
const TERMS: usize = 8;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1 - SEGMENT_BITS;

/// A curve that is odd about `origin`, tabulated over the octaves of `1 + |x| / unit`.
#[napi(object, object_to_js = false)]
pub struct CurveTable {
    pub origin: f64,
    pub unit: f64,
    /// For each segment, those of the even powers and then those of the odd.
    pub coefficients: Float64Array,
    /// Past the table the curve is `tail_offset + tail_slope * ln |x|`.
    pub tail_offset: f64,
    pub tail_slope: f64,
}

struct Curve<'a> {
    origin: f64,
    per_unit: f64,
    segments: &'a [[f64; TERMS]],
    tail: (f64, f64),
}

fn in_blocks(values: &mut Float64Array, apply: impl Fn(&mut [f64]) + Sync + Send) {
    // SAFETY: callers hold no other reference to this memory, and JavaScript waits for the call.
    let values = unsafe { values.as_mut() };
    values.par_chunks_mut(BLOCK).for_each(apply);
}

#[napi(catch_unwind)]
pub fn scale_linear(mut values: Float64Array, top: f64, below_zero: f64) {
    in_blocks(&mut values, |block| {
        for x in block {
            *x = (*x + below_zero) / (top + below_zero);
        }
    });
}

/// Values of zero or less go to minus infinity: below every bound, but still events.
#[napi(catch_unwind)]
pub fn scale_log(mut values: Float64Array, top: f64, decades: f64) {
    in_blocks(&mut values, |block| {
        for x in block {
            *x = if *x <= 0.0 {
                f64::NEG_INFINITY
            } else {
                (*x / top).log10() / decades + 1.0
            };
        }
    });
}

/// NaN stays NaN.
#[napi(catch_unwind)]
pub fn clamp(mut values: Float64Array, min: f64, max: f64) -> Result<()> {
    ensure(min <= max, "the bounds are out of order")?;
    in_blocks(&mut values, |block| {
        for x in block {
            *x = x.clamp(min, max);
        }
    });
    Ok(())
}

#[napi(catch_unwind)]
pub fn scale_curve(mut values: Float64Array, table: CurveTable) -> Result<()> {
    let (segments, rest) = table.coefficients.as_chunks();
    ensure(
        !segments.is_empty() && rest.is_empty(),
        "the table holds no whole number of segments",
    )?;
    ensure_apart(&addresses(&values), [addresses(segments)])?;
    let curve = Curve {
        origin: table.origin,
        per_unit: table.unit.recip(),
        segments,
        tail: (table.tail_offset, table.tail_slope),
    };
    in_blocks(&mut values, |block| look_up(block, &curve));
    Ok(())
}

/// Three passes, each of which vectorises: the second across one segment's terms, and the others across values.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn look_up(values: &mut [f64], curve: &Curve) {
    let (mut segments, mut places, mut pairs) = ([0; RUN], [0.0; RUN], [[0.0; TERMS / 2]; RUN]);
    let mut given = [0.0; RUN];
    for run in values.chunks_mut(RUN) {
        for (((&x, segment), t), kept) in run
            .iter()
            .zip(&mut segments)
            .zip(&mut places)
            .zip(&mut given)
        {
            // The exponent and leading mantissa bits number the segment; the rest are the place in it.
            let bits = (x.abs() * curve.per_unit + 1.0).to_bits();
            *segment = (bits.wrapping_sub(1f64.to_bits()) >> FRACTION_BITS) as usize;
            *t = f64::from_bits(
                1f64.to_bits() | (bits & ((1 << FRACTION_BITS) - 1)) << SEGMENT_BITS,
            ) - 1.0;
            *kept = x;
        }
        let mut has_tail = false;
        for ((pair, &segment), &t) in pairs.iter_mut().zip(&segments[..run.len()]).zip(&places) {
            match curve.segments.get(segment) {
                Some(c) => *pair = std::array::from_fn(|k| c[k] + c[TERMS / 2 + k] * t),
                None => has_tail = true,
            }
        }
        for ((x, p), &t) in run.iter_mut().zip(&pairs).zip(&places) {
            let square = t * t;
            let distance = (p[0] + p[1] * square) + (p[2] + p[3] * square) * (square * square);
            *x = curve.origin + distance.copysign(*x);
        }
        if has_tail {
            for ((out, &segment), x) in run.iter_mut().zip(&segments).zip(&given) {
                if segment >= curve.segments.len() {
                    *out = curve.origin + (curve.tail.0 + curve.tail.1 * x.abs().ln()).copysign(*x);
                }
            }
        }
    }
}
