//! The size of the pool that every kernel shares.

use napi::bindgen_prelude::{Error, Result};
use napi_derive::napi;

use crate::boundary::Whole;

const MOST_THREADS: usize = 512;

/// Works once, before the first kernel runs.
#[napi(catch_unwind)]
pub fn set_threads(count: Whole) -> Result<()> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(count.0.min(MOST_THREADS))
        .build_global()
        .map_err(|error| Error::from_reason(error.to_string()))
}
