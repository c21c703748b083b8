//! Checks that need the whole program: the shape of calls, recursion, and the limits on unrolling.

use std::collections::HashSet;

use super::{Action, Block, Call, MAX_NESTING, MAX_UNROLLED_SIZE, Mistake, Point, Procedure};

/// Checks that each point which a procedure names is one of its own, and gives its variables their final numbers.
pub fn check_points(procedures: &[Procedure], points: &mut [Point]) -> Result<(), Mistake> {
    for point in points.iter_mut() {
        let unknown =
            || Mistake::new(point.offset..point.offset, "this point has an unknown procedure or variable");
        let procedure = procedures.get(point.procedure).ok_or_else(unknown)?;
        for variable in point.variables.iter_mut().flatten() {
            *variable = *procedure.numbers.get(*variable).ok_or_else(unknown)?;
        }
    }
    for (number, procedure) in procedures.iter().enumerate() {
        let inside = procedure.body.walk().flat_map(|statement| {
            let head = if let Action::While(looping) = &statement.action { looping.head } else { None };
            statement.blocks().map(|block| block.entry).chain([head, statement.after])
        });
        let is_foreign = |&point: &usize| points.get(point).is_none_or(|point| point.procedure != number);
        if let Some(point) = inside.chain([procedure.body.entry]).flatten().find(is_foreign) {
            return Err(Mistake::new(0..0, format!("procedure {number} has no point {point}")));
        }
    }
    Ok(())
}

/// Marks the recursive procedures, and measures the main program.
pub fn check_calls(procedures: &mut [Procedure]) -> Result<Extent, Mistake> {
    let mut callers = vec![Vec::new(); procedures.len()];
    let mut unmeasured_calls = vec![0_usize; procedures.len()];
    for (caller, procedure) in procedures.iter().enumerate() {
        for statement in procedure.body.walk() {
            if let Action::Call(call) = &statement.action {
                check_call(call, procedures)?;
                callers[call.procedure].push(caller);
                unmeasured_calls[caller] += 1;
            }
        }
    }
    // Callees are measured before their callers. What is never ready leads to a cycle.
    let mut extents = vec![Extent::default(); procedures.len()];
    let mut ready: Vec<usize> = (0..procedures.len()).filter(|&each| unmeasured_calls[each] == 0).collect();
    while let Some(callee) = ready.pop() {
        extents[callee] = measure(&procedures[callee].body, &extents)?;
        for &caller in &callers[callee] {
            unmeasured_calls[caller] -= 1;
            ready.extend((unmeasured_calls[caller] == 0).then_some(caller));
        }
    }
    // Recursion is inlined only so far, but each call from the main program runs its callee once at least.
    let mut direct_extents = Vec::new();
    for (procedure, calls) in procedures.iter_mut().zip(unmeasured_calls) {
        procedure.is_recursive = calls > 0;
        direct_extents.push(measure(&procedure.body, &extents)?);
    }
    procedures.last().map_or(Ok(Extent::default()), |main| measure(&main.body, &direct_extents))
}

fn check_call(call: &Call, procedures: &[Procedure]) -> Result<(), Mistake> {
    let Some(callee) = procedures[..procedures.len() - 1].get(call.procedure) else {
        return Err(Mistake::new(
            call.span.clone(),
            format!("there is no procedure {} to call", call.procedure),
        ));
    };
    if call.results.iter().collect::<HashSet<_>>().len() < call.results.len() {
        return Err(Mistake::new(call.span.clone(), "two results of this call go to the same variable"));
    }
    let name = callee.name.as_deref().unwrap_or_default();
    let sides = [
        ("takes", "argument", callee.inputs.len(), call.arguments.len()),
        ("returns", "result", callee.outputs.len(), call.results.len()),
    ];
    for (verb, noun, declared, given) in sides {
        if declared != given {
            let plural = if declared == 1 { "" } else { "s" };
            let cause = format!("`{name}` {verb} {declared} {noun}{plural}, but this call has {given}");
            return Err(Mistake::new(call.span.clone(), cause));
        }
    }
    Ok(())
}

/// How large a block is once it is unrolled and inlined.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    size: u64,
    pub straight_size: u64,
    pub depth: usize,
}

fn measure(block: &Block, procedures: &[Extent]) -> Result<Extent, Mistake> {
    let mut total = Extent::default();
    for statement in &block.statements {
        let mut include = |part: Extent, times: u64, straight_times: u64| {
            total.size = total.size.saturating_add(part.size.max(1).saturating_mul(times));
            total.straight_size =
                total.straight_size.saturating_add(part.straight_size.saturating_mul(straight_times));
            total.depth = total.depth.max(part.depth + 1);
        };
        let (times, straight_times) = match statement.action {
            Action::Repeat(count, _) => (count, count),
            Action::While(_) => (1, 0),
            _ => (1, 1),
        };
        if let Action::Call(call) = &statement.action {
            include(procedures[call.procedure], 1, 1);
        }
        for inner in statement.blocks() {
            include(measure(inner, procedures)?, times, straight_times);
        }
        total.size = total.size.saturating_add(1);
        total.straight_size = total.straight_size.saturating_add(1);
        let cause = if total.size > MAX_UNROLLED_SIZE {
            format!(
                "unrolled, the program passes the limit of {MAX_UNROLLED_SIZE} statements here: \
                 a `while` loop needs no unrolling"
            )
        } else if total.depth > MAX_NESTING {
            format!("blocks and calls nest deeper than the limit of {MAX_NESTING}")
        } else {
            continue;
        };
        return Err(Mistake::new(statement.offset..statement.offset, cause));
    }
    Ok(total)
}
