//! Decodes and parses any bytes as a Simple program. What the analyzer will index by has to be in range.
#![no_main]

use libfuzzer_sys::fuzz_target;
use taylor1plus::frontend::{decode, simple};
use taylor1plus::program::{Mistake, Program};

fn check_mistake(mistake: &Mistake, text: &str) {
    assert!(text.get(mistake.span.clone()).is_some() && !mistake.cause.is_empty(), "{mistake:?}");
}

fn check_program(program: &Program, text: &str) {
    program.doubts.iter().for_each(|doubt| check_mistake(doubt, text));
    assert!(program.points.iter().all(|point| text.is_char_boundary(point.offset)));
    for (procedure, statement) in program.statements() {
        let count = procedure.dimensions.count();
        assert!(text.is_char_boundary(statement.offset) && statement.after < Some(program.points.len()));
        assert!(statement.targets().iter().all(|&target| target < count));
        for test in statement.condition().into_iter().flat_map(|condition| condition.tests()) {
            assert_eq!(test.difference.to_expr(|variable| variable).check(count), Ok(()));
        }
    }
}

fuzz_target!(|bytes: &[u8]| {
    let text = decode(bytes);
    match simple::parse(&text) {
        Ok(program) => check_program(&program, &text),
        Err(mistake) => check_mistake(&mistake, &text),
    }
});
