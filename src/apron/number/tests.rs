//! Reading limbs, against exact arithmetic.

use fastrand::Rng;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::*;

fn integer(limbs: &[u64], is_negative: bool) -> BigInt {
    let magnitude = limbs.iter().rev().fold(BigInt::zero(), |high, &limb| (high << 64) + limb);
    if is_negative { -magnitude } else { magnitude }
}

fn read_rational(numerator: (&[u64], bool), denominator: (&[u64], bool)) -> Outcome<Interval> {
    let mpz = |(limbs, is_negative): (&[u64], bool)| __mpz_struct {
        _mp_alloc: 0,
        _mp_size: limbs.len() as i32 * if is_negative { -1 } else { 1 },
        _mp_d: limbs.as_ptr().cast_mut(),
    };
    // SAFETY: the sizes are those of the slices.
    unsafe { rational(&__mpq_struct { _mp_num: mpz(numerator), _mp_den: mpz(denominator) }) }
}

fn read_float(limbs: &[u64], sign: i32, exponent: i64) -> Outcome<Interval> {
    let number = __mpfr_struct {
        _mpfr_prec: 64 * limbs.len() as i64,
        _mpfr_sign: sign,
        _mpfr_exp: exponent,
        _mpfr_d: limbs.as_ptr().cast_mut(),
    };
    // SAFETY: the precision is that of the slice.
    unsafe { big_float(&number) }
}

/// `range` is `exact` itself, or the two neighbouring doubles that it lies strictly between.
fn assert_tight(range: Interval, exact: &BigRational) {
    let [lo, hi] = [range.lo, range.hi].map(BigRational::from_float);
    if range.is_point() {
        assert_eq!(lo.as_ref(), Some(exact));
    } else {
        assert_eq!(range.lo.next_up(), range.hi, "{range} is not tight around {exact}");
        assert!(lo.is_none_or(|lo| lo < *exact) && hi.is_none_or(|hi| *exact < hi), "{range} misses {exact}");
    }
}

/// Limbs rich in zeros, runs of ones and single bits, where rounding is decided by the last of them.
fn random_limbs(random: &mut Rng) -> Vec<u64> {
    let count = [1, 1, 2, 3, 16, 17, 18, 19][random.usize(..8)];
    let is_sparse = random.bool();
    let limb = |index| match random.u32(..5) {
        _ if is_sparse && index + 1 < count => 0,
        0 => 0,
        1 => 1 << random.u32(..64),
        2 => u64::MAX << random.u32(..64),
        3 => (1 << 53) - 2 + random.u64(..5),
        _ => random.u64(..) >> random.u32(..64),
    };
    (0..count).map(limb).collect()
}

#[test]
fn rationals_get_their_tightest_enclosure() {
    let mut random = Rng::with_seed(1);
    for _ in 0..20_000 {
        let [above, below] = [(); 2].map(|()| random_limbs(&mut random));
        let (above, below) = ((&above[..], random.bool()), (&below[..], random.bool()));
        if below.0.iter().any(|&limb| limb != 0) {
            let (numerator, denominator) = (integer(above.0, above.1 != below.1), integer(below.0, false));
            assert_tight(read_rational(above, below).unwrap(), &BigRational::new_raw(numerator, denominator));
        }
    }
}

#[test]
fn short_rationals_get_their_tightest_enclosure() {
    let mut random = Rng::with_seed(3);
    for _ in 0..20_000 {
        let [above, below] = [(); 2].map(|()| match random.u32(..4) {
            0 => EXACT_INTEGERS - 2 + random.u64(..5),
            1 => 1 << random.u32(..55),
            _ => random.u64(..) >> random.u32(10..64),
        });
        let (below, is_negative) = (below.max(1), random.bool());
        let exact = BigRational::new(integer(&[above], is_negative), below.into());
        assert_tight(read_rational((&[above], is_negative), (&[below], false)).unwrap(), &exact);
    }
}

#[test]
fn big_floats_get_their_tightest_enclosure() {
    let mut random = Rng::with_seed(2);
    for _ in 0..20_000 {
        let mut limbs = random_limbs(&mut random);
        *limbs.last_mut().unwrap() |= 1 << 63;
        let exponent = [-1074, -1022, 0, 1024][random.usize(..4)] + random.i64(-4..=4);
        let (is_negative, shift) = (random.bool(), exponent - 64 * limbs.len() as i64);
        let numerator = integer(&limbs, is_negative) << shift.max(0);
        let exact = BigRational::new_raw(numerator, BigInt::one() << (-shift).max(0));
        assert_tight(read_float(&limbs, if is_negative { -1 } else { 1 }, exponent).unwrap(), &exact);
    }
}

#[test]
fn special_values_are_recognised() {
    let half = &[1 << 63];
    assert_eq!(read_rational((&[1], true), (&[], false)).unwrap(), Interval::point(f64::NEG_INFINITY));
    assert_eq!(read_rational((&[7, 7], false), (&[0], false)).unwrap(), Interval::point(f64::INFINITY));
    assert!(read_rational((&[], false), (&[], false)).is_err());
    assert_eq!(read_float(half, -1, MPFR_ZERO).unwrap(), Interval::ZERO);
    assert_eq!(read_float(half, -1, MPFR_INFINITY).unwrap(), Interval::point(f64::NEG_INFINITY));
    assert!(read_float(half, 1, MPFR_NAN).is_err());
    assert_eq!(read_float(half, 1, i64::MAX).unwrap(), Interval::new(f64::MAX, f64::INFINITY));
    assert_eq!(read_float(half, 1, MPFR_INFINITY + 1).unwrap(), Interval::new(0.0, f64::from_bits(1)));
}
