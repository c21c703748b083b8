//! Loops as analyzers run them, with an effort of its own for each function.

use taylor1plus::{Effort, Expr, Interval, Settings};

use crate::common::random::{for_each_seed, pick};
use crate::{EFFORTS, real_box, x};

#[test]
fn each_turn_is_below_the_next_head_and_the_loop_ends() {
    for_each_seed("mixed efforts", 60, |rng| {
        let efforts = if rng.bool() { [Effort::Best; 3] } else { [(); 3].map(|()| pick(rng, &EFFORTS)) };
        let [joining, widening, comparing] = efforts.map(Settings::with_effort);
        let mut factor = || pick(rng, &[0.0, 0.5, -0.5, 1.0, 0.3]);
        let mut row = || {
            x(0) * factor() + x(1) * factor() + Expr::constant(Interval::point(1.0).inflate(factor().abs()))
        };
        let (body, mut head) = ([row(), row()], real_box(&[(0.0, 1.0); 2]));
        let has_ended = (0..150).any(|turn| {
            let mut next = head.clone();
            next.assign_parallel(&[0, 1], &body, &joining).unwrap();
            if next.is_leq(&head, &comparing).unwrap() {
                return true;
            }
            let joined = head.join(&next, &joining).unwrap();
            head = if turn < 3 { joined } else { head.widen(&joined, &widening).unwrap() };
            assert!(next.is_leq(&head, &comparing).unwrap(), "turn {turn} of {body:?} at {efforts:?}");
            false
        });
        assert!(has_ended, "{body:?} at {efforts:?}");
    });
}
