//! Executions that were found, as a report shows them.

use taylor1plus::Interval;
use taylor1plus::analyzer::{self, Choice, ChoiceKind};

use crate::report::{Execution, Inner, InnerRange, Input, InputValue, Outer};
use crate::source::Source;

pub fn inputs(source: &Source, choices: &[Choice]) -> Vec<Input> {
    let input = |choice: &Choice| Input {
        place: source.place(choice.offset),
        kind: choice.kind.name(),
        variable: choice.variable.clone(),
        value: match choice.kind {
            ChoiceKind::Toss => InputValue::Truth(choice.value != 0.0),
            _ => InputValue::Number(choice.value),
        },
    };
    choices.iter().map(input).collect()
}

pub fn inner_range(
    source: &Source,
    extremes: Option<&[analyzer::Execution; 2]>,
    has_gaps: bool,
) -> InnerRange {
    let Some([low, high]) = extremes else {
        return InnerRange { range: Inner(Interval::EMPTY), lowest: None, highest: None, has_gaps };
    };
    let [lowest, highest] = [low, high]
        .map(|end| Some(Execution { value: Outer(end.value), inputs: inputs(source, &end.choices) }));
    InnerRange { range: Inner(Interval::new(low.value.hi, high.value.lo)), lowest, highest, has_gaps }
}
