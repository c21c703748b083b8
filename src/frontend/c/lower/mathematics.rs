//! The functions of `<math.h>`, and `abs`.

use super::{Lowering, Operand, Value};
use crate::expr::{Binary, Direction, Function, Op, Precision, Rounding, Unary};
use crate::frontend::Parsed;
use crate::frontend::c::at;
use crate::frontend::c::code::Cond;
use crate::frontend::c::literals::infinity;
use crate::frontend::c::term::{Term, nearest};
use crate::frontend::c::types::{BOOL, INT, LONG_LONG};
use crate::program::Relation;
use crate::program::machine::{Scalar, Step};
use crate::{Constant, Interval};

/// How far, in units in the last place, a C library's less accurate functions are taken to be off.
const LOOSE_ULPS: f64 = 4.0;

/// Without the suffix of their type.
const OTHER_NAMES: [&str; 15] = [
    "fmod",
    "trunc",
    "round",
    "rint",
    "nearbyint",
    "lround",
    "lrint",
    "llround",
    "llrint",
    "copysign",
    "ldexp",
    "scalbn",
    "inf",
    "huge_val",
    "nan",
];

fn function_named(name: &str) -> Option<Function> {
    // A program's own `min` is not the library's.
    Function::from_name(name).filter(|_| !matches!(name, "min" | "max" | "abs"))
}

