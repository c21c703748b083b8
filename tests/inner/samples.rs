//! The programs of the 2007 paper, and one with a gap. The last dimension of each is its result.

use taylor1plus::{Dimensions, Interval};

use crate::program::{Program, Statement, assign, assume, fraction, var};

/// `z = y(x² − 2y)`, of the paper's section 2.3.
pub fn polynomial() -> Program {
    let start = vec![Interval::new(2.0, 3.0), Interval::new(4.0, 5.0), Interval::ZERO];
    let body = vec![assign(2, var(1) * (var(0) * var(0) - 2.0 * var(1)))];
    Program { dimensions: Dimensions::real(3), start, body }
}

/// Two steps toward `1 / a` (section 3.2).
pub fn newton() -> Program {
    let body = vec![assign(1, 2.0 * var(1) - var(0) * var(1) * var(1)); 2];
    Program {
        dimensions: Dimensions::real(2),
        start: vec![Interval::new(1.99, 2.01), Interval::point(0.5)],
        body,
    }
}

/// The filter of section 3.3.
pub fn filter(steps: usize, is_perturbed: bool) -> Program {
    let (input, [e2, e1, e0, s2, s1, s0]) = (Interval::new(0.0, 1.0), [0, 1, 2, 3, 4, 5]);
    let terms = [(-13, e1), (11, e2), (14, s1), (-7, s2)];
    let linear =
        terms.into_iter().fold(fraction(7, 10) * var(e0), |sum, (n, x)| sum + fraction(n, 10) * var(x));
    let output = if is_perturbed { linear + fraction(5, 1000) * var(e0) * var(e1) } else { linear };
    let [a, b, c, d] =
        [(e2, e1), (e1, e0), (s2, s1), (s1, s0)].map(|(target, source)| assign(target, var(source)));
    let step = [a, b, assign(e0, input), c, d, assign(s0, output)];
    let start =
        (0..6).map(|dimension| if [e1, e0].contains(&dimension) { input } else { Interval::ZERO }).collect();
    Program {
        dimensions: Dimensions::real(6),
        start,
        body: step.iter().cycle().take(6 * steps).cloned().collect(),
    }
}

/// `y` takes no value between 0.9 and 10.9.
pub fn gap() -> Program {
    let low = vec![assume(var(0).at_most(fraction(9, 10))), assign(1, var(0))];
    let high = vec![assume(var(0).above(fraction(9, 10))), assign(1, var(0) + 10.0)];
    let start = vec![Interval::new(0.0, 1.0), Interval::ZERO];
    Program { dimensions: Dimensions::real(2), start, body: vec![Statement::Join([low, high])] }
}
