//! Vector kernels over coefficients, each with a bound on its rounding error.
//!
//! One source serves AVX-512, AVX2 with FMA, NEON and plain scalars; `pulp` picks at run time.
//! Below, u = 2⁻⁵³ is the unit roundoff. An overflow shows as a result that is not finite.

use pulp::{Arch, Simd, WithSimd};

use super::round::{TINY, add_up, fused, sum_error};

/// Below this length, scalar code is faster than choosing a vector kernel.
pub(crate) const SHORT: usize = 8;

/// The instruction set that runs a kernel.
#[derive(Clone, Copy, Debug)]
pub struct Kernels(Arch);

/// An upper bound on a sum of at most `count` non-negative terms, each within a factor 1 + u of its true
/// value, that was added up in any order as `sum`: the true sum is at most `sum × (1 + u)^count`.
#[inline(always)]
pub(crate) fn above_sum(sum: f64, count: usize) -> f64 {
    sum * (1.0 + (count + 4) as f64 * f64::EPSILON)
}

/// Whether `factor` has so few digits that its products may well be exact.
#[inline(always)]
pub(crate) fn has_few_digits(factor: f64) -> bool {
    factor.to_bits().trailing_zeros() >= 26
}

/// `sum + factor × value`, and the size of its two rounding errors, which [`above_sum`] must still cover.
#[inline(always)]
pub(crate) fn add_product(sum: f64, factor: f64, value: f64) -> (f64, f64) {
    let (product, error) = product(factor, value);
    let total = sum + product;
    (total, error + sum_error(sum, product, total).abs())
}

/// `factor × value`, and the size of its rounding error, which [`above_sum`] must still cover.
#[inline(always)]
pub(crate) fn product(factor: f64, value: f64) -> (f64, f64) {
    let product = factor * value;
    let error = fused(factor, value, -product).abs();
    (product, if product.abs() < TINY && underflows(factor, value) { error + TINY } else { error })
}

/// Whether the error of `factor × value` may be too small to be a double.
#[inline(always)]
fn underflows(factor: f64, value: f64) -> bool {
    ((factor * value).abs() < TINY) & (value != 0.0) & (factor != 0.0)
}

impl Kernels {
    /// The widest that this processor has.
    #[inline]
    pub fn native() -> Self {
        Self(Arch::new())
    }

    /// Every instruction set that this processor has, the portable one first.
    pub fn all() -> Vec<Self> {
        let mut all = vec![Self(Arch::Scalar)];
        #[cfg(target_arch = "x86_64")]
        all.extend(pulp::x86::V3::try_new().map(|simd| Self(Arch::V3(simd))));
        all.push(Self::native());
        all.dedup_by_key(|kernels| std::mem::discriminant(&kernels.0));
        all
    }

    /// The name of the instruction set.
    pub fn name(self) -> &'static str {
        match self.0 {
            Arch::Scalar => "portable",
            #[cfg(target_arch = "x86_64")]
            Arch::V3(_) => "AVX2",
            #[cfg(target_arch = "x86_64")]
            Arch::V4(_) => "AVX-512",
            _ => "vector",
        }
    }

    /// `sums += factor × values`. Returns a bound on the sum of the errors, which is 0 if `factor` has few
    /// digits and every step is exact.
    #[inline]
    pub fn add_scaled(self, sums: &mut [f64], factor: f64, values: &[f64]) -> f64 {
        let count = values.len();
        assert_eq!(sums.len(), count);
        if has_few_digits(factor) {
            let error = self.0.dispatch(AddScaled::<true> { sums, factor, values });
            let may_underflow = error != 0.0 || (factor.abs() != 1.0 && any_underflows(factor, values));
            if may_underflow { above_sum(error + TINY, 2 * count) } else { 0.0 }
        } else {
            // Each fused step errs by at most u × |result|, or by less than TINY ÷ count if it underflows.
            let size = self.0.dispatch(AddScaled::<false> { sums, factor, values });
            above_sum(size * (f64::EPSILON / 2.0) + TINY, count)
        }
    }

    /// An upper bound on `Σ |values|`.
    #[inline]
    pub fn norm(self, values: &[f64]) -> f64 {
        above_sum(self.0.dispatch(Norm(values)), values.len())
    }

    /// The vertex of the zonogon with generators `(xs[i], ys[i])` that is furthest along `(slope, 1)`.
    #[inline]
    pub(crate) fn support(self, xs: &[f64], ys: &[f64], slope: f64) -> Support {
        let task = Furthest { xs, ys, slope };
        let found = if xs.len() < SHORT { task.scalar() } else { self.0.dispatch(task) };
        Support { extent: above_sum(found.extent + TINY, xs.len()), ..found }
    }
}

