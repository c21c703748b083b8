//! The elementary functions on intervals: domains, ranges, derivatives and backward steps.
//!
//! Affine forms, tests, inner ranges and round-off errors all read them from here.

mod curves;
mod enclosure;
mod offset;
mod surfaces;

pub(crate) use offset::Graph;

use super::Interval;
use curves::Curve;

/// A function of reals, with the meaning that C gives its name. An execution outside its domain may end.
///
/// A method that takes `arguments` panics unless there are [`Function::arity`] of them.
///
/// ```
/// use taylor1plus::{Function, Interval};
///
/// assert_eq!(Function::Log2.range(&[Interval::new(0.5, 8.0)]), Interval::new(-1.0, 3.0));
/// assert!(!Function::Log2.is_defined(&[Interval::new(0.0, 8.0)]));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Function {
    /// `|x|`.
    Abs,
    /// The lesser of two numbers.
    Min,
    /// The greater of two numbers.
    Max,
    /// `x × y + z`.
    Fma,
    /// The greatest integer that is at most x.
    Floor,
    /// The least integer that is at least x.
    Ceil,
    /// `eˣ`.
    Exp,
    /// `2ˣ`.
    Exp2,
    /// `eˣ − 1`.
    Expm1,
    /// The natural logarithm, for x > 0.
    Log,
    /// The logarithm in base 2, for x > 0.
    Log2,
    /// The logarithm in base 10, for x > 0.
    Log10,
    /// `log(1 + x)`, for x > −1.
    Log1p,
    /// `xʸ`, for x > 0, for x = 0 and y ≥ 0, and for x < 0 and a whole y. `0⁰` is 1.
    Pow,
    /// The cube root.
    Cbrt,
    /// `√(x² + y²)`.
    Hypot,
    /// The sine.
    Sin,
    /// The cosine.
    Cos,
    /// The tangent, where the cosine is not 0.
    Tan,
    /// The arc sine, for x in `[−1, 1]`.
    Asin,
    /// The arc cosine, for x in `[−1, 1]`.
    Acos,
    /// The arc tangent.
    Atan,
    /// `atan2(y, x)`: the angle in `(−π, π]` of a point other than the origin. Ranges also hold C's 0 there.
    Atan2,
    /// The hyperbolic sine.
    Sinh,
    /// The hyperbolic cosine.
    Cosh,
    /// The hyperbolic tangent.
    Tanh,
    /// The square root, for x ≥ 0.
    Sqrt,
}

