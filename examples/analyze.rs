//! Builds a program in Rust and analyzes it. In Simple, it would be:
//!
//! ```text
//! y = 0;
//! while brandom do y = 0.5*y + [-1, 1]; done;
//! if y > 2.5 then fail; endif;
//! ```

use taylor1plus::Interval;
use taylor1plus::analyzer::{Interpreter, Requests, Strategy, Zonotopes};
use taylor1plus::expr::{Binary, Rounding};
use taylor1plus::program::{
    Action, Block, Condition, Expression, Loop, Mistake, ProcedureBuilder, Program, Relation, Statement, Type,
};

/// With no text to count bytes in, its offsets are the lines above.
fn filter() -> Result<Program, Mistake> {
    let mut main = ProcedureBuilder::new(None);
    let y = main.local("y", Type::Real);
    let next = Expression::number(0.5)
        .binary(Binary::Mul, Expression::variable(y), Rounding::EXACT, 2)
        .binary(Binary::Add, Expression::choice(Interval::UNIT, 2), Rounding::EXACT, 2);
    let only = |line, action| Block::new(vec![Statement::new(line, action)]);
    let is_too_high = Condition::compare(Expression::variable(y), Relation::Above, Expression::number(2.5));
    let body = Block::new(vec![
        Statement::new(1, Action::Assign(y, Expression::number(0.0))),
        Statement::new(2, Action::While(Loop::new(Condition::Random(2), only(2, Action::Assign(y, next))))),
        Statement::new(3, Action::If(is_too_high, only(3, Action::Fail), Block::default())),
    ]);
    Program::new(vec![main.finish(body)?], Vec::new())
}

fn main() -> Result<(), Mistake> {
    let (program, domain) = (filter()?, Zonotopes::default());
    let (strategy, requests) = (Strategy::default(), Requests::default());
    let findings = Interpreter::proving(&program, &domain, &strategy, &requests).run(&[]);

    let y = program.main().variable("y").expect("it is declared");
    let range = findings.final_range(&domain, y);
    println!("y is in [{}, {}], and {} fails may be reached", range.lo, range.hi, findings.fails.len());
    assert!(findings.fails.is_empty() && range.contains(1.999) && range.hi < 2.01);
    Ok(())
}

#[test]
fn the_example_proves_its_claim() {
    main().unwrap();
}