fn any_underflows(factor: f64, values: &[f64]) -> bool {
    values.iter().fold(false, |found, &value| found | underflows(factor, value))
}

/// [`Kernels::add_scaled`], on the best path for the length. Short exact steps always have error 0.
#[inline(always)]
pub(crate) fn add_scaled(sums: &mut [f64], factor: f64, values: &[f64]) -> f64 {
    if values.len() >= SHORT {
        return Kernels::native().add_scaled(sums, factor, values);
    }
    let mut errors = 0.0;
    for (sum, &value) in sums.iter_mut().zip(values) {
        let (total, error) = add_product(*sum, factor, value);
        *sum = total;
        errors += error;
    }
    above_sum(errors, 3 * SHORT)
}

/// An upper bound on `Σ |values|`, exact for a short exact sum.
#[inline(always)]
pub(crate) fn norm(values: &[f64]) -> f64 {
    match values {
        [] => 0.0,
        [first, rest @ ..] if values.len() < SHORT => {
            rest.iter().fold(first.abs(), |sum, value| add_up(sum, value.abs()))
        }
        _ => Kernels::native().norm(values),
    }
}

/// Whether one of `values` is 0.
#[inline(always)]
pub(crate) fn has_zero(values: &[f64]) -> bool {
    if values.len() < 2 * SHORT { values.contains(&0.0) } else { Arch::new().dispatch(HasZero(values)) }
}

/// [`norm`], unless one of `values` is 0. It reads them once.
#[inline]
pub(crate) fn norm_without_zero(values: &[f64]) -> Option<f64> {
    if values.len() < SHORT {
        return (!values.contains(&0.0)).then(|| norm(values));
    }
    let (sum, least) = Arch::new().dispatch(NormAndLeast(values));
    (least != 0.0).then(|| above_sum(sum, values.len()))
}

struct NormAndLeast<'a>(&'a [f64]);

impl WithSimd for NormAndLeast<'_> {
    type Output = (f64, f64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> (f64, f64) {
        let (values, last) = S::as_simd_f64s(self.0);
        let (mut sums, mut leasts) = ([simd.splat_f64s(0.0); 2], [simd.splat_f64s(1.0); 2]);
        // Two totals in turn hide the latency.
        for &value in values {
            let size = simd.abs_f64s(value);
            (sums, leasts) =
                ([sums[1], simd.add_f64s(sums[0], size)], [leasts[1], simd.min_f64s(leasts[0], size)]);
        }
        let sum = simd.reduce_sum_f64s(simd.add_f64s(sums[0], sums[1]));
        let least = simd.reduce_min_f64s(simd.min_f64s(leasts[0], leasts[1]));
        last.iter().fold((sum, least), |(sum, least), value| (sum + value.abs(), least.min(value.abs())))
    }
}

struct HasZero<'a>(&'a [f64]);

impl WithSimd for HasZero<'_> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> bool {
        // Without its sign, only 0 wraps around when 1 is taken away. Wide lanes vectorise better than flags.
        self.0.iter().fold(0, |bits, value| bits | value.abs().to_bits().wrapping_sub(1)) >> 63 != 0
    }
}

/// Returns the sum of the exact errors if `EXACT`, else the sum of the results' sizes.
struct AddScaled<'a, const EXACT: bool> {
    sums: &'a mut [f64],
    factor: f64,
    values: &'a [f64],
}

impl<const EXACT: bool> AddScaled<'_, EXACT> {
    #[inline(always)]
    fn step<S: Simd>(simd: S, sum: S::f64s, factor: S::f64s, value: S::f64s) -> (S::f64s, S::f64s) {
        if !EXACT {
            let total = simd.mul_add_f64s(factor, value, sum);
            return (total, simd.abs_f64s(total));
        }
        let product = simd.mul_f64s(factor, value);
        let product_error = simd.mul_add_f64s(factor, value, simd.neg_f64s(product));
        let total = simd.add_f64s(sum, product);
        let part = simd.sub_f64s(total, sum);
        let sum_error =
            simd.add_f64s(simd.sub_f64s(sum, simd.sub_f64s(total, part)), simd.sub_f64s(product, part));
        (total, simd.add_f64s(simd.abs_f64s(product_error), simd.abs_f64s(sum_error)))
    }
}

