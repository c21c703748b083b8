//! Cuts the source into tokens.

use crate::Interval;
use crate::expr::{Binary, Direction, Precision, Rounding, Unary};
use crate::frontend::Parsed;
use crate::frontend::number::{self, MINUS_SIGNS};
use crate::program::{Mistake, Relation, Span};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Name,
    /// The enclosure of a literal.
    Number(Interval),
    /// A keyword or a punctuation mark.
    Word(&'static str),
    Binary(Binary, Rounding),
    Prefix(Unary, Rounding),
    Relation(Relation),
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

const KEYWORDS: &[&str] = &[
    "and", "assume", "begin", "brandom", "do", "done", "else", "end", "endif", "fail", "false", "halt", "if",
    "int", "not", "or", "proc", "random", "real", "returns", "skip", "then", "true", "var", "while",
];

const PUNCTUATION: &[&str] = &["(", ")", "[", "]", ",", ";", ":", "="];

const RELATIONS: &[(&str, Relation)] = &[
    ("==", Relation::Equal),
    ("!=", Relation::Differs),
    ("≠", Relation::Differs),
    ("<=", Relation::AtMost),
    ("≤", Relation::AtMost),
    ("⩽", Relation::AtMost),
    (">=", Relation::AtLeast),
    ("≥", Relation::AtLeast),
    ("⩾", Relation::AtLeast),
    ("<", Relation::Below),
    (">", Relation::Above),
];

/// The last token is [`Kind::End`].
pub fn tokenize(source: &str) -> Parsed<Vec<Token>> {
    let mut lexer = Lexer { source, at: 0, is_in_exponent: false };
    let mut tokens: Vec<Token> = Vec::new();
    loop {
        lexer.skip_blanks()?;
        let start = lexer.at;
        let Some(first) = lexer.rest().chars().next() else {
            let end = tokens.last().map_or(0, |last| last.span.end);
            tokens.push(Token { kind: Kind::End, span: end..end });
            return Ok(tokens);
        };
        let kind = lexer.token(first)?;
        lexer.is_in_exponent = match kind {
            Kind::Binary(Binary::Add | Binary::Sub, _) => lexer.is_in_exponent,
            _ => matches!(kind, Kind::Binary(Binary::Pow, _)),
        };
        tokens.push(Token { kind, span: start..lexer.at });
    }
}

fn is_in_name(character: char) -> bool {
    character.is_alphabetic() || character.is_ascii_digit() || character == '_'
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{FEFF}' | '\u{200B}'..='\u{200F}' | '\u{2060}')
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_digit())
}

