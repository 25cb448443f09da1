//! The size of the pool that every kernel shares.

use napi::bindgen_prelude::{Error, Result};
use napi_derive::napi;

/// Works once, before the first kernel runs.
#[napi(catch_unwind)]
pub fn set_threads(count: u32) -> Result<()> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(count as usize)
        .build_global()
        .map_err(|error| Error::from_reason(error.to_string()))
}
