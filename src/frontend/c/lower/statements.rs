//! Statements. Every jump goes forward, to the end of a labelled block.

use lang_c::ast::{self, BlockItem, Expression, ForInitializer, Statement};
use lang_c::span::{Node, Span};

use super::{Label, Lowering, Scope, Value, not_modelled};
use crate::frontend::Parsed;
use crate::frontend::c::at;
use crate::frontend::c::code::{Cond, Kind, Loop, walk};
use crate::frontend::c::term::Term;
use crate::frontend::c::types::promoted;
use crate::program::machine::Scalar;
use crate::program::{PointKind, Relation};

/// The labels in front of a statement, and the statement.
fn peel(mut statement: &Node<Statement>) -> (Vec<&Node<ast::Label>>, &Node<Statement>) {
    let mut labels = Vec::new();
    while let Statement::Labeled(labelled) = &statement.node {
        labels.push(&labelled.node.label);
        statement = &labelled.node.statement;
    }
    (labels, statement)
}

/// An item of a block. A `switch` may have a bare statement for its body.
#[derive(Clone, Copy)]
enum Entry<'a> {
    Item(&'a Node<BlockItem>),
    Statement(&'a Node<Statement>),
}

fn entries(body: &Node<Statement>) -> Vec<Entry<'_>> {
    let Statement::Compound(items) = &body.node else { return vec![Entry::Statement(body)] };
    items
        .iter()
        .map(|item| {
            if let BlockItem::Statement(each) = &item.node {
                Entry::Statement(each)
            } else {
                Entry::Item(item)
            }
        })
        .collect()
}

impl<'a> Lowering<'a> {
    pub(super) fn statement(&mut self, statement: &'a Node<Statement>) -> Parsed<()> {
        let offset = self.offset(statement.span);
        self.spend(1, offset)?;
        self.releasing(offset, |this| this.act(statement, offset))
    }

    fn act(&mut self, statement: &'a Node<Statement>, offset: usize) -> Parsed<()> {
        match &statement.node {
            Statement::Expression(expression) => expression.iter().try_for_each(|each| self.discard(each)),
            Statement::Compound(_) => self.scoped(|this| this.sequence(statement, &entries(statement), None)),
            Statement::Labeled(labelled) => match labelled.node.label.node {
                ast::Label::Identifier(_) => self.statement(&labelled.node.statement),
                _ => Err(not_modelled(offset, "a `case` that is not directly in its `switch`")),
            },
            Statement::If(choice) => {
                let cond = self.condition(&choice.node.condition)?;
                let then = self.block(|this| this.statement(&choice.node.then_statement))?;
                let otherwise = self.block(|this| {
                    choice.node.else_statement.iter().try_for_each(|each| this.statement(each))
                })?;
                self.branch(cond, [then, otherwise], offset)
            }
            Statement::Switch(switch) => {
                let (term, body) = (self.number(&switch.node.expression)?, &*switch.node.statement);
                let Scalar::Integer(_) = term.scalar else {
                    return Err(at(offset, "`switch` needs an integer"));
                };
                let term = self.cast(term.clone(), promoted(term.scalar), offset);
                let term = if term.steps.len() > 1 { self.saved(term, offset) } else { term };
                self.labelled(offset, |this, end| {
                    let outer = this.frame.on_break.replace(end);
                    this.releasing(offset, |this| {
                        this.scoped(|this| this.sequence(body, &entries(body), Some((term, end))))
                    })?;
                    this.frame.on_break = outer;
                    Ok(())
                })
            }
            Statement::While(each) => {
                self.repeat([Some(&each.node.expression), None, None], &each.node.statement, statement.span)
            }
            Statement::DoWhile(each) => {
                self.repeat([None, None, Some(&each.node.expression)], &each.node.statement, statement.span)
            }
            Statement::For(each) => self.scoped(|this| {
                match &each.node.initializer.node {
                    ForInitializer::Empty => {}
                    ForInitializer::Expression(first) => {
                        this.releasing(offset, |this| this.discard(first))?
                    }
                    ForInitializer::Declaration(declaration) => this.declaration(declaration)?,
                    ForInitializer::StaticAssert(assertion) => this.static_assertion(assertion)?,
                }
                this.repeat(
                    [each.node.condition.as_deref(), each.node.step.as_deref(), None],
                    &each.node.statement,
                    statement.span,
                )
            }),
            Statement::Goto(name) => {
                let name = &name.node.name;
                let label = self.frame.ahead.iter().find(|(known, _)| known == name).map(|&(_, label)| label);
                let what = format!("`goto {name}`, since that label is not further on in an enclosing block");
                self.exit(label.ok_or_else(|| not_modelled(offset, &what))?, offset);
                Ok(())
            }
            Statement::Continue => self.jump(self.frame.on_continue, "`continue` outside a loop", offset),
            Statement::Break => {
                self.jump(self.frame.on_break, "`break` outside a loop or a `switch`", offset)
            }
            Statement::Return(given) => {
                match (given, self.frame.result.clone()) {
                    (Some(given), Some(result)) => {
                        let value = self.value_as(given, &result.ty)?;
                        self.store(&result, value, offset)?;
                    }
                    _ => given.iter().try_for_each(|given| self.discard(given))?,
                }
                self.jump(self.frame.on_return, "`return` outside a function", offset)
            }
            Statement::Asm(_) => Err(not_modelled(offset, "assembly")),
        }
    }

