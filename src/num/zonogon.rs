//! The range of `x × y` over a zonogon: the job of the thesis's semidefinite program (5.1), with no solver.
//!
//! For any k > 0, `4k·xy = (kx + y)² − (kx − y)² ≤ h(k)²`, where `h(k) = Σ |k·xᵢ + yᵢ|` is the zonogon's extent
//! along `(k, 1)`. The least `h(k)² ÷ 4k` is the exact maximum, because a line separates the zonogon from the
//! convex region above a hyperbola. So the search for k needs no rigour: every k gives a sound bound.

use super::Interval;
use super::kernel::{Kernels, Support, norm};
use super::round::{TINY, add_up, div_up, mul_up};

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
            if (next - slope).abs() <= 1e-9 * slope || least <= 1e-24 * width * height {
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
