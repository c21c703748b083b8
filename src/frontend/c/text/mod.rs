//! From files to syntax trees whose nodes can be traced to the user's own lines.

mod places;
mod preprocess;
mod tokens;

use lang_c::ast::TranslationUnit;
use lang_c::driver::{Config, SyntaxError, parse_preprocessed};

pub use places::{Listing, Places};

use super::{File, MAX_BRACKET_NESTING, MAX_CHAIN, MAX_EXPRESSION_TOKENS, Options, at};
use crate::frontend::Parsed;
use crate::program::{Mistake, Span};
use preprocess::{Preprocessed, Preprocessor};
use tokens::{keep_only, tokens};

/// The attributes that change what a program does.
const REFUSED_ATTRIBUTES: [&str; 8] =
    ["mode", "vector_size", "cleanup", "constructor", "destructor", "alias", "ifunc", "weak"];

/// One file with all that it includes.
pub struct Unit {
    pub tree: TranslationUnit,
    pub text: String,
    pub places: Places,
    /// Whether it asks for another layout of structs than the usual one.
    pub is_packed: bool,
}

pub fn read(files: &[File], options: &Options, listing: &mut Listing) -> Parsed<Vec<Unit>> {
    let mut preprocessor = Preprocessor::new(options, listing);
    let unit = |file| {
        let mut source = preprocessor.run(file)?;
        let kept = drop_attributes(&mut source)?;
        check_nesting(&source, &kept)?;
        let Preprocessed { text, places, is_packed } = source;
        match parse_preprocessed(&Config::with_gcc(), keep_only(&text, kept)) {
            Ok(parse) => Ok(Unit { tree: parse.unit, text: parse.source, places, is_packed }),
            Err(error) => Err(describe(&error, &places)),
        }
    };
    files.iter().map(unit).collect()
}

/// The tokens outside `__attribute__((…))`, which compilers accept in more places than the parser does.
fn drop_attributes(source: &mut Preprocessed) -> Parsed<Vec<Span>> {
    let (mut kept, mut depth) = (Vec::new(), None);
    for token in tokens(&source.text) {
        let word = &source.text[token.clone()];
        source.is_packed |= word == "_Alignas";
        depth = match (depth, word) {
            (None, "__attribute__" | "__attribute") => Some(0),
            (None, _) => {
                kept.push(token);
                None
            }
            (Some(depth), "(") => Some(depth + 1),
            (Some(0 | 1), _) => None,
            (Some(depth), ")") => Some(depth - 1),
            (Some(2), _) if REFUSED_ATTRIBUTES.contains(&word.trim_matches('_')) => {
                let cause = format!("the attribute `{word}` is not modelled");
                return Err(at(source.places.of(token.start), cause));
            }
            _ => {
                source.is_packed |= matches!(word.trim_matches('_'), "packed" | "aligned");
                depth
            }
        };
    }
    Ok(kept)
}

/// The parser recurses, so whatever would make it go deep is refused first.
fn check_nesting(source: &Preprocessed, tokens: &[Span]) -> Parsed<()> {
    // For each open bracket, the counts outside it.
    let mut outside = Vec::new();
    let (mut chain, mut length) = (0, 0);
    let word = |index: usize| tokens.get(index).map(|token| &source.text[token.clone()]);
    for (index, token) in tokens.iter().enumerate() {
        let [outer_chain, outer_length] = outside.last().copied().unwrap_or_default();
        let ends_statement = word(index + 1) != Some("else");
        length += 1;
        match word(index).unwrap_or_default() {
            "(" | "[" | "{" => outside.push([chain, length]),
            ")" | "]" => [chain, length] = outside.pop().unwrap_or_default(),
            "}" => {
                [chain, _] = outside.pop().unwrap_or_default();
                let outer = outside.last().copied().unwrap_or_default();
                [chain, length] = [if ends_statement { outer[0] } else { chain }, outer[1]];
            }
            ";" => [chain, length] = [if ends_statement { outer_chain } else { chain }, outer_length],
            "," => [chain, length] = [chain, outer_length],
            "if" | "while" | "for" | "do" | "switch" | "case" | "?" => chain += 1,
            _ => {}
        }
        let cause = if outside.len() > MAX_BRACKET_NESTING {
            format!("brackets nest deeper than the limit of {MAX_BRACKET_NESTING}")
        } else if chain > MAX_CHAIN {
            format!("statements or `?:` nest deeper than the limit of {MAX_CHAIN}")
        } else if length > MAX_EXPRESSION_TOKENS {
            format!("an expression is longer than the limit of {MAX_EXPRESSION_TOKENS} tokens")
        } else {
            continue;
        };
        return Err(at(source.places.of(token.start), cause));
    }
    Ok(())
}

fn describe(error: &SyntaxError, places: &Places) -> Mistake {
    const SHOWN: usize = 30;
    let text = &error.source;
    let mut previous = None;
    let found = tokens(text).find(|token| {
        previous = if token.end > error.offset { previous.take() } else { Some(token.clone()) };
        token.end > error.offset
    });
    let Some(found) = found else {
        return at(places.of(text.len()), "the file ends in the middle of a declaration");
    };
    let word: String = text[found.clone()].chars().take(SHOWN).collect();
    let is_name = |word: &str| word.starts_with(|first: char| first.is_alphabetic() || first == '_');
    let previous = previous.map(|span| (&text[span.clone()], text[span.end..found.start].contains('\n')));
    let hint = match previous {
        _ if word.starts_with("/*") => return at(places.of(found.start), "this comment is never closed"),
        Some((_, true)) if error.expected.contains(";") => ": is a `;` missing before it?".into(),
        Some((name, false)) if is_name(name) && is_name(&word) => format!(": is `{name}` a declared type?"),
        _ => String::new(),
    };
    at(places.of(found.start), format!("syntax error at `{word}`{hint}"))
}
