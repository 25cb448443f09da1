//! What the kernels have to work with on this machine.

use napi_derive::napi;

/// The widest vector instructions that the kernels can choose here.
#[napi(catch_unwind)]
pub fn simd_level() -> &'static str {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512f") {
        return "AVX-512";
    } else if is_x86_feature_detected!("avx2") {
        return "AVX2";
    }
    match std::env::consts::ARCH {
        "x86_64" => "SSE",
        "aarch64" => "NEON",
        _ => "none",
    }
}

#[napi(catch_unwind)]
pub fn thread_count() -> u32 {
    rayon::current_num_threads() as u32
}