impl<const EXACT: bool> WithSimd for AddScaled<'_, EXACT> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let factor = simd.splat_f64s(self.factor);
        let (sums, last_sums) = S::as_mut_simd_f64s(self.sums);
        let (values, last_values) = S::as_simd_f64s(self.values);
        // Two totals in turn hide the latency of the addition.
        let (mut measure, mut other) = (simd.splat_f64s(0.0), simd.splat_f64s(0.0));
        for (sum, &value) in sums.iter_mut().zip(values) {
            let (total, size) = Self::step(simd, *sum, factor, value);
            *sum = total;
            (measure, other) = (other, simd.add_f64s(measure, size));
        }
        if !last_values.is_empty() {
            let (total, size) = Self::step(
                simd,
                simd.partial_load_f64s(last_sums),
                factor,
                simd.partial_load_f64s(last_values),
            );
            simd.partial_store_f64s(last_sums, total);
            measure = simd.add_f64s(measure, size);
        }
        simd.reduce_sum_f64s(simd.add_f64s(measure, other))
    }
}

struct Norm<'a>(&'a [f64]);

impl WithSimd for Norm<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let (values, last) = S::as_simd_f64s(self.0);
        let (blocks, rest) = values.as_chunks::<4>();
        // Four totals hide the latency of the addition.
        let mut sums = [simd.splat_f64s(0.0); 4];
        for block in blocks {
            for lane in 0..4 {
                sums[lane] = simd.add_f64s(sums[lane], simd.abs_f64s(block[lane]));
            }
        }
        let mut sum = simd.abs_f64s(simd.partial_load_f64s(last));
        for &value in rest {
            sum = simd.add_f64s(sum, simd.abs_f64s(value));
        }
        let blocked = simd.add_f64s(simd.add_f64s(sums[0], sums[1]), simd.add_f64s(sums[2], sums[3]));
        simd.reduce_sum_f64s(simd.add_f64s(sum, blocked))
    }
}

/// A vertex `(x, y)`, roughly, and an upper bound `extent` on `Σ |slope × xs[i] + ys[i]|`.
#[derive(Clone, Copy)]
pub(crate) struct Support {
    pub x: f64,
    pub y: f64,
    pub extent: f64,
}

struct Furthest<'a> {
    xs: &'a [f64],
    ys: &'a [f64],
    slope: f64,
}

impl Furthest<'_> {
    #[inline(always)]
    fn scalar(self) -> Support {
        let mut found = Support { x: 0.0, y: 0.0, extent: 0.0 };
        for (&x, &y) in self.xs.iter().zip(self.ys) {
            let along = fused(self.slope, x, y);
            let sign = 1f64.copysign(along);
            found =
                Support { x: found.x + sign * x, y: found.y + sign * y, extent: found.extent + along.abs() };
        }
        found
    }

    #[inline(always)]
    fn step<S: Simd>(&self, simd: S, sums: [S::f64s; 3], x: S::f64s, y: S::f64s) -> [S::f64s; 3] {
        let along = simd.mul_add_f64s(simd.splat_f64s(self.slope), x, y);
        let sign = simd.and_f64s(along, simd.splat_f64s(-0.0));
        [
            simd.add_f64s(sums[0], simd.xor_f64s(x, sign)),
            simd.add_f64s(sums[1], simd.xor_f64s(y, sign)),
            simd.add_f64s(sums[2], simd.abs_f64s(along)),
        ]
    }
}

impl WithSimd for Furthest<'_> {
    type Output = Support;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Support {
        let ((xs, last_xs), (ys, last_ys)) = (S::as_simd_f64s(self.xs), S::as_simd_f64s(self.ys));
        let zeros = [simd.splat_f64s(0.0); 3];
        let mut sums =
            self.step(simd, zeros, simd.partial_load_f64s(last_xs), simd.partial_load_f64s(last_ys));
        for (&x, &y) in xs.iter().zip(ys) {
            sums = self.step(simd, sums, x, y);
        }
        let [x, y, extent] = sums;
        Support {
            x: simd.reduce_sum_f64s(x),
            y: simd.reduce_sum_f64s(y),
            extent: simd.reduce_sum_f64s(extent),
        }
    }
}
