//! From text to S-expressions.

use crate::frontend::{MAX_EXPRESSION_NESTING, Parsed};
use crate::program::{Mistake, Span};

#[derive(Debug)]
pub struct Datum<'a> {
    pub span: Span,
    pub shape: Shape<'a>,
}

#[derive(Debug)]
pub enum Shape<'a> {
    /// A symbol or a number.
    Atom(&'a str),
    /// A string, without its escapes.
    Text(String),
    List(Vec<Datum<'a>>),
}

impl<'a> Datum<'a> {
    pub fn atom(&self) -> Option<&'a str> {
        if let Shape::Atom(text) = self.shape { Some(text) } else { None }
    }

    pub fn list(&self) -> Option<&[Self]> {
        if let Shape::List(items) = &self.shape { Some(items) } else { None }
    }

    /// The symbol that a list starts with, and the rest.
    pub fn form(&self) -> Option<(&'a str, &[Self])> {
        let (head, rest) = self.list()?.split_first()?;
        Some((head.atom()?, rest))
    }

    /// A list is shown by its start, as it may be long.
    pub fn mistake(&self, cause: impl Into<String>) -> Mistake {
        let end = self.list().map_or(self.span.end, |_| self.span.start + 1);
        Mistake::new(self.span.start..end, cause)
    }
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{FEFF}'
}

/// The data at the top level.
pub fn read(source: &str) -> Parsed<Vec<Datum<'_>>> {
    // For each list that is open: where, and the items of the list around it.
    let mut open: Vec<(usize, Vec<Datum>)> = Vec::new();
    let mut items = Vec::new();
    let mut at = 0;
    while let Some(first) = source[at..].chars().next() {
        let (start, rest) = (at, &source[at..]);
        at += first.len_utf8();
        let mistake = |cause: String| Err(Mistake::new(start..start + first.len_utf8(), cause));
        match first {
            _ if is_blank(first) => {}
            ';' => at = start + rest.find('\n').unwrap_or(rest.len()),
            '(' | '[' if open.len() == MAX_EXPRESSION_NESTING => {
                return mistake(format!("brackets nest deeper than the limit of {MAX_EXPRESSION_NESTING}"));
            }
            '(' | '[' => open.push((start, std::mem::take(&mut items))),
            ')' | ']' => {
                let Some((opening, outer)) = open.pop() else {
                    return mistake(format!("this `{first}` closes nothing"));
                };
                let wanted = if source[opening..].starts_with('(') { ')' } else { ']' };
                if first != wanted {
                    return mistake(format!("expected `{wanted}`, found `{first}`"));
                }
                let inside = std::mem::replace(&mut items, outer);
                items.push(Datum { span: opening..at, shape: Shape::List(inside) });
            }
            '"' => {
                let Some((text, length)) = string(&source[at..]) else {
                    return mistake("this string has no closing `\"`".into());
                };
                at += length;
                items.push(Datum { span: start..at, shape: Shape::Text(text) });
            }
            _ => {
                at = start
                    + rest.find(|next| is_blank(next) || "()[];\"".contains(next)).unwrap_or(rest.len());
                items.push(Datum { span: start..at, shape: Shape::Atom(&source[start..at]) });
            }
        }
    }
    match open.last() {
        Some(&(opening, _)) => Err(Mistake::new(opening..opening + 1, "this bracket is never closed")),
        None => Ok(items),
    }
}

/// What follows an opening quote, and its length with the closing one.
fn string(rest: &str) -> Option<(String, usize)> {
    let mut text = String::new();
    let mut characters = rest.char_indices();
    loop {
        match characters.next()? {
            (end, '"') => return Some((text, end + 1)),
            (_, '\\') => text.push(characters.next()?.1),
            (_, other) => text.push(other),
        }
    }
}
