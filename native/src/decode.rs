//! Rows of binary fields, as an FCS file stores its events, into one column per field.

use std::ops::Range;

use multiversion::multiversion;
use napi::bindgen_prelude::{Either, Result};
use napi_derive::napi;
use rayon::prelude::*;

use crate::arrays::{Column, Values, addresses, ensure, ensure_apart};
use crate::boundary::{List, Uint8Array, Whole};

/// Rows that stay in the cache while each field in turn is picked out of them.
const BLOCK_BYTES: usize = 128 * 1024;

#[napi(object, object_to_js = false)]
pub struct Field {
    pub column: Column,
    pub float: bool,
    /// For each stored byte, its place in the value: 0 is the least significant.
    pub byte_places: List<Whole, 8>,
    /// The low bits of an integer that count.
    pub kept_bits: Whole,
}

enum Output<'a> {
    Single(&'a mut [f32]),
    Double(&'a mut [f64]),
}

struct Layout {
    bytes: Range<usize>,
    float: bool,
    places: Vec<usize>,
    mask: u64,
}

/// Writes the rows of `bytes` to the columns from `first_event` on. Returns for each field how many
/// values were irregular: integers that masking changed, or floats that are not finite.
#[napi(catch_unwind)]
pub fn decode(bytes: Uint8Array, mut fields: List<Field>, first_event: Whole) -> Result<Vec<u32>> {
    let layouts = layouts(&fields)?;
    let row_size = layouts.last().map_or(0, |last| last.bytes.end);
    ensure(
        row_size > 0 && bytes.len().is_multiple_of(row_size),
        "the bytes hold no whole number of rows",
    )?;
    let events = first_event.0..first_event.0 + bytes.len() / row_size;
    let mut taken = vec![addresses(&bytes)];
    for field in fields.iter() {
        let values = Values::of(&field.column);
        ensure(values.len() >= events.end, "a column is too short")?;
        ensure_apart(&values.addresses(), taken.iter().cloned())?;
        taken.push(values.addresses());
    }

    let rows = (BLOCK_BYTES / row_size).max(64);
    let mut blocks: Vec<(&[u8], Vec<Output>)> = (bytes.chunks(rows * row_size))
        .map(|block| (block, Vec::with_capacity(layouts.len())))
        .collect();
    for field in fields.iter_mut() {
        // SAFETY: no two arrays overlap, and JavaScript waits for this call.
        let pieces: Vec<Output> = match &mut field.column {
            Either::A(column) => (unsafe { column.as_mut() }[events.clone()].chunks_mut(rows))
                .map(Output::Single)
                .collect(),
            Either::B(column) => (unsafe { column.as_mut() }[events.clone()].chunks_mut(rows))
                .map(Output::Double)
                .collect(),
        };
        for (block, piece) in blocks.iter_mut().zip(pieces) {
            block.1.push(piece);
        }
    }

    Ok(blocks
        .into_par_iter()
        .with_min_len(8)
        .map(|(block, outputs)| {
            (layouts.iter().zip(outputs))
                .map(|(layout, output)| decode_field(block, row_size, layout, output))
                .collect()
        })
        .reduce(
            || vec![0; layouts.len()],
            |a, b: Vec<u32>| a.iter().zip(b).map(|(a, b)| a + b).collect(),
        ))
}

fn layouts(fields: &[Field]) -> Result<Vec<Layout>> {
    let mut end = 0;
    (fields.iter())
        .map(|field| {
            let width = field.byte_places.len();
            let known = if field.float {
                width == 4 || width == 8
            } else {
                (1..=8).contains(&width)
            };
            ensure(
                known && field.byte_places.iter().all(|place| place.0 < width),
                "a field has an impossible width or byte order",
            )?;
            end += width;
            Ok(Layout {
                bytes: end - width..end,
                float: field.float,
                places: field.byte_places.iter().map(|place| place.0).collect(),
                mask: 1u64
                    .checked_shl(field.kept_bits.0 as u32)
                    .map_or(u64::MAX, |b| b - 1),
            })
        })
        .collect()
}

fn decode_field(block: &[u8], row_size: usize, layout: &Layout, output: Output) -> u32 {
    let rows = block.chunks_exact(row_size);
    let stored = rows.map(|row| &row[layout.bytes.clone()]);
    match (output, layout.float, layout.places.as_slice()) {
        // Nearly every modern file takes one of these two ways.
        (Output::Single(out), true, [0, 1, 2, 3]) => singles(stored, out, f32::from_le_bytes),
        (Output::Single(out), true, [3, 2, 1, 0]) => singles(stored, out, f32::from_be_bytes),
        (Output::Single(out), ..) => any_field(stored, layout, out, |value| value as f32),
        (Output::Double(out), ..) => any_field(stored, layout, out, |value| value),
    }
}

fn singles<'a>(
    stored: impl Iterator<Item = &'a [u8]>,
    out: &mut [f32],
    convert: impl Fn([u8; 4]) -> f32,
) -> u32 {
    for (value, bytes) in out.iter_mut().zip(stored) {
        *value = bytes.first_chunk().map_or(f32::NAN, |&word| convert(word));
    }
    count_not_finite(out)
}

#[multiversion(targets = "simd")]
fn count_not_finite(values: &[f32]) -> u32 {
    values
        .iter()
        .map(|value| u32::from(!value.is_finite()))
        .sum()
}

fn any_field<'a, T>(
    stored: impl Iterator<Item = &'a [u8]>,
    layout: &Layout,
    out: &mut [T],
    narrow: impl Fn(f64) -> T,
) -> u32 {
    let mut irregular = 0;
    for (slot, bytes) in out.iter_mut().zip(stored) {
        let bits = (bytes.iter().zip(&layout.places)).fold(0, |bits, (&byte, place)| {
            bits | u64::from(byte) << (8 * place)
        });
        let value = match (layout.float, bytes.len()) {
            (true, 4) => f64::from(f32::from_bits(bits as u32)),
            (true, _) => f64::from_bits(bits),
            (false, _) => (bits & layout.mask) as f64,
        };
        irregular += u32::from(!value.is_finite() || (!layout.float && bits > layout.mask));
        *slot = narrow(value);
    }
    irregular
}
