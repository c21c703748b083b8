//! Control loops as people write them.

use fastrand::Rng;
use taylor1plus::expr::{Binary, Direction, Precision, Rounding};
use taylor1plus::{Dimensions, Expr, Interval};

use crate::program::{Loop, Step};
use crate::x;

/// A loop over a counter, an input, a temporary, and then the state and its temporaries.
pub struct Control {
    pub program: Loop,
    pub state: Vec<usize>,
}

pub const COUNTER: usize = 0;
pub const U: usize = 1;
pub const T: usize = 2;
pub const Y: usize = 3;
pub const Y1: usize = 4;

pub fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * rng.f64()
}

/// The feedback of a second-order section with a complex pair of poles.
pub fn poles(rng: &mut Rng, low: f64, high: f64) -> [f64; 2] {
    let radius = between(rng, low, high);
    [2.0 * radius * between(rng, 0.2, 2.5).cos(), -radius * radius]
}

pub fn feedback([a, b]: [f64; 2], y: usize) -> Expr {
    x(y) * a + x(y + 1) * b
}

pub fn shift(y: usize) -> Vec<Step> {
    vec![Step::Set(y + 1, x(y)), Step::Set(y, x(T))]
}

pub fn section(value: Expr, y: usize) -> Vec<Step> {
    [vec![Step::Set(T, value)], shift(y)].concat()
}

pub fn clamp(target: usize, limit: f64) -> Vec<Step> {
    let side = |sign: f64| {
        Step::If(
            Some(x(target) * sign - limit),
            vec![Step::Set(target, Expr::constant(sign * limit))],
            vec![],
        )
    };
    vec![side(1.0), side(-1.0)]
}

/// One of the three ways to write an input.
pub fn input(rng: &mut Rng) -> Vec<Step> {
    match rng.u32(..3) {
        0 => vec![Step::Set(U, Expr::constant(Interval::UNIT))],
        1 => vec![Step::Read(U, Interval::UNIT)],
        _ => [vec![Step::Set(U, Expr::constant(Interval::symmetric(5.0)))], clamp(U, 1.0)].concat(),
    }
}

impl Control {
    /// The state starts at 0, and the `temporaries` after it uninitialised.
    pub fn new(rng: &mut Rng, states: usize, temporaries: usize, steps: Vec<Step>) -> Self {
        let start = [
            vec![Interval::ZERO],
            vec![Interval::ENTIRE; 2],
            vec![Interval::ZERO; states],
            vec![Interval::ENTIRE; temporaries],
        ]
        .concat();
        let count = if rng.bool() { vec![Step::Set(COUNTER, x(COUNTER) + 1.0)] } else { Vec::new() };
        let body = [input(rng), steps, count].concat();
        Self {
            program: Loop { dimensions: Dimensions::new(1, start.len() - 1), start, body },
            state: (Y..Y + states).collect(),
        }
    }

    pub fn filter(rng: &mut Rng, poles: [f64; 2]) -> Self {
        Self::new(rng, 2, 0, section(feedback(poles, Y) + x(U), Y))
    }
}

/// `x′ = Ax + Bu`, with a spectral radius of about `radius`.
pub fn state_space(rng: &mut Rng, count: usize, radius: f64) -> Vec<Step> {
    let matrix: Vec<Vec<f64>> =
        (0..count).map(|_| (0..count).map(|_| between(rng, -1.0, 1.0)).collect()).collect();
    let (mut vector, mut growth) = (vec![1.0; count], 0.0);
    for _ in 0..2000 {
        vector = matrix.iter().map(|row| row.iter().zip(&vector).map(|(a, b)| a * b).sum()).collect();
        let size = vector.iter().map(|entry: &f64| entry.abs()).sum::<f64>();
        vector.iter_mut().for_each(|entry| *entry /= size);
        growth += size.ln() / 2000.0;
    }
    let next = |(index, row): (usize, &Vec<f64>)| {
        let terms = row.iter().zip(Y..).map(|(entry, column)| (entry * radius / growth.exp(), column));
        Step::Set(Y + count + index, Expr::linear(0.0, terms.chain([(between(rng, -1.0, 1.0), U)])))
    };
    let nexts: Vec<Step> = matrix.iter().enumerate().map(next).collect();
    nexts.into_iter().chain((Y..Y + count).map(|state| Step::Set(state, x(state + count)))).collect()
}

pub fn damped(rng: &mut Rng) -> [f64; 2] {
    poles(rng, 0.6, 0.95)
}

pub fn slow_poles(rng: &mut Rng) -> Control {
    let slow = between(rng, 0.995, 0.999);
    let other = between(rng, -0.5, 0.9);
    let poles = if rng.bool() { poles(rng, slow, slow) } else { [slow + other, -slow * other] };
    Control::filter(rng, poles)
}

pub fn many_states(rng: &mut Rng) -> Control {
    let (count, radius) = (rng.usize(6..=10), between(rng, 0.7, 0.95));
    let steps = state_space(rng, count, radius);
    Control::new(rng, count, count, steps)
}

pub fn far_start(rng: &mut Rng) -> Control {
    let poles = damped(rng);
    let mut control = Control::filter(rng, poles);
    control.program.start[Y] = Interval::point(between(rng, -1000.0, 1000.0)).inflate(f64::from(rng.u8(..3)));
    control
}

pub fn rounded_operators(rng: &mut Rng) -> Control {
    let rounding =
        Rounding::new(if rng.bool() { Precision::Single } else { Precision::Double }, Direction::Any);
    let [a, b] = damped(rng);
    let times = |factor: f64, y: usize| x(y).binary(Binary::Mul, factor, rounding);
    let value = times(a, Y).binary(Binary::Add, times(b, Y1), rounding).binary(Binary::Add, x(U), rounding);
    Control::new(rng, 2, 0, section(value, Y))
}

