//! The ranges of `x × y` and `x ÷ y` over a zonogon. The first is the job of the thesis's semidefinite program (5.1), with no solver.
//!
//! For any k > 0, `4k·xy = (kx + y)² − (kx − y)² ≤ h(k)²`, where `h(k) = Σ |k·xᵢ + yᵢ|` is the zonogon's extent
//! along `(k, 1)`. The least `h(k)² ÷ 4k` is the exact maximum, because a line separates the zonogon from the
//! convex region above a hyperbola. So the search for k needs no rigour: every k gives a sound bound.

use super::Interval;
use super::kernel::{Kernels, Support, norm};
use super::round::{TINY, add_up, div_up, mul_up};

/// A search takes two numbers that are relatively this close to be equal. Less costs steps, and more a wider bound.
const SAME: f64 = 1e-9;
/// The same for the slope of a quotient, whose bound moves with it in first order.
const CONVERGED: f64 = 1e-13;

/// The set of `(Σ xs[i]·δᵢ, Σ ys[i]·δᵢ)` for δ in the unit box. Each entry may have been rounded once.
#[derive(Default)]
pub(crate) struct Zonogon {
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
}

impl Zonogon {
    #[inline]
    pub fn clear(&mut self) {
        self.xs.clear();
        self.ys.clear();
    }

    #[inline]
    pub fn push(&mut self, x: f64, y: f64) {
        self.xs.push(x);
        self.ys.push(y);
    }

    #[inline]
    pub fn pop(&mut self) {
        self.xs.pop();
        self.ys.pop();
    }

    /// The range of `x × y`, trying at most `steps` directions for each bound.
    pub fn product_range(&self, steps: usize) -> Interval {
        let sizes = (add_up(norm(&self.xs), TINY), add_up(norm(&self.ys), TINY));
        Interval::new(-self.greatest(-1.0, sizes, steps), self.greatest(1.0, sizes, steps))
    }

    /// An upper bound on `sign × x × y`.
    #[inline]
    fn greatest(&self, sign: f64, (width, height): (f64, f64), steps: usize) -> f64 {
        let kernels = Kernels::native();
        let (mut below, mut above) = (None, None);
        let (mut least, mut best) = (f64::INFINITY, None);
        let mut slope = height / width;
        for _ in 0..steps {
            if !(1e-150..1e150).contains(&slope) {
                break;
            }
            let found = kernels.support(&self.xs, &self.ys, sign * slope);
            let vertex = Support { x: sign * found.x, ..found };
            let estimate = vertex.extent * vertex.extent / slope;
            if estimate < least {
                (least, best) = (estimate, Some((slope, vertex.extent)));
            }
            *(if slope * vertex.x < vertex.y { &mut below } else { &mut above }) = Some(vertex);
            let next = next_slope(below, above, slope);
            if (next - slope).abs() <= SAME * slope || least <= 1e-24 * width * height {
                break;
            }
            slope = next;
        }
        best.map_or(f64::INFINITY, |(slope, extent)| {
            // The rounding of the entries moves the extent by at most u × (k·width + height).
            let drift = (slope * width + height) * f64::EPSILON + (slope + 1.0) * TINY;
            let extent = add_up(extent, drift);
            div_up(mul_up(extent, extent), 4.0 * slope)
        })
    }
}

/// The best k for the polygon spanned by the nearest known vertices on each side of the optimum.
#[inline]
fn next_slope(below: Option<Support>, above: Option<Support>, slope: f64) -> f64 {
    // Alone, a vertex is best served by the hyperbola's tangent, or by a line through it and the origin.
    let alone = |vertex: Support| (vertex.y / vertex.x).abs();
    match (below, above) {
        (Some(below), Some(above)) => {
            let edge = (below.y - above.y) / (above.x - below.x);
            if below.x > 0.0 && alone(below) < edge {
                alone(below)
            } else if above.y > 0.0 && alone(above) > edge {
                alone(above)
            } else {
                edge
            }
        }
        (Some(vertex), None) | (None, Some(vertex)) => alone(vertex).clamp(slope / 1e3, slope * 1e3),
        (None, None) => slope,
    }
}

impl Zonogon {
    /// The range of `x ÷ y` over the zonogon around `center`, where y is in `divisor`, which is positive. The
    /// search starts from the ends of `known`.
    pub fn quotient_range(
        &self,
        center: (f64, f64),
        divisor: Interval,
        known: Interval,
        steps: usize,
    ) -> Interval {
        let sizes = (add_up(norm(&self.xs), TINY), add_up(norm(&self.ys), TINY));
        let greatest =
            |sign: f64, start: f64| self.greatest_quotient((sign, start), center, sizes, divisor, steps);
        Interval::new(-greatest(-1.0, -known.lo), greatest(1.0, known.hi))
    }

    /// An upper bound on `sign × x ÷ y`. For any t, `x ÷ y = t + (x − ty) ÷ y`, and the zonogon's extent bounds `x − ty`.
    /// The best t is the quotient at the best vertex (Dinkelbach), or the slope of the edge that leaves `divisor`.
    #[inline]
    fn greatest_quotient(
        &self,
        (sign, start): (f64, f64),
        center: (f64, f64),
        (width, height): (f64, f64),
        divisor: Interval,
        steps: usize,
    ) -> f64 {
        let (kernels, center) = (Kernels::native(), (sign * center.0, center.1));
        let (mut inside, mut outside) = (center, None);
        let (mut least, mut best) = (f64::INFINITY, None);
        let mut slope = if start.is_finite() { start } else { center.0 / center.1 };
        for _ in 0..steps {
            if !(..1e150).contains(&slope.abs()) {
                break;
            }
            let found = kernels.support(&self.ys, &self.xs, -sign * slope);
            let excess = center.0 - slope * center.1 + found.extent;
            let estimate = slope + excess / if excess > 0.0 { divisor.lo } else { divisor.hi };
            if estimate < least {
                (least, best) = (estimate, Some((slope, found.extent)));
            }
            let vertex = (center.0 + found.y, center.1 + sign * found.x);
            if (divisor.lo * (1.0 - SAME)..=divisor.hi * (1.0 + SAME)).contains(&vertex.1) {
                inside = vertex;
            } else {
                outside = Some(vertex);
            }
            let from = outside.unwrap_or((0.0, 0.0));
            let next = (inside.0 - from.0) / (inside.1 - from.1);
            if (next - slope).abs() <= CONVERGED * slope.abs() {
                break;
            }
            slope = next;
        }
        best.map_or(f64::INFINITY, |(slope, extent)| {
            // The rounding of the entries moves the extent by at most u × (width + |t|·height).
            let drift = (width + slope.abs() * height) * f64::EPSILON + (slope.abs() + 1.0) * TINY;
            let excess = add_up(add_up(center.0, mul_up(-slope, center.1)), add_up(extent, drift));
            add_up(slope, div_up(excess, if excess > 0.0 { divisor.lo } else { divisor.hi }))
        })
    }
}
