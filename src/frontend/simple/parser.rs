//! The parser's cursor, and the grammar of programs and declarations.

use std::collections::HashMap;

use super::lexer::{Kind, Token, tokenize};
use crate::Function;
use crate::frontend::Parsed;
use crate::program::{Mistake, Point, PointKind, Procedure, ProcedureBuilder, Program, Span, Type};

/// Parses and checks decoded text. The first mistake ends it.
pub fn parse(source: &str) -> Result<Program, Mistake> {
    let mut parser = Parser::new(source, tokenize(source)?)?;
    let mut procedures = Vec::new();
    while parser.eat("proc") {
        procedures.push(parser.procedure()?);
        parser.procedure += 1;
    }
    let main = parser.locals_and_body(None, Vec::new(), 0)?;
    if parser.peek() != Kind::End {
        return Err(parser.expected("the end of the file after the main program's `end`"));
    }
    procedures.push(main);
    Ok(Program { doubts: parser.doubts, ..Program::new(procedures, parser.points)? })
}

struct Declaration {
    name: Span,
    kind: Type,
}

pub(super) struct Parser<'a> {
    source: &'a str,
    tokens: Vec<Token>,
    next: usize,
    /// For each `(`, whether it opens a condition and not an expression.
    opens_condition: Vec<bool>,
    pub procedures: HashMap<&'a str, usize>,
    /// The procedure being read, and its variables.
    procedure: usize,
    variables: HashMap<&'a str, usize>,
    points: Vec<Point>,
    pub doubts: Vec<Mistake>,
    pub block_depth: usize,
    pub loop_depth: usize,
    pub expression_depth: usize,
    /// Whether any operator rounds.
    pub has_roundings: bool,
}

impl<'a> Parser<'a> {
    fn new(source: &'a str, tokens: Vec<Token>) -> Parsed<Self> {
        // A procedure may be called before its definition.
        let mut procedures = HashMap::new();
        for pair in tokens.windows(2).filter(|pair| pair[0].kind == Kind::Word("proc")) {
            let name = &source[pair[1].span.clone()];
            if pair[1].kind == Kind::Name && procedures.insert(name, procedures.len()).is_some() {
                return Err(Mistake::new(
                    pair[1].span.clone(),
                    format!("procedure `{name}` is defined twice"),
                ));
            }
        }
        Ok(Self {
            has_roundings: tokens.iter().any(
                |token| matches!(token.kind, Kind::Binary(_, how) | Kind::Prefix(_, how) if !how.is_exact()),
            ),
            source,
            opens_condition: find_conditions(&tokens),
            tokens,
            next: 0,
            procedures,
            procedure: 0,
            variables: HashMap::new(),
            points: Vec::new(),
            doubts: Vec::new(),
            block_depth: 0,
            loop_depth: 0,
            expression_depth: 0,
        })
    }

    pub fn peek(&self) -> Kind {
        self.tokens[self.next].kind
    }

    pub fn peek_second(&self) -> Kind {
        self.tokens.get(self.next + 1).map_or(Kind::End, |token| token.kind)
    }

    /// Of the next token.
    pub fn span(&self) -> Span {
        self.tokens[self.next].span.clone()
    }

