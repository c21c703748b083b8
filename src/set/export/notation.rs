//! Numbers, ranges and forms as text. Symbols are numbered by age, so the text is the same in every run.

use crate::form::{Form, Symbol};
use crate::noise::Row;
use crate::num::Interval;

/// The shortest decimal that reads back as `value`.
pub(super) fn number(value: f64) -> String {
    // Adding 0 turns −0 into 0.
    let text = format!("{:?}", value + 0.0);
    text.strip_suffix(".0").unwrap_or(&text).to_owned()
}

pub(super) fn interval(range: Interval) -> String {
    if range.is_empty() {
        "empty".to_owned()
    } else {
        format!("[{}, {}]", number(range.lo), number(range.hi))
    }
}

/// What follows a quantity that lies in `range`.
pub(super) fn membership(range: Interval) -> String {
    match (range.lo.is_finite(), range.hi.is_finite()) {
        _ if range.is_point() => format!("= {}", number(range.lo)),
        (true, false) => format!(">= {}", number(range.lo)),
        (false, true) => format!("<= {}", number(range.hi)),
        _ => format!("in {}", interval(range)),
    }
}

/// Names for some symbols: `eps1`, `eps2` and so on for those within `[−1, 1]`, and `eta1` on for the wide ones.
pub(super) struct Notation {
    symbols: Vec<Symbol>,
    wide: usize,
}

impl Notation {
    pub fn new<'a>(forms: impl IntoIterator<Item = &'a Form>) -> Self {
        let mut symbols: Vec<Symbol> = forms.into_iter().flat_map(Form::symbols).copied().collect();
        symbols.sort();
        symbols.dedup();
        Self { wide: symbols.partition_point(|symbol| symbol.is_wide()), symbols }
    }

    pub fn symbol(&self, symbol: Symbol) -> String {
        let rank = self.symbols.partition_point(|&other| other <= symbol);
        if symbol.is_wide() { format!("eta{rank}") } else { format!("eps{}", rank - self.wide) }
    }

    pub fn form(&self, form: &Form) -> String {
        let mut text = if form.center() != 0.0 || form.symbols().is_empty() {
            number(form.center())
        } else {
            String::new()
        };
        for (symbol, deviation) in form.terms().iter() {
            text += match (text.is_empty(), deviation < 0.0) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            if deviation.abs() != 1.0 {
                text += &(number(deviation.abs()) + " ");
            }
            text += &self.symbol(symbol);
        }
        text
    }

    /// A row, turned so that its first term is positive.
    pub fn row(&self, Row { form, range }: &Row) -> String {
        let sign = form.terms().iter().next().map_or(1.0, |term| term.1.signum());
        let turned =
            Form::collect(sign * form.center(), form.terms().iter().map(|term| (term.0, sign * term.1)));
        format!("{} {}", self.form(&turned), membership(range.scale(sign)))
    }

    /// The symbols that it names, sorted.
    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }
}