    fn jump(&mut self, label: Option<Label>, mistake: &str, offset: usize) -> Parsed<()> {
        self.exit(label.ok_or_else(|| at(offset, mistake))?, offset);
        Ok(())
    }

    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.frame.scopes.push(Scope::default());
        let result = work(self)?;
        self.frame.scopes.pop();
        Ok(result)
    }

    /// GCC's `({ …; value; })`.
    pub(super) fn statement_value(&mut self, block: &'a Node<Statement>) -> Parsed<Value> {
        let mut entries = entries(block);
        self.scoped(|this| {
            let last = match entries.last() {
                Some(Entry::Statement(Node { node: Statement::Expression(Some(last)), .. })) => Some(last),
                _ => None,
            };
            entries.truncate(entries.len() - usize::from(last.is_some()));
            this.sequence(block, &entries, None)?;
            last.map_or(Ok(Value::Void), |last| this.value(last))
        })
    }

    /// The items of a block. All that comes before a label is in a block which jumps to that label leave.
    fn sequence(
        &mut self,
        block: &Node<Statement>,
        entries: &[Entry<'a>],
        switch: Option<(Term, Label)>,
    ) -> Parsed<()> {
        let (offset, level) = (self.offset(block.span), self.new_label().level);
        let labels_of =
            |entry: &Entry<'a>| if let Entry::Statement(each) = entry { peel(each).0 } else { Vec::new() };
        let targets: Vec<_> = entries
            .iter()
            .map(labels_of)
            .map(|names| (!names.is_empty()).then(|| (self.label_at(level), names)))
            .collect();
        self.innermost().has_labels = targets.iter().any(Option::is_some);
        let code = self.block(|this| {
            if switch.is_none() {
                this.pass_point(block.span.start, PointKind::Entry);
            }
            this.dispatch(targets.iter().flatten(), switch, offset)?;
            for (entry, target) in entries.iter().zip(&targets) {
                if let Some((label, _)) = target {
                    this.frame.ahead.retain(|(_, each)| each.number != label.number);
                    let before = std::mem::take(&mut this.out.code);
                    this.close(*label, before, offset);
                }
                this.labels.heights[level] = this.storage.live.len();
                this.entry(*entry)?;
            }
            Ok(())
        })?;
        if self.innermost().has_labels && !self.innermost().variables.is_empty() {
            let skipped = self.innermost().variables.clone();
            self.emit(offset, Kind::Declare(skipped));
        }
        self.out.code.extend(code);
        Ok(())
    }

    fn entry(&mut self, entry: Entry<'a>) -> Parsed<()> {
        use Statement::{Break, Continue, Goto, Return};
        let span = match entry {
            Entry::Statement(statement) => {
                let inner = peel(statement).1;
                self.statement(inner)?;
                if matches!(inner.node, Break | Continue | Goto(_) | Return(_)) {
                    return Ok(());
                }
                statement.span
            }
            Entry::Item(item) => {
                match &item.node {
                    BlockItem::Declaration(declaration) => self.declaration(declaration)?,
                    BlockItem::StaticAssert(assertion) => self.static_assertion(assertion)?,
                    BlockItem::Statement(statement) => self.statement(statement)?,
                }
                item.span
            }
        };
        self.pass_point(self.unit().text[..span.end].trim_end().len() - 1, PointKind::After);
        Ok(())
    }

    /// Opens the labels of a block to `goto`, and jumps to the case of a `switch`.
    fn dispatch<'t>(
        &mut self,
        targets: impl Iterator<Item = &'t (Label, Vec<&'a Node<ast::Label>>)>,
        switch: Option<(Term, Label)>,
        offset: usize,
    ) -> Parsed<()>
    where
        'a: 't,
    {
        let mut default = switch.as_ref().map(|&(_, end)| end);
        for (label, name) in targets.flat_map(|(label, names)| names.iter().map(move |name| (*label, *name)))
        {
            let (low, high, term) = match (&name.node, &switch) {
                (ast::Label::Identifier(name), _) => {
                    self.frame.ahead.push((&name.node.name, label));
                    continue;
                }
                (_, None) => {
                    return Err(not_modelled(
                        self.offset(name.span),
                        "a `case` that is not directly in its `switch`",
                    ));
                }
                (ast::Label::Default, _) => {
                    default = Some(label);
                    continue;
                }
                (ast::Label::Case(value), Some((term, _))) => (value, None, term),
                (ast::Label::CaseRange(range), Some((term, _))) => {
                    (&range.node.low, Some(&range.node.high), term)
                }
            };
            let mut compare = |relation, bound: &'a Node<Expression>| {
                let (bound, Scalar::Integer(integer)) = (self.whole_constant(bound)?, term.scalar) else {
                    return Ok(Cond::Constant(false));
                };
                Ok(Cond::compare(term.clone(), relation, Term::whole(integer.wrap(bound), term.scalar)))
            };
            let cond = match high {
                None => compare(Relation::Equal, low)?,
                Some(high) => compare(Relation::AtLeast, low)?.chain(true, compare(Relation::AtMost, high)?),
            };
            self.exit_when(cond, true, label, self.offset(name.span))?;
        }
        default.into_iter().for_each(|default| self.exit(default, offset));
        Ok(())
    }

    /// A loop with a test before its body, a step after it, and a test after that.
    fn repeat(
        &mut self,
        [before, step, after]: [Option<&'a Node<Expression>>; 3],
        body: &'a Node<Statement>,
        span: Span,
    ) -> Parsed<()> {
        let offset = self.offset(span);
        let head = self.new_point(span.start, PointKind::LoopHead);
        self.labelled(offset, |this, end| {
            let outer = (this.frame.on_break.replace(end), this.frame.on_continue);
            this.loop_depth += 1;
            let (code, (guard, repeats)) = this.capture(|this| {
                let guard = this.releasing(offset, |this| this.guard(before, end, offset))?;
                this.labelled(offset, |this, next| {
                    this.frame.on_continue = Some(next);
                    this.statement(body)
                })?;
                this.releasing(offset, |this| step.into_iter().try_for_each(|step| this.discard(step)))?;
                let repeats = this.releasing(offset, |this| {
                    let cond = after.map_or(Ok(Cond::Constant(true)), |after| this.condition(after))?;
                    match cond {
                        Cond::Constant(repeats) => Ok(repeats),
                        _ => this.exit_when(cond, false, end, offset).map(|()| true),
                    }
                })?;
                Ok((guard, repeats))
            })?;
            this.loop_depth -= 1;
            (this.frame.on_break, this.frame.on_continue) = outer;
            if !repeats {
                this.out.code.extend(code);
                return Ok(());
            }
            let mut is_final = this.loop_depth == 0 && matches!(guard, Cond::Constant(true));
            if is_final {
                walk(&code, &mut |each| {
                    is_final &= !matches!(each.kind, Kind::Exit(label) if label <= end.number)
                });
            }
            this.emit(
                offset,
                Kind::While(Box::new(Loop { guard, body: code, head, is_final, expected_turns: 0 })),
            );
            Ok(())
        })
    }

    /// The part of a loop's test that needs no code. The rest goes at the start of the body.
    fn guard(&mut self, test: Option<&'a Node<Expression>>, end: Label, offset: usize) -> Parsed<Cond> {
        let Some(test) = test else { return Ok(Cond::Constant(true)) };
        let (code, cond) = self.capture(|this| this.condition(test))?;
        let (guard, rest) = match cond.after(code) {
            cond if cond.is_pure() => return Ok(cond),
            Cond::All(mut operands) if operands[0].is_pure() => (operands.remove(0), Cond::All(operands)),
            cond => (Cond::Constant(true), cond),
        };
        self.exit_when(rest, false, end, offset)?;
        Ok(guard)
    }
}
