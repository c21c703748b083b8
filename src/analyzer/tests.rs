//! The work of the iterator, which the command does not show. It is counted in statements, so no clock is read.

use super::{Interpreter, Requests, Strategy, Zonotopes};
use crate::frontend::simple;

fn steps(statements: &str) -> u64 {
    let text = format!("var i:int, n:int, x:real; begin n = [0, 1000000]; {statements} end");
    let program = simple::parse(&text).unwrap();
    Interpreter::proving(&program, &Zonotopes::default(), &Strategy::default(), &Requests::default())
        .run(&[])
        .steps
}

#[test]
fn a_counter_does_not_keep_a_settled_loop_going() {
    for guard in ["brandom", "i < n", "i != n", "i < 1000000 and brandom"] {
        for body in ["i = i + 1;", "i = i + 1; x = 0.5*x + [0, 1];", "i = i + 1; x = x - [1, 2];"] {
            let looping = format!("i = 0; x = 0; while {guard} do {body} done;");
            assert!(steps(&looping) < 2000, "{} steps in {looping}", steps(&looping));
        }
    }
}

#[test]
fn the_work_grows_in_step_with_the_program() {
    let part = "i = 0; while i < 1000 do if x > 1 then x = x/2; else x = x + [0, 1]; endif; i = i + 1; done;";
    let [short, long] = [3, 30].map(|count| steps(&format!("x = 0; {}", part.repeat(count))));
    assert!(long <= 12 * short, "{short} steps, then {long}");
}
