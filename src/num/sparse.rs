//! Vector kernels over sorted keys beside their values. They leave the bound on the error to the caller.

use std::mem::MaybeUninit;

use pulp::{Arch, Simd, WithSimd};
use triomphe::{Arc, UniqueArc};

/// How many entries are compared at a time.
const CHUNK: usize = 8;

#[inline(always)]
fn are_equal(left: &[u64; CHUNK], right: &[u64; CHUNK]) -> bool {
    left.iter().zip(right).fold(0, |bits, (a, b)| bits | (a ^ b)) == 0
}

/// How many leading entries two slices share.
#[inline(always)]
pub(crate) fn common_prefix(left: &[u64], right: &[u64]) -> usize {
    let is_short = left.len().min(right.len()) < 2 * CHUNK;
    let skipped = if is_short { 0 } else { Arch::new().dispatch(EqualChunks(left, right)) };
    skipped + left[skipped..].iter().zip(&right[skipped..]).take_while(|(a, b)| a == b).count()
}

struct EqualChunks<'a>(&'a [u64], &'a [u64]);

impl WithSimd for EqualChunks<'_> {
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> usize {
        let mut equal = 0;
        for (left, right) in self.0.as_chunks().0.iter().zip(self.1.as_chunks().0) {
            if !are_equal(left, right) {
                break;
            }
            equal += CHUNK;
        }
        equal
    }
}

/// Runs `work`, and the kernels that are inlined into it, with the widest vectors that this processor has.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    Arch::new().dispatch(work)
}

/// `sums += factor × values`, rounded to nearest, for as long as the two slices of `keys` agree. Returns how long
/// that is. For use within [`vectorized`].
#[inline(always)]
pub(crate) fn add_while_aligned(sums: &mut [f64], factor: f64, values: &[f64], keys: [&[u64]; 2]) -> usize {
    let count = sums.len().min(values.len());
    let (sums, values, mine, theirs) =
        (&mut sums[..count], &values[..count], &keys[0][..count], &keys[1][..count]);
    let numbers = sums.as_chunks_mut::<CHUNK>().0.iter_mut().zip(values.as_chunks::<CHUNK>().0);
    let mut done = 0;
    for ((mine, theirs), (sums, &values)) in mine.as_chunks().0.iter().zip(theirs.as_chunks().0).zip(numbers)
    {
        if !are_equal(mine, theirs) {
            break;
        }
        let mut totals = *sums;
        for lane in 0..CHUNK {
            totals[lane] += factor * values[lane];
        }
        (*sums, done) = (totals, done + CHUNK);
    }
    while done < count && mine[done] == theirs[done] {
        sums[done] += factor * values[done];
        done += 1;
    }
    done
}

/// Appends `factor × values`, rounded to nearest.
#[inline(never)]
pub(crate) fn extend_scaled(products: &mut Vec<f64>, factor: f64, values: &[f64]) {
    vectorized(
        #[inline(always)]
        || products.extend(values.iter().map(|value| factor * value)),
    );
}

/// `sums += factor × values`, rounded to nearest, as far as both go. For use within [`vectorized`].
#[inline(always)]
pub(crate) fn add_scaled(sums: &mut [f64], factor: f64, values: &[f64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

/// The keys, then the bits of the values, in one block that is written only once.
#[inline]
pub(crate) fn pack(keys: &[u64], values: &[f64]) -> Arc<[u64]> {
    pack_scaled([&[], keys], 1.0, [&[], values]).shareable()
}

/// [`pack`], for keys and values in two parts. The first part of the values is scaled, and rounded to nearest.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn pack_scaled(keys: [&[u64]; 2], factor: f64, values: [&[f64]; 2]) -> UniqueArc<[u64]> {
    let (count, scaled) = (keys[0].len() + keys[1].len(), values[0].len());
    let mut block = UniqueArc::<[MaybeUninit<u64>]>::new_uninit_slice(count + scaled + values[1].len());
    for (place, value) in block[count..][..scaled].iter_mut().zip(values[0]) {
        place.write((factor * value).to_bits());
    }
    let start = block.as_mut_ptr().cast::<u64>();
    // SAFETY: the three copies fill exactly the rest of the new block, and the bits of any double are a `u64`.
    unsafe {
        start.copy_from_nonoverlapping(keys[0].as_ptr(), keys[0].len());
        start.add(keys[0].len()).copy_from_nonoverlapping(keys[1].as_ptr(), keys[1].len());
        start.add(count + scaled).copy_from_nonoverlapping(values[1].as_ptr().cast(), values[1].len());
        UniqueArc::assume_init_slice(block)
    }
}
