//! How far a function of one argument is from a line.
//!
//! `g(x) = f(x) − slope × x` is monotone on a piece where the derivative stays on one side of the slope, so there the
//! piece's ends bound it. The other pieces are halved. They close in on the few points where the line is tangent, so
//! the table need not say where a function is convex.

use super::Function;
use crate::num::Interval;

/// How many pieces may be halved for one offset. More of them only tighten functions that wave or have a pole nearby.
const MOST_SPLITS: usize = 48;
/// A piece is left whole once it may exceed the values found by this share of their spread. Each quarter of it costs
/// one more split for each tangent point.
const TOLERANCE: f64 = 1e-3;

/// A function of one argument.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Graph {
    Of(Function),
    /// The argument to a power that lies in this interval.
    Power(Interval),
}

impl Graph {
    pub fn range(self, x: Interval) -> Interval {
        match self {
            Self::Of(function) => function.range(&[x]),
            Self::Power(exponent) => x.pow(exponent),
        }
    }

    pub fn derivative(self, x: Interval) -> Interval {
        match self {
            Self::Of(function) => function.derivative(&[x], 0),
            Self::Power(exponent) => Function::Pow.derivative(&[x, exponent], 0),
        }
    }

    /// Holds `f(x) − slope × x` over a bounded interval on which f is defined.
    pub fn offset(self, slope: f64, domain: Interval) -> Interval {
        let over = |x: Interval| self.range(x) - x.scale(slope);
        let first = over(Interval::point(domain.lo));
        let mut found = first.hull(over(Interval::point(domain.hi)));
        let (mut beyond, mut pieces) =
            (Interval::EMPTY, smallvec::SmallVec::<[Interval; 32]>::from_elem(domain, 1));
        let mut next = 0;
        while let Some(&piece) = pieces.get(next) {
            next += 1;
            let tilt = self.derivative(piece) - Interval::point(slope);
            if tilt.lo >= 0.0 || tilt.hi <= 0.0 {
                continue;
            }
            // Kinks and vertical tangents are at 0.
            let cut = if piece.lo < 0.0 && piece.hi > 0.0 && next == 1 { 0.0 } else { piece.mid() };
            let value = over(Interval::point(cut));
            found = found.hull(value);
            let mut enclosure = value + tilt * (piece - Interval::point(cut));
            if !enclosure.is_bounded() {
                enclosure = over(piece);
            }
            let slack = TOLERANCE * found.width() + value.width();
            if pieces.len() > 2 * MOST_SPLITS || enclosure.is_subset(found.inflate(slack)) {
                beyond = beyond.hull(enclosure.meet(over(piece)));
            } else {
                pieces.extend([Interval::new(piece.lo, cut), Interval::new(cut, piece.hi)]);
            }
        }
        found.hull(beyond)
    }
}