/// A function's line in the table.
enum Rules {
    Curve(&'static Curve),
    Surface(&'static surfaces::Surface),
}

impl Function {
    /// Every function. A new one goes last, since stored values and C's constants use these positions.
    pub const ALL: &[Self] = {
        use Function::*;
        &[
            Abs, Min, Max, Fma, Floor, Ceil, Exp, Exp2, Expm1, Log, Log2, Log10, Log1p, Pow, Cbrt, Hypot,
            Sin, Cos, Tan, Asin, Acos, Atan, Atan2, Sinh, Cosh, Tanh, Sqrt,
        ]
    };

    fn line(self) -> (&'static str, Rules) {
        use Rules::{Curve, Surface};
        match self {
            Self::Abs => ("abs", Curve(&curves::ABS)),
            Self::Min => ("min", Surface(&surfaces::MIN)),
            Self::Max => ("max", Surface(&surfaces::MAX)),
            Self::Fma => ("fma", Surface(&surfaces::FMA)),
            Self::Floor => ("floor", Curve(&curves::FLOOR)),
            Self::Ceil => ("ceil", Curve(&curves::CEIL)),
            Self::Exp => ("exp", Curve(&curves::EXP)),
            Self::Exp2 => ("exp2", Curve(&curves::EXP2)),
            Self::Expm1 => ("expm1", Curve(&curves::EXPM1)),
            Self::Log => ("log", Curve(&curves::LOG)),
            Self::Log2 => ("log2", Curve(&curves::LOG2)),
            Self::Log10 => ("log10", Curve(&curves::LOG10)),
            Self::Log1p => ("log1p", Curve(&curves::LOG1P)),
            Self::Pow => ("pow", Surface(&surfaces::POW)),
            Self::Cbrt => ("cbrt", Curve(&curves::CBRT)),
            Self::Hypot => ("hypot", Surface(&surfaces::HYPOT)),
            Self::Sin => ("sin", Curve(&curves::SIN)),
            Self::Cos => ("cos", Curve(&curves::COS)),
            Self::Tan => ("tan", Curve(&curves::TAN)),
            Self::Asin => ("asin", Curve(&curves::ASIN)),
            Self::Acos => ("acos", Curve(&curves::ACOS)),
            Self::Atan => ("atan", Curve(&curves::ATAN)),
            Self::Atan2 => ("atan2", Surface(&surfaces::ATAN2)),
            Self::Sinh => ("sinh", Curve(&curves::SINH)),
            Self::Cosh => ("cosh", Curve(&curves::COSH)),
            Self::Tanh => ("tanh", Curve(&curves::TANH)),
            Self::Sqrt => ("sqrt", Curve(&curves::SQRT)),
        }
    }

    fn rules(self, arguments: &[Interval]) -> Rules {
        assert_eq!(arguments.len(), self.arity(), "{self} takes another number of arguments");
        self.line().1
    }

    /// Its name in lower case, such as `log1p`.
    pub fn name(self) -> &'static str {
        self.line().0
    }

    /// The function of that [name](Self::name). C's `fabs`, `fmin` and `fmax` are known too.
    pub fn from_name(name: &str) -> Option<Self> {
        let name = if matches!(name, "fabs" | "fmin" | "fmax") { &name[1..] } else { name };
        Self::ALL.iter().copied().find(|function| function.name() == name)
    }

    /// How many arguments it takes.
    pub fn arity(self) -> usize {
        match self.line().1 {
            Rules::Curve(_) => 1,
            Rules::Surface(surface) => surface.arity,
        }
    }

    /// Says what is wrong with a call of `count` arguments, if anything.
    pub(crate) fn check_arity(self, count: usize) -> Result<(), String> {
        match self.arity() {
            arity if arity == count => Ok(()),
            1 => Err(format!("{self} takes 1 argument, not {count}")),
            arity => Err(format!("{self} takes {arity} arguments, not {count}")),
        }
    }

    /// Holds its value at all the arguments that are in its domain.
    pub fn range(self, arguments: &[Interval]) -> Interval {
        match self.rules(arguments) {
            _ if arguments.iter().any(|argument| argument.is_empty()) => Interval::EMPTY,
            Rules::Curve(curve) => curve.domain.part_of(arguments[0]).map_or(Interval::EMPTY, curve.range),
            Rules::Surface(surface) => (surface.range)(arguments),
        }
    }

    /// Whether all these arguments are surely in its domain.
    pub fn is_defined(self, arguments: &[Interval]) -> bool {
        match self.rules(arguments) {
            _ if arguments.iter().any(|argument| argument.is_empty()) => true,
            Rules::Curve(curve) => curve.domain.holds(arguments[0]),
            Rules::Surface(surface) => (surface.is_defined)(arguments),
        }
    }

    /// Holds every slope along argument `index`: for points a and b of the box that are in the domain,
    /// `f(a) − f(b) ∈ Σ derivative(i) × (aᵢ − bᵢ)`. It covers kinks, and is every real across a jump or a pole.
    pub fn derivative(self, arguments: &[Interval], index: usize) -> Interval {
        match self.rules(arguments) {
            _ if arguments.iter().any(|argument| argument.is_empty()) => Interval::EMPTY,
            Rules::Curve(curve) => {
                curve.domain.part_of(arguments[0]).map_or(Interval::EMPTY, curve.derivative)
            }
            Rules::Surface(surface) => (surface.derivative)(arguments, index),
        }
    }

    /// The backward step of a test: narrows `arguments`, perhaps to nothing, and keeps every point of the domain
    /// whose value is in `result`.
    pub fn narrow(self, result: Interval, arguments: &mut [Interval]) {
        let Some(result) = result.intersect(self.range(arguments)) else {
            return arguments.fill(Interval::EMPTY);
        };
        match self.rules(arguments) {
            Rules::Curve(curve) => {
                let inside = curve.domain.part_of(arguments[0]);
                arguments[0] = inside.map_or(Interval::EMPTY, |x| (curve.preimage)(result, x).meet(x));
            }
            Rules::Surface(surface) => (surface.narrow)(result, arguments),
        }
    }
}

impl std::fmt::Display for Function {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.name())
    }
}
