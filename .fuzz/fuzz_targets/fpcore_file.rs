//! Decodes any bytes as FPCore, and lowers each core in both arithmetics.
#![no_main]

use libfuzzer_sys::fuzz_target;
use taylor1plus::frontend::decode;
use taylor1plus::frontend::fpcore::{Arithmetic, File};
use taylor1plus::program::Mistake;

fn check_mistake(mistake: &Mistake, text: &str) {
    assert!(text.get(mistake.span.clone()).is_some() && !mistake.cause.is_empty(), "{mistake:?}");
    // These would be the lowering's own faults, which the checks of the program form have caught.
    assert!(!["not declared", "lacks an operand", "NaN"].iter().any(|fault| mistake.cause.ends_with(fault)));
}

fuzz_target!(|bytes: &[u8]| {
    let text = decode(bytes);
    let file = match File::parse(&text) {
        Ok(file) => file,
        Err(mistake) => return check_mistake(&mistake, &text),
    };
    for index in 0..file.cores().len() {
        for arithmetic in [Arithmetic::Real, Arithmetic::Rounded] {
            match file.lower(index, arithmetic) {
                Ok(program) => {
                    program.doubts.iter().for_each(|doubt| check_mistake(doubt, &text));
                    assert!(program.points.iter().all(|point| text.is_char_boundary(point.offset)));
                    assert!(program.statements().all(|(_, each)| text.is_char_boundary(each.offset)));
                }
                Err(mistake) => check_mistake(&mistake, &text),
            }
        }
    }
});