pub fn reset(rng: &mut Rng) -> Control {
    let cleared = [Y, Y1].map(|state| Step::Set(state, Expr::constant(f64::from(rng.u8(..3))))).to_vec();
    let steps = vec![Step::If(None, cleared, section(feedback(damped(rng), Y) + x(U), Y))];
    Control::new(rng, 2, 0, steps)
}

pub fn saturated_state(rng: &mut Rng) -> Control {
    let steps =
        [vec![Step::Set(T, feedback(damped(rng), Y) + x(U))], clamp(T, between(rng, 1.5, 6.0)), shift(Y)]
            .concat();
    Control::new(rng, 2, 0, steps)
}

pub fn saturated_output(rng: &mut Rng) -> Control {
    let output = [vec![Step::Set(Y + 2, x(Y) + x(Y1) * 0.5)], clamp(Y + 2, between(rng, 1.0, 4.0))].concat();
    let steps = [section(feedback(damped(rng), Y) + x(U), Y), output].concat();
    Control::new(rng, 3, 0, steps)
}

/// A PI controller that ignores small errors.
pub fn dead_zone(rng: &mut Rng) -> Control {
    let (lag, gain, rate, zone) =
        (between(rng, 0.1, 0.3), between(rng, 0.3, 1.0), between(rng, 0.05, 0.3), between(rng, 0.02, 0.3));
    let ignored = vec![Step::If(Some(x(T) + zone), vec![Step::Set(T, Expr::constant(0.0))], vec![])];
    let steps = vec![
        Step::Set(T, x(U) - x(Y)),
        Step::If(Some(x(T) - zone), vec![], ignored),
        Step::Set(Y1, x(Y1) + x(T) * rate),
        Step::Set(Y, x(Y) * (1.0 - lag) + (x(T) * gain + x(Y1)) * lag),
    ];
    Control::new(rng, 2, 0, steps)
}

pub fn uncertain_gain(rng: &mut Rng) -> Control {
    let [a, b] = poles(rng, 0.6, 0.9);
    let gain = Interval::point(a).inflate(between(rng, 0.002, 0.02));
    Control::new(rng, 2, 0, section(x(Y) * gain + x(Y1) * b + x(U), Y))
}

pub fn switched(rng: &mut Rng) -> Control {
    let [a, b] = poles(rng, 0.6, 0.85);
    let other = [a + between(rng, -0.15, 0.15), b + between(rng, -0.05, 0.1)];
    let [first, second] = [[a, b], other].map(|poles| vec![Step::Set(T, feedback(poles, Y) + x(U))]);
    Control::new(rng, 2, 0, [vec![Step::If(None, first, second)], shift(Y)].concat())
}

pub fn small_product(rng: &mut Rng) -> Control {
    let value = feedback(poles(rng, 0.6, 0.85), Y) + x(U) + x(Y) * x(Y1) * between(rng, -0.002, 0.002);
    Control::new(rng, 2, 0, section(value, Y))
}

/// The filter's state lasts from one turn of the outer loop to the next, or starts again.
pub fn nested(rng: &mut Rng) -> Control {
    let inner = Step::Repeat([input(rng), section(feedback(damped(rng), Y) + x(U), Y)].concat());
    let cleared = [Y, Y1].map(|state| Step::Set(state, Expr::constant(0.0))).to_vec();
    let steps = vec![Step::If(None, if rng.bool() { cleared } else { vec![] }, vec![]), inner];
    Control::new(rng, 2, 0, steps)
}

/// The filter runs on some turns only.
pub fn enabled(rng: &mut Rng) -> Control {
    let steps = vec![Step::If(None, section(feedback(damped(rng), Y) + x(U), Y), vec![])];
    Control::new(rng, 2, 0, steps)
}

/// A stable filter that feeds an unstable one. Only the first is its `state`.
pub fn beside_unstable(rng: &mut Rng) -> Control {
    let unstable = if rng.bool() { poles(rng, 1.0, 1.2) } else { [1.0, 0.0] };
    let steps =
        [section(feedback(damped(rng), Y) + x(U), Y), section(feedback(unstable, Y + 2) + x(Y), Y + 2)]
            .concat();
    Control { state: vec![Y, Y1], ..Control::new(rng, 4, 0, steps) }
}

/// Thirty sections side by side. Only the last is its `state`.
pub fn bank(rng: &mut Rng) -> Control {
    let steps = (0..30)
        .flat_map(|index| section(feedback(damped(rng), Y + 2 * index) + x(U), Y + 2 * index))
        .collect();
    let mut control = Control::new(rng, 60, 0, Vec::new());
    control.program.body = [vec![Step::Read(U, Interval::UNIT)], steps].concat();
    Control { state: vec![Y + 58, Y + 59], ..control }
}

/// One state, with a pole close to 1.
pub fn first_order(rng: &mut Rng) -> Control {
    let pole = between(rng, 0.9, 0.999) * if rng.bool() { 1.0 } else { -1.0 };
    Control::new(rng, 1, 0, vec![Step::Set(Y, x(Y) * pole + x(U))])
}

/// The reset copies the input into the whole state.
pub fn reset_to_input(rng: &mut Rng) -> Control {
    let primed = [Y, Y1].map(|state| Step::Set(state, x(U))).to_vec();
    let steps = [vec![Step::If(None, primed, vec![])], section(feedback(damped(rng), Y) + x(U), Y)].concat();
    Control::new(rng, 2, 0, steps)
}
