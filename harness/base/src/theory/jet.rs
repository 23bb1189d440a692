//! A value with its first two derivatives, so that a formula differentiates itself exactly.

use std::ops::{Add, Mul};

#[derive(Clone, Copy)]
pub(crate) struct Jet {
    pub value: f64,
    pub first: f64,
    pub second: f64,
}

impl Jet {
    pub(crate) fn constant(value: f64) -> Self {
        Self { value, first: 0.0, second: 0.0 }
    }

    pub(crate) fn variable(value: f64) -> Self {
        Self { value, first: 1.0, second: 0.0 }
    }

    /// The chain rule, given a function's value and derivatives at `self.value`.
    fn through(self, value: f64, first: f64, second: f64) -> Self {
        Self {
            value,
            first: first * self.first,
            second: first * self.second + second * self.first * self.first,
        }
    }

    pub(crate) fn exp(self) -> Self {
        let exp = libm::exp(self.value);
        self.through(exp, exp, exp)
    }

    pub(crate) fn ln(self) -> Self {
        self.through(libm::log(self.value), self.value.recip(), -self.value.powi(-2))
    }

    pub(crate) fn recip(self) -> Self {
        self.through(self.value.recip(), -self.value.powi(-2), 2.0 * self.value.powi(-3))
    }

    pub(crate) fn sinh(self) -> Self {
        self.through(libm::sinh(self.value), libm::cosh(self.value), libm::sinh(self.value))
    }

    pub(crate) fn tanh(self) -> Self {
        let tanh = libm::tanh(self.value);
        self.through(tanh, 1.0 - tanh * tanh, -2.0 * tanh * (1.0 - tanh * tanh))
    }

    pub(crate) fn acosh(self) -> Self {
        let root = (self.value * self.value - 1.0).sqrt();
        self.through(libm::acosh(self.value), root.recip(), -self.value / root.powi(3))
    }
}

impl Add for Jet {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            first: self.first + other.first,
            second: self.second + other.second,
        }
    }
}

impl Add<f64> for Jet {
    type Output = Self;

    fn add(self, constant: f64) -> Self {
        self + Self::constant(constant)
    }
}

impl Mul for Jet {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self {
            value: self.value * other.value,
            first: self.first * other.value + self.value * other.first,
            second: self.second * other.value
                + 2.0 * self.first * other.first
                + self.value * other.second,
        }
    }
}

impl Mul<f64> for Jet {
    type Output = Self;

    fn mul(self, constant: f64) -> Self {
        self * Self::constant(constant)
    }
}
