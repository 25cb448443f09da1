//! Doubles that are worked on side by side. Only plain arithmetic is used, which the compiler
//! vectorises and which rounds alike on every processor.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};
use std::hint::black_box;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

pub const LANES: usize = 16;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Lanes(pub [f64; LANES]);

pub const ZERO: Lanes = Lanes([0.0; LANES]);

/// Products of anything smaller would be subnormal, which is slow.
const LOWEST_POWER: f64 = -300.0;
/// Adding this rounds to an integer, and leaves it in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
const MANTISSA_BITS: u32 = 52;
const EXPONENT_BIAS: u64 = 1023;

/// 1 / n!, from n = 11 down.
const EXP_SERIES: [f64; 12] = {
    let (mut series, mut n) = ([1.0; 12], 1);
    while n < 12 {
        series[11 - n] = series[12 - n] / n as f64;
        n += 1;
    }
    series
};

/// 2 / (2n + 1), from n = 8 down.
const ATANH_SERIES: [f64; 9] = {
    let (mut series, mut n) = ([0.0; 9], 0);
    while n < 9 {
        series[8 - n] = 2.0 / (2 * n + 1) as f64;
        n += 1;
    }
    series
};

impl Lanes {
    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn map(mut self, change: impl Fn(f64) -> f64) -> Self {
        for value in &mut self.0 {
            *value = change(*value);
        }
        self
    }

    #[inline(always)]
    pub fn zip(mut self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        for lane in 0..LANES {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    /// `yes` in the lanes that are below zero, and `no` in the others.
    #[inline(always)]
    pub fn if_negative(mut self, yes: Self, no: Self) -> Self {
        for lane in 0..LANES {
            self.0[lane] = if self.0[lane] < 0.0 {
                yes.0[lane]
            } else {
                no.0[lane]
            };
        }
        self
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.map(f64::sqrt)
    }

    #[inline(always)]
    pub fn any_below(self, limit: f64) -> bool {
        self.0
            .iter()
            .fold(false, |found, &value| found | (value < limit))
    }

    /// The compiler is kept from seeing that pairs are added, or it would work in pairs all along.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        let (mut sums, mut half) = (black_box(self).0, LANES / 2);
        while half > 0 {
            for lane in 0..half {
                sums[lane] += sums[lane + half];
            }
            half /= 2;
        }
        sums[0]
    }

    /// With the coefficient of the highest power first.
    #[inline(always)]
    pub fn polynomial(self, coefficients: &[f64]) -> Self {
        let mut sum = Self::splat(coefficients[0]);
        for &coefficient in &coefficients[1..] {
            sum = sum * self + coefficient;
        }
        sum
    }

    /// For powers up to 700. It is never quite 0.
    #[inline(always)]
    pub fn exp(self) -> Self {
        let power = self.max(Self::splat(LOWEST_POWER));
        let rounded = power * LOG2_E + ROUNDER;
        let twos = rounded.map(|value| {
            f64::from_bits(value.to_bits().wrapping_add(EXPONENT_BIAS) << MANTISSA_BITS)
        });
        (power - (rounded - ROUNDER) * LN_2).polynomial(&EXP_SERIES) * twos
    }

    /// For positive numbers.
    #[inline(always)]
    pub fn ln(self) -> Self {
        // The factor centres what is left on 1, where the series is shortest.
        let biased = (self * SQRT_2).map(|value| f64::from_bits(value.to_bits() >> MANTISSA_BITS));
        let twos = biased.map(|bits| f64::from_bits(bits.to_bits() << MANTISSA_BITS));
        let exponent = biased.map(|bits| f64::from_bits(bits.to_bits() | ROUNDER.to_bits()))
            - (ROUNDER + EXPONENT_BIAS as f64);
        let ratio = (self - twos) / (self + twos);
        exponent * LN_2 + ratio * (ratio * ratio).polynomial(&ATANH_SERIES)
    }
}

macro_rules! arithmetic {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f64::$method)
            }
        }

        impl $name<f64> for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.map(|value| value.$method(other))
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Lanes {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.map(f64::neg)
    }
}

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Keeps the compiler from vectorising a loop over lanes once more, which takes slow gathers.
#[inline(always)]
pub fn one_at_a_time() {
    black_box(());
}

#[inline(always)]
pub fn at(row: &[Lanes], index: usize) -> f64 {
    row[index / LANES].0[index % LANES]
}

#[inline(always)]
pub fn at_mut(row: &mut [Lanes], index: usize) -> &mut f64 {
    &mut row[index / LANES].0[index % LANES]
}
