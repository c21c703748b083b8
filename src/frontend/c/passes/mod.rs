//! Completes the lowered code into a program.

mod counting;
mod emit;
mod pointers;
mod unset;

use super::code::Lowered;
use crate::frontend::Parsed;
use crate::program::Program;

pub fn finish(mut lowered: Lowered) -> Parsed<Program> {
    let targets = pointers::Targets::of(&lowered);
    let reads = unset::mark_reads(&mut lowered, &targets);
    counting::Counter::default().mark(&mut lowered.code);
    emit::program(lowered, &targets, &reads)
}
