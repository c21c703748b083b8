//! Cuts C text into rough tokens: enough to skip comments, match brackets and line up two versions of a line.

use crate::program::Span;

/// Words, numbers and quoted literals are whole. Any other character is a token by itself.
pub fn tokens(text: &str) -> impl Iterator<Item = Span> + '_ {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (at, &text[at..]);
            let first = rest.chars().next()?;
            let is_word = |each: char| each.is_alphanumeric() || each == '_';
            let comment_end = rest.strip_prefix("/*").map(|inside| inside.find("*/"));
            let (length, is_token) = match (first, comment_end) {
                (_, Some(Some(end))) => (end + 4, false),
                // Left open, it is one token that no parser accepts.
                (_, Some(None)) => (rest.len(), true),
                _ if rest.starts_with("//") => (rest.find('\n').unwrap_or(rest.len()), false),
                ('"' | '\'', _) => (quoted_length(rest.as_bytes()), true),
                _ if is_word(first) => (rest.find(|each| !is_word(each)).unwrap_or(rest.len()), true),
                _ => (first.len_utf8(), !first.is_whitespace()),
            };
            at += length;
            if is_token {
                return Some(start..at);
            }
        }
    })
}

/// Up to the closing quote, or else to the end of the line.
fn quoted_length(bytes: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = bytes.get(at).filter(|&&byte| byte != b'\n') {
        at += if byte == b'\\' { 2 } else { 1 };
        if byte == bytes[0] {
            break;
        }
    }
    at.min(bytes.len())
}

/// `text` with blanks for everything but the `kept` spans and the line ends, so that offsets stay.
pub fn keep_only(text: &str, kept: impl IntoIterator<Item = Span>) -> String {
    let mut result = String::with_capacity(text.len());
    for span in kept.into_iter().chain(std::iter::once(text.len()..text.len())) {
        let gap = &text.as_bytes()[result.len()..span.start];
        result.extend(gap.iter().map(|&byte| if byte == b'\n' { '\n' } else { ' ' }));
        result.push_str(&text[span]);
    }
    result
}