impl Lowering<'_> {
    /// None, with the arguments left in place, if the name is not known.
    pub(super) fn mathematical(
        &mut self,
        name: &str,
        arguments: &mut Vec<Operand>,
        offset: usize,
    ) -> Parsed<Option<Operand>> {
        if matches!(name, "isnan" | "isinf" | "isfinite" | "signbit") {
            let [operand] = self.exactly(name, arguments, offset)?;
            let term = self.argument(operand, None, offset)?;
            return Ok(Some(Operand::Truth(self.classify(name, term, offset))));
        }
        let integer = match name {
            "abs" => Some(INT),
            "labs" => Some(self.layout.long(true)),
            "llabs" => Some(LONG_LONG),
            _ => None,
        };
        if let Some(integer) = integer {
            let [operand] = self.exactly(name, arguments, offset)?;
            let term = self.argument(operand, Some(Scalar::Integer(integer)), offset)?;
            return Ok(Some(Operand::Value(Value::Number(term.absolute(offset)))));
        }
        let readings = [("", Precision::Double), ("f", Precision::Single), ("l", Precision::Extended)];
        let is_known = |bare: &&str| function_named(bare).is_some() || OTHER_NAMES.contains(bare);
        let read = |(suffix, precision): (&str, Precision)| {
            Some((name.strip_suffix(suffix).filter(is_known)?, precision))
        };
        let Some((bare, precision)) = readings.into_iter().find_map(read) else { return Ok(None) };
        let term = match function_named(bare) {
            Some(function) => self.elementary(name, function, precision, arguments, offset)?,
            None => self.other(bare, precision, arguments, offset)?,
        };
        Ok(Some(Operand::Value(Value::Number(term))))
    }

    fn floats<const N: usize>(
        &mut self,
        name: &str,
        precision: Precision,
        arguments: &mut Vec<Operand>,
        offset: usize,
    ) -> Parsed<Vec<Term>> {
        let operands: [Operand; N] = self.exactly(name, arguments, offset)?;
        operands
            .into_iter()
            .map(|operand| self.argument(operand, Some(Scalar::Float(precision)), offset))
            .collect()
    }

    fn elementary(
        &mut self,
        name: &str,
        function: Function,
        precision: Precision,
        arguments: &mut Vec<Operand>,
        offset: usize,
    ) -> Parsed<Term> {
        use Function::*;
        let mut terms = match function.arity() {
            1 => self.floats::<1>(name, precision, arguments, offset)?,
            2 => self.floats::<2>(name, precision, arguments, offset)?,
            _ => self.floats::<3>(name, precision, arguments, offset)?,
        };
        let (first, scalar) = (terms.remove(0), Scalar::Float(precision));
        let faithful = Rounding::new(precision, Direction::Any);
        let apply = |rounding| first.then(terms, Step::Float(Op::Call(function, rounding), offset), scalar);
        Ok(match function {
            Abs | Min | Max | Floor | Ceil => apply(Rounding::EXACT),
            Sqrt | Fma => apply(nearest(precision)),
            Sin | Cos | Asin | Acos | Atan | Exp | Exp2 | Log | Log2 | Pow
                if precision != Precision::Extended =>
            {
                apply(faithful)
            }
            _ => {
                if self.options.keeps_roundings {
                    let cause = format!(
                        "the round-off counts one unit in the last place for `{name}`, which a library may exceed"
                    );
                    self.out.approximations.push(at(offset, cause));
                }
                let epsilon = if precision == Precision::Single { f32::EPSILON.into() } else { f64::EPSILON };
                let factor = Constant::enclosed(Interval::ONE.inflate(LOOSE_ULPS * epsilon));
                let scale = Step::Float(Op::Binary(Binary::Mul, faithful), offset);
                apply(Rounding::EXACT).then([Term::constant(factor, scalar)], scale, scalar)
            }
        })
    }

    fn other(
        &mut self,
        name: &str,
        precision: Precision,
        arguments: &mut Vec<Operand>,
        offset: usize,
    ) -> Parsed<Term> {
        let scalar = Scalar::Float(precision);
        match name {
            "inf" | "huge_val" => Ok(infinity(precision)),
            "nan" => Ok(Term::constant(Constant::enclosed(Interval::ENTIRE), scalar)),
            "ldexp" | "scalbn" => {
                let [value, exponent] = self.exactly(name, arguments, offset)?;
                let value = self.argument(value, Some(scalar), offset)?;
                let exponent = self.argument(exponent, Some(Scalar::Integer(INT)), offset)?;
                let power = Step::Float(Op::Call(Function::Exp2, Rounding::EXACT), offset);
                Ok(value.arithmetic(Binary::Mul, exponent.then([], power, scalar), offset))
            }
            "fmod" | "copysign" => {
                let mut terms = self.floats::<2>(name, precision, arguments, offset)?;
                let (left, right) = (terms.remove(0), terms.remove(0));
                if name == "fmod" {
                    return Ok(left.arithmetic(Binary::Mod, right, offset));
                }
                let (is_negative, size) = (self.is_negative(right, offset), left.absolute(offset));
                self.select(is_negative, [size.clone().negated(offset), size], offset)
            }
            _ => {
                let direction = if name == "trunc" { Direction::Zero } else { Direction::Nearest };
                let round =
                    Step::Float(Op::Unary(Unary::Cast, Rounding::new(Precision::Integer, direction)), offset);
                let whole =
                    self.floats::<1>(name, precision, arguments, offset)?.remove(0).then([], round, scalar);
                Ok(match name {
                    "lround" | "lrint" => whole.converted(Scalar::Integer(self.layout.long(true)), offset),
                    "llround" | "llrint" => whole.converted(Scalar::Integer(LONG_LONG), offset),
                    _ => whole,
                })
            }
        }
    }

    /// The sign of a zero or of a NaN is not known.
    fn is_negative(&mut self, term: Term, offset: usize) -> Cond {
        let (zero, sign) = (Term::zero(term.scalar), Scalar::Integer(BOOL));
        let start = self.out.code.len();
        let is_set = Cond::compare(self.unknown(sign, offset), Relation::Differs, Term::zero(sign));
        let is_set = is_set.after(self.out.code.split_off(start));
        let undecided =
            Cond::compare(term.clone(), Relation::Above, zero.clone()).when(false).chain(true, is_set);
        Cond::compare(term, Relation::Below, zero).chain(false, undecided)
    }

    fn classify(&mut self, name: &str, term: Term, offset: usize) -> Cond {
        let precision =
            if let Scalar::Float(precision) = term.scalar { precision } else { Precision::Double };
        let term = self.cast(term, Scalar::Float(precision), offset);
        let term = if term.steps.len() > 1 { self.saved(term, offset) } else { term };
        let largest = if precision == Precision::Single { f32::MAX.into() } else { f64::MAX };
        let compare = |relation, sign: f64| {
            let limit = match precision {
                Precision::Extended if sign < 0.0 => infinity(precision).negated(offset),
                Precision::Extended => infinity(precision),
                _ => Term::float(sign * largest, precision),
            };
            Cond::compare(term.clone(), relation, limit)
        };
        match name {
            "isnan" => Cond::compare(term.clone(), Relation::Differs, term),
            "isfinite" => compare(Relation::AtLeast, -1.0).chain(true, compare(Relation::AtMost, 1.0)),
            "isinf" => compare(Relation::Below, -1.0).chain(false, compare(Relation::Above, 1.0)),
            _ => self.is_negative(term, offset),
        }
    }
}
