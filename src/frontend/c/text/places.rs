//! From offsets in preprocessed text back to the user's own files.

use super::tokens::tokens;
use crate::program::Span;

/// A line whose macros leave more pairs of tokens than this to compare gets one column for all of them.
const MAX_ALIGNED_PAIRS: usize = 1 << 16;

/// The files of a program, one after the other. The offsets of the program count bytes of this text.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// Each file ends with a line end.
    pub text: String,
    /// The name of each file, and the offset at which it starts.
    pub files: Vec<(String, usize)>,
}

/// A file in the listing.
pub struct Listed {
    start: usize,
    line_starts: Vec<usize>,
    tokens: Vec<Span>,
}

impl Listing {
    pub(super) fn add(&mut self, name: &str, text: &str) -> Listed {
        let start = self.text.len();
        self.files.push((name.into(), start));
        self.text.push_str(text);
        if !text.ends_with('\n') {
            self.text.push('\n');
        }
        let line_ends = self.text[start..].match_indices('\n').map(|(at, _)| start + at + 1);
        Listed {
            start,
            line_starts: [start].into_iter().chain(line_ends).collect(),
            tokens: tokens(text).map(|span| start + span.start..start + span.end).collect(),
        }
    }
}

impl Listed {
    /// The offset of the first token of a line, which counts from 1.
    pub fn start_of(&self, line: usize) -> usize {
        let last = self.line_starts.len().saturating_sub(2);
        let bare = self.line_starts.get(line.saturating_sub(1).min(last)).copied();
        self.tokens_of(line).first().map_or(bare.unwrap_or(self.start), |token| token.start)
    }

    fn tokens_of(&self, line: usize) -> &[Span] {
        let before = |line: usize| {
            let start = self.line_starts.get(line).copied().unwrap_or(usize::MAX);
            self.tokens.partition_point(|token| token.start < start)
        };
        &self.tokens[before(line.saturating_sub(1))..before(line)]
    }
}

#[derive(Clone, Copy)]
struct Mark {
    /// Where a token starts in the preprocessed text.
    from: usize,
    to: usize,
    origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Written,
    Macro,
    /// One of the standard headers.
    Library,
}

/// The place of each token of one preprocessed file.
#[derive(Default)]
pub struct Places(Vec<Mark>);

impl Places {
    /// Adds the tokens `line` of `text`, which the preprocessor made of line `number` of `file`.
    pub(super) fn add_line(
        &mut self,
        text: &str,
        line: &[Span],
        listing: &Listing,
        file: &Listed,
        number: usize,
    ) {
        let written = file.tokens_of(number);
        let new: Vec<&str> = line.iter().map(|span| &text[span.clone()]).collect();
        let old: Vec<&str> = written.iter().map(|span| &listing.text[span.clone()]).collect();
        // What a macro made stands at the macro's name, which is the first token without a partner.
        let (mut next, mut name) = (0, None);
        let partners = align(&new, &old);
        for (span, partner) in line.iter().zip(partners) {
            let (to, origin) = match partner {
                Some(partner) => {
                    name = if partner > next { Some(next) } else { name };
                    next = partner + 1;
                    (Some(partner), Origin::Written)
                }
                None => {
                    let is_name = old.get(next).is_some_and(|word| word.starts_with(char::is_alphabetic));
                    (if is_name { Some(next) } else { name }, Origin::Macro)
                }
            };
            let to = to.map_or_else(|| file.start_of(number), |index| written[index].start);
            self.0.push(Mark { from: span.start, to, origin });
        }
    }

    /// Text from `from` on is a standard header's, and is blamed on `to`.
    pub(super) fn add_library(&mut self, from: usize, to: usize) {
        self.0.push(Mark { from, to, origin: Origin::Library });
    }

    fn mark(&self, offset: usize) -> Option<Mark> {
        self.0.get(self.0.partition_point(|mark| mark.from <= offset).saturating_sub(1)).copied()
    }

    /// The place of the token at or before `offset`.
    pub fn of(&self, offset: usize) -> usize {
        self.mark(offset).map_or(0, |mark| mark.to)
    }

    /// The same, unless the user did not write that token there.
    pub fn written(&self, offset: usize) -> Option<usize> {
        self.mark(offset).filter(|mark| mark.origin == Origin::Written).map(|mark| mark.to)
    }

    pub fn is_library(&self, offset: usize) -> bool {
        self.mark(offset).is_some_and(|mark| mark.origin == Origin::Library)
    }
}

/// For each token of `new`, its partner in a longest common subsequence with `old`.
fn align(new: &[&str], old: &[&str]) -> Vec<Option<usize>> {
    let head = new.iter().zip(old).take_while(|(a, b)| a == b).count();
    let tail = new[head..].iter().rev().zip(old[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    let (new, old) = (&new[head..new.len() - tail], &old[head..old.len() - tail]);
    let mut middle = vec![None; new.len()];
    if new.len() * old.len() <= MAX_ALIGNED_PAIRS {
        let mut longest = vec![vec![0_u32; old.len() + 1]; new.len() + 1];
        for (i, j) in (0..new.len()).rev().flat_map(|i| (0..old.len()).rev().map(move |j| (i, j))) {
            let skipping = longest[i + 1][j].max(longest[i][j + 1]);
            longest[i][j] = if new[i] == old[j] { longest[i + 1][j + 1] + 1 } else { skipping };
        }
        let (mut i, mut j) = (0, 0);
        while i < new.len() && j < old.len() {
            if new[i] == old[j] {
                middle[i] = Some(head + j);
                (i, j) = (i + 1, j + 1);
            } else if longest[i + 1][j] >= longest[i][j + 1] {
                i += 1;
            } else {
                j += 1;
            }
        }
    }
    let after = head + old.len();
    (0..head).map(Some).chain(middle).chain((after..after + tail).map(Some)).collect()
}
