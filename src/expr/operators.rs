//! Rust's operators on expressions. They build real, unrounded nodes.

use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use super::{Binary, Constant, Expr, Rounding, Unary};
use crate::num::Interval;

macro_rules! binary_operators {
    ($($trait:ident $method:ident $op:ident),*) => {$(
        impl<Right: Into<Expr>> $trait<Right> for Expr {
            type Output = Expr;
            fn $method(self, right: Right) -> Expr {
                self.binary(Binary::$op, right, Rounding::EXACT)
            }
        }

        impl $trait<Expr> for f64 {
            type Output = Expr;
            fn $method(self, right: Expr) -> Expr {
                Expr::constant(self).$method(right)
            }
        }
    )*};
}

binary_operators!(Add add Add, Sub sub Sub, Mul mul Mul, Div div Div, Rem rem Mod);

impl Neg for Expr {
    type Output = Self;
    fn neg(self) -> Self {
        self.unary(Unary::Neg, Rounding::EXACT)
    }
}

macro_rules! constant_conversions {
    ($($source:ty),*) => {$(
        impl From<$source> for Expr {
            fn from(constant: $source) -> Self {
                Self::constant(constant)
            }
        }
    )*};
}

constant_conversions!(f64, Interval, Constant);