    /// Of the next token.
    pub fn text(&self) -> &'a str {
        &self.source[self.span()]
    }

    /// Where the last token that was read ends.
    pub fn end_of_previous(&self) -> usize {
        self.next.checked_sub(1).map_or(0, |previous| self.tokens[previous].span.end)
    }

    pub fn advance(&mut self) -> Span {
        let span = self.span();
        self.next += usize::from(self.peek() != Kind::End);
        span
    }

    pub fn at(&self, word: &'static str) -> bool {
        self.peek() == Kind::Word(word)
    }

    pub fn at_bracketed_condition(&self) -> bool {
        self.opens_condition[self.next]
    }

    pub fn eat(&mut self, word: &'static str) -> bool {
        let found = self.at(word);
        self.next += usize::from(found);
        found
    }

    pub fn expect(&mut self, word: &'static str) -> Parsed<()> {
        if self.eat(word) {
            return Ok(());
        }
        let mut mistake = self.expected(&format!("`{word}`"));
        let end = self.end_of_previous();
        if word == ";" && self.source[end..mistake.span.start.max(end)].contains('\n') {
            mistake.span = end..end;
        }
        Err(mistake)
    }

    pub fn expected(&self, wanted: &str) -> Mistake {
        let found = match self.peek() {
            Kind::End => "the end of the file".into(),
            _ => format!("`{:.40}`", self.text()),
        };
        self.decimal_comma()
            .unwrap_or_else(|| Mistake::new(self.span(), format!("expected {wanted}, found {found}")))
    }

    /// Recognises the next token as the comma of `0,5`, or as the second comma of `[0,5, 1]`.
    fn decimal_comma(&self) -> Option<Mistake> {
        let comma_at = |index: usize| match self.tokens.get(index.checked_sub(1)?..index + 2)? {
            [
                Token { kind: Kind::Number(_), span: whole },
                comma,
                Token { kind: Kind::Number(_), span: part },
            ] if comma.kind == Kind::Word(",") && whole.end + 1 == part.start => Some(whole.start..part.end),
            _ => None,
        };
        let in_range = || comma_at(self.next.checked_sub(2)?).filter(|_| self.at(",") || self.at(";"));
        let span = in_range().or_else(|| comma_at(self.next))?;
        let fixed = self.source[span.clone()].replace(',', ".");
        Some(Mistake::new(span, format!("a decimal comma: write `{fixed:.40}` with a point")))
    }

    /// A new point at `offset` in the procedure being read.
    pub fn point(&mut self, offset: usize, kind: PointKind) -> Option<usize> {
        self.points.push(Point::new(offset, self.procedure, kind, self.block_depth));
        Some(self.points.len() - 1)
    }

    fn name(&mut self) -> Parsed<Span> {
        if self.peek() == Kind::Name { Ok(self.advance()) } else { Err(self.expected("a name")) }
    }

    /// The function that the next tokens call. A declared name is none.
    pub fn called_function(&self) -> Option<Function> {
        let name = self.text();
        let is_call = self.peek() == Kind::Name && self.peek_second() == Kind::Word("(");
        let is_free = || !self.variables.contains_key(name) && !self.procedures.contains_key(name);
        (is_call && is_free()).then(|| Function::from_name(name))?
    }

    pub fn variable(&mut self) -> Parsed<usize> {
        let span = self.name()?;
        let name = &self.source[span.clone()];
        self.variables.get(name).copied().ok_or_else(|| {
            let cause = match () {
                () if self.procedures.contains_key(name) => {
                    format!("`{name}` is a procedure: a call is a statement, as in `y = {name}(x);`")
                }
                () if name.starts_with('_')
                    && self.source[..span.start].ends_with(['+', '-', '*', '/', '%']) =>
                {
                    format!(
                        "`{name:.40}` is no operator suffix: the types are `_i`, `_f`, `_d`, `_l` and `_q`"
                    )
                }
                () if self.at("(") => format!("there is no function `{name:.40}`"),
                () => format!("variable `{name:.40}` is not declared: add it to the `var` line"),
            };
            Mistake::new(span, cause)
        })
    }

    /// `( item, … )`, perhaps empty.
    pub fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("(")?;
        let items = if self.at(")") { Vec::new() } else { self.separated(",", item)? };
        self.expect(")")?;
        Ok(items)
    }

    /// One item or more.
    pub fn separated<T>(
        &mut self,
        separator: &'static str,
        item: impl Fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn declaration(&mut self) -> Parsed<Declaration> {
        let name = self.name()?;
        self.expect(":")?;
        let is_integer = self.eat("int");
        if !is_integer && !self.eat("real") {
            return Err(self.expected("`int` or `real`"));
        }
        Ok(Declaration { name, kind: if is_integer { Type::Integer } else { Type::Real } })
    }

    fn procedure(&mut self) -> Parsed<Procedure> {
        let name = self.source[self.name()?].to_owned();
        let mut parameters = self.list(Self::declaration)?;
        let input_count = parameters.len();
        self.expect("returns")?;
        parameters.extend(self.list(Self::declaration)?);
        self.locals_and_body(Some(name), parameters, input_count)
    }

    /// `declarations` has the inputs, then the outputs.
    fn locals_and_body(
        &mut self,
        name: Option<String>,
        mut declarations: Vec<Declaration>,
        input_count: usize,
    ) -> Parsed<Procedure> {
        let parameter_count = declarations.len();
        if self.eat("var") {
            declarations.extend(self.separated(",", Self::declaration)?);
            self.expect(";")?;
        } else if !self.at("begin") {
            return Err(self.expected(if name.is_some() {
                "`var` or `begin`"
            } else {
                "`proc`, `var` or `begin`"
            }));
        }
        let mut procedure = ProcedureBuilder::new(name);
        self.variables = HashMap::new();
        for (index, Declaration { name: span, kind }) in declarations.into_iter().enumerate() {
            let name = &self.source[span.clone()];
            let variable = match index {
                _ if index < input_count => procedure.input(name, kind),
                _ if index < parameter_count => procedure.output(name, kind),
                _ => procedure.local(name, kind),
            };
            if self.variables.insert(name, variable).is_some() {
                return Err(Mistake::new(span, format!("variable `{name:.40}` is declared twice")));
            }
        }
        self.expect("begin")?;
        let body = self.block()?;
        self.expect("end")?;
        procedure.finish(body)
    }
}

/// Marks each `(` that holds a comparison or a truth value, so that the parser never backtracks.
fn find_conditions(tokens: &[Token]) -> Vec<bool> {
    let mut marks = vec![false; tokens.len()];
    let mut unmarked = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Word("(") => unmarked.push(index),
            Kind::Word(")") => drop(unmarked.pop()),
            Kind::Word(";") => unmarked.clear(),
            Kind::Relation(_) | Kind::Word("true" | "false" | "brandom" | "not" | "and" | "or" | "=") => {
                unmarked.drain(..).for_each(|open| marks[open] = true);
            }
            _ => {}
        }
    }
    marks
}
