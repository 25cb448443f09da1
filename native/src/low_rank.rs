//! Dense layers over a block of events: kernel features, mixtures and their gradients.
//!
//! A block has a row of `WIDTH` singles for each quantity. It fits the cache, so one thread takes it.

use multiversion::multiversion;
use napi::bindgen_prelude::Result;
use napi_derive::napi;

use crate::arrays::{addresses, ensure, ensure_apart};
use crate::boundary::Float32Array;

mod exponential;
mod products;

const WIDTH: usize = 256;
type Row = [f32; WIDTH];

fn rows(block: &[f32]) -> Result<&[Row]> {
    let (rows, rest) = block.as_chunks();
    ensure(rest.is_empty(), "a block has a partial row")?;
    Ok(rows)
}

fn writable<'a>(out: &'a mut Float32Array, others: &[&[f32]]) -> Result<&'a mut [f32]> {
    ensure_apart(&addresses(out), others.iter().map(|other| addresses(other)))?;
    // SAFETY: the output overlaps no other array, and JavaScript waits for the call.
    Ok(unsafe { out.as_mut() })
}

fn writable_rows<'a>(out: &'a mut Float32Array, others: &[&[f32]]) -> Result<&'a mut [Row]> {
    rows(out)?;
    Ok(writable(out, others)?.as_chunks_mut().0)
}

/// `out[j] = Σ weights[j][k] * inputs[k]`.
#[napi(catch_unwind)]
pub fn weigh_rows(
    mut out: Float32Array,
    weights: Float32Array,
    inputs: Float32Array,
) -> Result<()> {
    let out = writable_rows(&mut out, &[&weights, &inputs])?;
    let inputs = rows(&inputs)?;
    ensure(
        weights.len() == out.len() * inputs.len(),
        "the weights do not match the blocks",
    )?;
    products::weigh(out, &weights, inputs);
    Ok(())
}

/// Adds the dot product of `left[j]` and `right[k]` to `sums[j][k]`.
#[napi(catch_unwind)]
pub fn add_row_products(
    mut sums: Float32Array,
    left: Float32Array,
    right: Float32Array,
) -> Result<()> {
    let sums = writable(&mut sums, &[&left, &right])?;
    let (left, right) = (rows(&left)?, rows(&right)?);
    ensure(
        sums.len() == left.len() * right.len(),
        "the sums do not match the blocks",
    )?;
    products::add_dots(sums, left, right);
    Ok(())
}

/// Raises e to each value, which counts as 0 if it is above that.
#[napi(catch_unwind)]
pub fn decay_rows(mut block: Float32Array) -> Result<()> {
    exponential::decay(writable_rows(&mut block, &[])?);
    Ok(())
}

/// Turns each event's scores into shares of 1, and gives the logarithm of the sum of their exponentials.
#[napi(catch_unwind)]
pub fn softmax_rows(mut block: Float32Array, log_totals: Option<Float32Array>) -> Result<()> {
    let block = writable_rows(&mut block, &[log_totals.as_deref().unwrap_or(&[])])?;
    let (highest, totals) = exponential::softmax(block);
    if let Some(mut out) = log_totals {
        ensure(out.len() == WIDTH, "the totals are not one row")?;
        for (event, value) in writable(&mut out, &[])?.iter_mut().enumerate() {
            *value = highest[event] + totals[event].ln();
        }
    }
    Ok(())
}

/// Copies `values` where `signs` is positive, and writes 0 elsewhere.
#[napi(catch_unwind)]
pub fn keep_where_positive(
    mut out: Float32Array,
    values: Float32Array,
    signs: Float32Array,
) -> Result<()> {
    let out = writable(&mut out, &[&values, &signs])?;
    ensure(
        out.len() == values.len() && out.len() == signs.len(),
        "the blocks differ in size",
    )?;
    keep(out, &values, &signs);
    Ok(())
}

#[multiversion(targets = "simd")]
fn keep(out: &mut [f32], values: &[f32], signs: &[f32]) {
    for ((kept, &value), &sign) in out.iter_mut().zip(values).zip(signs) {
        *kept = if sign > 0.0 { value } else { 0.0 };
    }
}
