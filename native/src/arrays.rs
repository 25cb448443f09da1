//! The checks that make a kernel's arrays safe to use.

use std::ops::Range;

use napi::bindgen_prelude::{Either, Error, Result};

use crate::boundary::{Float32Array, Float64Array};

pub type Column = Either<Float32Array, Float64Array>;

pub fn ensure(condition: bool, message: &str) -> Result<()> {
    if condition {
        Ok(())
    } else {
        Err(Error::from_reason(message))
    }
}

/// A failed allocation would end the process, so those that grow with the events ask first.
pub fn reserved<T>(length: usize) -> Result<Vec<T>> {
    let mut room = Vec::new();
    ensure(
        room.try_reserve_exact(length).is_ok(),
        "there is not enough memory",
    )?;
    Ok(room)
}

pub fn addresses<T>(values: &[T]) -> Range<usize> {
    let range = values.as_ptr_range();
    range.start as usize..range.end as usize
}

/// A column that threads can share.
#[derive(Clone, Copy)]
pub enum Values<'a> {
    Single(&'a [f32]),
    Double(&'a [f64]),
}

impl<'a> Values<'a> {
    pub fn of(column: &'a Column) -> Self {
        match column {
            Either::A(values) => Self::Single(values),
            Either::B(values) => Self::Double(values),
        }
    }

    pub fn len(self) -> usize {
        match self {
            Self::Single(values) => values.len(),
            Self::Double(values) => values.len(),
        }
    }

    pub fn addresses(self) -> Range<usize> {
        match self {
            Self::Single(values) => addresses(values),
            Self::Double(values) => addresses(values),
        }
    }
}

/// JavaScript can pass one buffer twice, which Rust's references must never see.
pub fn ensure_apart(
    output: &Range<usize>,
    others: impl IntoIterator<Item = Range<usize>>,
) -> Result<()> {
    let apart = others
        .into_iter()
        .all(|other| other.end <= output.start || output.end <= other.start);
    ensure(
        apart || output.is_empty(),
        "an output overlaps another array",
    )
}
