//! Bad input, and how it is shown.

use std::io::Write;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};
use taylor1plus::program::{Mistake, Span};

use crate::source::{Source, printable};

#[derive(Clone, Debug)]
pub struct Refusal {
    cause: String,
    /// Where it is, if the fault is in the program.
    span: Option<Span>,
}

impl From<Mistake> for Refusal {
    fn from(Mistake { span, cause, .. }: Mistake) -> Self {
        Self { cause, span: Some(span) }
    }
}

impl Refusal {
    pub fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), span: None }
    }

    /// To standard error, with the line of the source.
    pub fn print(&self, source: Option<&Source>) {
        let mut group = Group::with_title(Level::ERROR.primary_title(printable(&self.cause)));
        if let Some((source, span)) = source.zip(self.span.clone()) {
            let (name, file) = source.file_at(span.start);
            let span = span.start - file.start..span.end - file.start;
            let snippet = Snippet::source(&source.text[file]).path(printable(name.unwrap_or(&source.name)));
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(span)));
        }
        // With standard error closed, the exit status still tells.
        let _ = writeln!(anstream::stderr(), "{}", Renderer::styled().render(&[group]));
    }

    pub fn to_json(&self, source: Option<&Source>) -> Value {
        let place = source.zip(self.span.as_ref()).map(|(source, span)| source.place(span.start));
        json!({ "error": {
            "message": self.cause,
            "file": place.and_then(|place| place.file).or(source.map(|source| source.name.as_str())),
            "line": place.map(|place| place.line),
            "column": place.map(|place| place.column),
        }})
    }
}
