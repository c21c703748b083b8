//! Matrix products in plain floating point, with a bound on their error.
//!
//! A dot product of length n, summed in any order, errs by at most `γₙ × Σ |aᵢ bᵢ|`, where `γₙ = nu ÷ (1 − nu)`
//! (Higham, *Accuracy and Stability of Numerical Algorithms*, 3.1), plus what underflows.

use pulp::{Arch, Simd, WithSimd};

use super::Interval;
use super::kernel::above_sum;
use super::round::{TINY, mul_up};

/// Stored row by row.
pub(crate) struct Matrix {
    height: usize,
    width: usize,
    cells: Vec<f64>,
}

impl Matrix {
    pub fn zeros(height: usize, width: usize) -> Self {
        Self { height, width, cells: vec![0.0; height.checked_mul(width).expect("a matrix fits in memory")] }
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.cells[row * self.width..][..self.width]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.cells[row * self.width..][..self.width]
    }
}

/// `left × right`, rounded, for matrices that are not empty.
#[allow(unsafe_code)]
pub(crate) fn multiply(left: &Matrix, right: &Matrix) -> Matrix {
    assert_eq!(left.width, right.height);
    let (height, depth, width) = (left.height, left.width, right.width);
    let mut product = Matrix::zeros(height, width);
    let (left_stride, stride) = (depth as isize, width as isize);
    // SAFETY: each row-major matrix has `height × width` cells of its own, and the sizes agree.
    unsafe {
        matrixmultiply::dgemm(
            height,
            depth,
            width,
            1.0,
            left.cells.as_ptr(),
            left_stride,
            1,
            right.cells.as_ptr(),
            stride,
            1,
            0.0,
            product.cells.as_mut_ptr(),
            stride,
            1,
        );
    }
    product
}

/// A bound on the errors in one row of a product, summed over its `width` entries, where row j of the right
/// factor has `Σ |entries| ≤ norms[j]`. It is infinite if anything may have overflowed.
pub(crate) fn row_error(row: &[f64], norms: &[f64], width: usize) -> f64 {
    let size = dot_of_sizes(row, norms);
    if size > f64::MAX / 4.0 { f64::INFINITY } else { dot_error(size, row.len()) + TINY * width as f64 }
}

/// A bound on the error of a dot product of `count` pairs whose products' sizes sum to at most `size`, but for
/// underflow. `2nu` exceeds `γₙ`, with room for the rounding of this line.
pub(crate) fn dot_error(size: f64, count: usize) -> f64 {
    mul_up(size, (count + 2) as f64 * f64::EPSILON)
}

/// Encloses `Σ a[i] × b[i]`.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> Interval {
    let (sum, error) = (Arch::new().dispatch(Dot::<false>(a, b)), dot_error(dot_of_sizes(a, b), a.len()));
    if sum.is_finite() { Interval::point(sum).inflate(error + TINY) } else { Interval::ENTIRE }
}

/// An upper bound on `Σ |a[i] × b[i]|`.
pub(crate) fn dot_of_sizes(a: &[f64], b: &[f64]) -> f64 {
    let sum = above_sum(Arch::new().dispatch(Dot::<true>(a, b)) + TINY, a.len());
    if sum.is_nan() { f64::INFINITY } else { sum }
}

struct Dot<'a, const SIZES: bool>(&'a [f64], &'a [f64]);

impl<const SIZES: bool> WithSimd for Dot<'_, SIZES> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        assert_eq!(self.0.len(), self.1.len());
        let ((left, last_left), (right, last_right)) = (S::as_simd_f64s(self.0), S::as_simd_f64s(self.1));
        let last = (simd.partial_load_f64s(last_left), simd.partial_load_f64s(last_right));
        let (mut sum, mut other) = (simd.mul_f64s(last.0, last.1), simd.splat_f64s(0.0));
        if SIZES {
            sum = simd.abs_f64s(sum);
        }
        for (&a, &b) in left.iter().zip(right) {
            let (a, b) = if SIZES { (simd.abs_f64s(a), simd.abs_f64s(b)) } else { (a, b) };
            (sum, other) = (other, simd.mul_add_f64s(a, b, sum));
        }
        simd.reduce_sum_f64s(simd.add_f64s(sum, other))
    }
}
