//! What must work on any value that loads. The fuzzer uses it too.

use taylor1plus::set::Ray;
use taylor1plus::{AffineSet, Dimensions, Error, Expr, Interval, Settings};

/// Storing it again gives an equal value, and then the same bytes.
pub fn round_trip(value: &AffineSet, settings: &Settings) {
    let bytes = value.to_bytes();
    let (loaded, length) = AffineSet::from_bytes(&bytes).expect("what was written can be read");
    assert_eq!((length, loaded.to_bytes()), (bytes.len(), bytes));
    assert_eq!(loaded.is_eq(value, settings), Ok(true), "{}", value.dump());
}

/// Runs one operation for each byte of `script`. None may fail, and the result can be stored.
pub fn operations(start: &AffineSet, script: &[u8], settings: &Settings) {
    let mut value = start.clone();
    for &code in script {
        apply(&mut value, start, code, settings).expect("the arguments are valid");
    }
    round_trip(&value, settings);
}

fn apply(value: &mut AffineSet, start: &AffineSet, code: u8, settings: &Settings) -> Result<(), Error> {
    let count = value.dimensions().count();
    let Some(first) = usize::from(code >> 6).checked_rem(count) else { return Ok(()) };
    let second = usize::from(code >> 4 & 3) % count;
    let (x, y) = (|| Expr::variable(first), || Expr::variable(second));
    match code & 15 {
        0 => value.assign(first, &(x() * 0.3 - y() + Interval::UNIT), settings)?,
        1 => value.assign(first, &(x() * y() - x()), settings)?,
        2 => value.assign_parallel(&[second], &[x().sqrt() / y()], settings)?,
        3 => value.assume(&[(x() + y()).at_most(1.0)], settings)?,
        4 => value.assume(&[x().equals(y() * 2.0 + 0.5)], settings)?,
        5 => value.assume(&[(x() * y()).above(0.25)], settings)?,
        6 => *value = value.join(start, settings)?,
        7 => *value = value.meet(start, settings)?,
        8 => *value = start.widen(value, settings)?,
        9 => value.substitute(&[first], &[x() + y()], Some(start), settings)?,
        10 => value.add_rays(&[Ray { direction: vec![(Interval::ONE, first)], is_line: first == second }])?,
        11 => {
            value.minimize();
            value.approximate(Some(first + second));
            value.forget(&[first], first == second)?;
        }
        12 => {
            let mut grown = value.clone();
            grown.add_dimensions(&[count], Dimensions::real(1), false)?;
            grown.expand(first, 1, settings)?;
            grown.fold(&[count, count + 1][usize::from(first < value.dimensions().integers)..], settings)?;
            grown.remove_dimensions(&[first])?;
            grown.is_unconstrained(0, settings)?;
        }
        13 => assert!(value.to_constraints(settings).iter().all(|constraint| !constraint.range.has_nan())),
        14 => assert!(value.to_generators(settings).vertices.iter().flatten().all(|term| term.0.is_finite())),
        _ => assert!(
            !start.describe_changes(value, &|dimension| dimension.to_string(), settings)?.contains("NaN")
        ),
    }
    Ok(())
}