struct Lexer<'a> {
    source: &'a str,
    at: usize,
    /// Whether only signs have been read since a `^`.
    is_in_exponent: bool,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.source[self.at..]
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    fn eat_one_of(&mut self, characters: &[char]) -> bool {
        let rest = self.rest().strip_prefix(characters);
        rest.inspect(|rest| self.at = self.source.len() - rest.len()).is_some()
    }

    fn eat_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|character| !wanted(character)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn eat_digits(&mut self) -> &'a str {
        self.eat_while(|character| character.is_ascii_digit())
    }

    fn skip_blanks(&mut self) -> Parsed<()> {
        loop {
            self.eat_while(is_blank);
            if self.eat("//") {
                self.eat_while(|character| character != '\n');
            } else if self.eat("/*") {
                self.skip_comment()?;
            } else {
                return Ok(());
            }
        }
    }

    fn skip_comment(&mut self) -> Parsed<()> {
        let opening = self.at - 2..self.at;
        let mut depth = 1;
        while depth > 0 {
            self.eat_while(|character| character != '/' && character != '*');
            if self.eat("/*") {
                depth += 1;
            } else if self.eat("*/") {
                depth -= 1;
            } else if !self.eat_one_of(&['/', '*']) {
                return Err(Mistake::new(opening, "this comment has no closing `*/` (comments nest)"));
            }
        }
        Ok(())
    }

    fn token(&mut self, first: char) -> Parsed<Kind> {
        if starts_with_digit(self.rest().strip_prefix('.').unwrap_or(self.rest())) {
            return self.number();
        }
        if is_in_name(first) {
            return self.word();
        }
        if let Some(&(_, relation)) = RELATIONS.iter().find(|(text, _)| self.eat(text)) {
            return Ok(Kind::Relation(relation));
        }
        if let Some(mark) = PUNCTUATION.iter().find(|mark| self.eat(mark)) {
            return Ok(Kind::Word(mark));
        }
        let span = self.at..self.at + first.len_utf8();
        self.at = span.end;
        let operator = match first {
            '+' => Binary::Add,
            '*' | '×' | '·' | '⋅' | '∗' => Binary::Mul,
            '/' | '÷' => Binary::Div,
            '%' => Binary::Mod,
            '^' => Binary::Pow,
            _ if MINUS_SIGNS.contains(&first) => Binary::Sub,
            _ => return Err(Mistake::new(span, unknown_character(first))),
        };
        Ok(Kind::Binary(operator, self.rounding()?))
    }

    fn word(&mut self) -> Parsed<Kind> {
        let start = self.at;
        let word = self.eat_while(is_in_name);
        for (name, operator) in [("cast", Unary::Cast), ("sqrt", Unary::Sqrt)] {
            if word.strip_prefix(name).is_some_and(|suffix| suffix.is_empty() || precision(suffix).is_some())
            {
                self.at = start + name.len();
                return Ok(Kind::Prefix(operator, self.rounding()?));
            }
        }
        Ok(KEYWORDS.iter().find(|keyword| **keyword == word).map_or(Kind::Name, |word| Kind::Word(word)))
    }

    /// The suffix `_type` or `_type,direction` of an operator, if it has one.
    fn rounding(&mut self) -> Parsed<Rounding> {
        let Some(precision) = self.rest().get(..2).and_then(precision) else {
            return Ok(Rounding::EXACT);
        };
        self.at += 2;
        let comma = self.at..self.at + 1;
        let direction = match () {
            () if !self.eat(",") || self.eat("?") => Direction::Any,
            () if self.eat("n") => Direction::Nearest,
            () if self.eat("0") => Direction::Zero,
            () if self.eat("+oo") => Direction::Up,
            () if self.eat_one_of(&MINUS_SIGNS) && self.eat("oo") => Direction::Down,
            () => {
                let cause = "expected a rounding direction after this comma: `n`, `0`, `+oo`, `-oo` or `?`";
                return Err(Mistake::new(comma, cause));
            }
        };
        Ok(Rounding::new(precision, direction))
    }

    fn number(&mut self) -> Parsed<Kind> {
        let start = self.at;
        let whole = self.eat_digits();
        if let Some(denominator) = self.denominator() {
            let numerator = number::enclose(whole).unwrap_or(Interval::ENTIRE);
            return Ok(Kind::Number(numerator / denominator));
        }
        if self.eat(".") {
            self.eat_digits();
        }
        if self.eat_one_of(&['e', 'E']) && !self.eat("+") {
            self.eat_one_of(&MINUS_SIGNS);
        }
        self.eat_while(|character| is_in_name(character) || character == '.');
        let literal = &self.source[start..self.at];
        number::enclose(&literal.replace(MINUS_SIGNS, "-")).map(Kind::Number).ok_or_else(|| {
            Mistake::new(start..self.at, "this is not a number: write it like `12`, `0.5`, `1e-3` or `1/10`")
        })
    }

    /// The rest of a rational such as `1/10`. Anything else after the slash makes it a division, as does a
    /// power on either side: `x^2/3` is a third of a square.
    fn denominator(&mut self) -> Option<Interval> {
        let start = self.at;
        let digits = if self.eat("/") { self.eat_digits() } else { "" };
        let goes_on = self.rest().starts_with(|next| is_in_name(next) || next == '.');
        let is_in_power = self.is_in_exponent || self.rest().trim_start_matches(is_blank).starts_with('^');
        let denominator =
            number::enclose(digits).filter(|value| !goes_on && !is_in_power && *value != Interval::ZERO);
        if denominator.is_none() {
            self.at = start;
        }
        denominator
    }
}

fn precision(suffix: &str) -> Option<Precision> {
    Some(match suffix {
        "_i" => Precision::Integer,
        "_f" => Precision::Single,
        "_d" => Precision::Double,
        "_l" => Precision::Extended,
        "_q" => Precision::Quad,
        _ => return None,
    })
}

fn unknown_character(character: char) -> String {
    let advice = match character {
        char::REPLACEMENT_CHARACTER => return "this is a control character or not text at all".into(),
        '&' => ": write `and`",
        '|' => ": write `or`",
        '!' => ": write `not` or `!=`",
        '²' | '³' => ": write a power with `^`",
        '#' => ": a comment starts with `//`",
        '{' | '}' => ": blocks are `then … endif` and `do … done`",
        _ => "",
    };
    let code = u32::from(character);
    format!("`{}` (U+{code:04X}) is not part of the language{advice}", character.escape_debug())
}
