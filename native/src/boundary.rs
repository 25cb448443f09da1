//! The arguments that kernels take. napi's own trust JavaScript too far: they keep the address of an
//! array that a later argument's getter can free, reserve whatever length a sparse array claims, and
//! read NaN as index 0.

use std::cell::OnceCell;
use std::ops::{Deref, DerefMut};
use std::ptr::{NonNull, null_mut};

use napi::bindgen_prelude::{Array, FromNapiValue, Result, TypeName, ValidateNapiValue, ValueType};
use napi::sys::{self, TypedarrayType, napi_env, napi_typedarray_type, napi_value};

use crate::arrays::ensure;

pub trait Element {
    const KIND: napi_typedarray_type;
}

macro_rules! typed_arrays {
    ($($name:ident $element:ident $kind:ident),*) => {$(
        pub type $name = Typed<$element>;
        impl Element for $element {
            const KIND: napi_typedarray_type = TypedarrayType::$kind;
        }
    )*};
}
typed_arrays!(
    Int8Array i8 int8_array,
    Uint8Array u8 uint8_array,
    Uint16Array u16 uint16_array,
    Uint32Array u32 uint32_array,
    Float32Array f32 float32_array,
    Float64Array f64 float64_array
);

/// A typed array, for the length of one call. Its memory is looked up at its first use, when all the
/// arguments have been read and no more JavaScript can run. One that was detached is empty.
pub struct Typed<T> {
    env: napi_env,
    value: napi_value,
    memory: OnceCell<NonNull<[T]>>,
}

impl<T: Element> Typed<T> {
    /// None unless the value is a typed array of this kind.
    fn look_up(&self) -> Option<NonNull<[T]>> {
        // Node leaves the kind as it is for an array that it does not know.
        let (mut kind, mut length, mut data) = (-1, 0, null_mut());
        // SAFETY: the handles last until the call returns, and cannot leave its thread.
        let status = unsafe {
            sys::napi_get_typedarray_info(
                self.env,
                self.value,
                &mut kind,
                &mut length,
                &mut data,
                null_mut(),
                null_mut(),
            )
        };
        let start = NonNull::new(data.cast::<T>()).filter(|_| length > 0);
        let is_sound = status == sys::Status::napi_ok
            && kind == T::KIND
            && start.is_none_or(NonNull::is_aligned);
        is_sound.then(|| start.map_or(nothing(), |at| NonNull::slice_from_raw_parts(at, length)))
    }

    fn memory(&self) -> NonNull<[T]> {
        *(self.memory).get_or_init(|| self.look_up().unwrap_or(nothing()))
    }

    /// # Safety
    /// No other array that is in use may overlap this one.
    pub unsafe fn as_mut(&mut self) -> &mut [T] {
        // SAFETY: as for reading, and the caller has ruled out other references.
        unsafe { self.memory().as_mut() }
    }
}

fn nothing<T>() -> NonNull<[T]> {
    NonNull::slice_from_raw_parts(NonNull::dangling(), 0)
}

impl<T: Element> Deref for Typed<T> {
    type Target = [T];
    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the handle keeps the memory alive, and JavaScript waits for the call.
        unsafe { self.memory().as_ref() }
    }
}

impl<T: Element> FromNapiValue for Typed<T> {
    unsafe fn from_napi_value(env: napi_env, value: napi_value) -> Result<Self> {
        let array = Self {
            env,
            value,
            memory: OnceCell::new(),
        };
        ensure(
            array.look_up().is_some(),
            "an argument is not the right kind of typed array",
        )?;
        Ok(array)
    }
}

/// A plain array of at most `MOST` items.
pub struct List<T, const MOST: u32 = 65_536>(Vec<T>);

/// Its rows may all be one array, so its size says nothing of the memory that JavaScript has.
pub type Matrix = List<List<f64, 1024>, 1024>;

impl<T, const MOST: u32> Deref for List<T, MOST> {
    type Target = [T];
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T, const MOST: u32> DerefMut for List<T, MOST> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<T: FromNapiValue, const MOST: u32> FromNapiValue for List<T, MOST> {
    unsafe fn from_napi_value(env: napi_env, value: napi_value) -> Result<Self> {
        // SAFETY: the handles are the caller's. No JavaScript runs between the two readings of the length.
        unsafe {
            ensure(
                Array::from_napi_value(env, value)?.len() <= MOST,
                "a list is too long",
            )?;
            Vec::from_napi_value(env, value).map(Self)
        }
    }
}

/// An index or a count, below 2³².
#[derive(Clone, Copy)]
pub struct Whole(pub usize);

impl FromNapiValue for Whole {
    unsafe fn from_napi_value(env: napi_env, value: napi_value) -> Result<Self> {
        // SAFETY: the handles are the caller's.
        let number = unsafe { f64::from_napi_value(env, value)? };
        ensure(
            f64::from(number as u32) == number,
            "an index or a count is no whole number in range",
        )?;
        Ok(Self(number as usize))
    }
}

/// napi asks for these, though each type's conversion has checked more.
macro_rules! described {
    ($([$($generics:tt)*] $type:ty, $name:literal, $kind:ident;)*) => {$(
        impl<$($generics)*> TypeName for $type {
            fn type_name() -> &'static str {
                $name
            }
            fn value_type() -> ValueType {
                ValueType::$kind
            }
        }
        impl<$($generics)*> ValidateNapiValue for $type {}
    )*};
}
described! {
    [T: Element] Typed<T>, "TypedArray", Object;
    [T: FromNapiValue, const MOST: u32] List<T, MOST>, "Array", Object;
    [] Whole, "number", Number;
}
