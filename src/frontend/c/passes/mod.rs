//! Completes the lowered code into a program.

mod emit;
mod pointers;
mod unset;

use super::code::Lowered;
use crate::frontend::Parsed;
use crate::program::Program;

pub fn finish(mut lowered: Lowered) -> Parsed<Program> {
    let targets = pointers::Targets::of(&lowered);
    let reads = unset::mark_reads(&mut lowered, &targets);
    emit::program(lowered, &targets, &reads)
}
