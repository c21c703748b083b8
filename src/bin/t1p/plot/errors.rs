//! Each line's share of an error, as a bar beside the source, with its operations marked.

use std::collections::BTreeMap;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Plotter;
use super::canvas::{BOUND, Drawn, EDGE, FILL, RUN};
use crate::refusal::Refusal;
use crate::report::{Operation, Outer};
use crate::source::{Place, printable};

/// The lines with the largest shares are shown, and those between them if they all fit in twice as many.
const MAX_LINES: usize = 30;
const MAX_COLUMNS: usize = 120;

/// In pixels. A character of the source is 0.6 of its font's size wide.
const ROW: i32 = 22;
const CHARACTER: i32 = 9;
const TOP: i32 = 76;
const BARS: [i32; 2] = [70, 290];
const SOURCE: i32 = 350;
/// plotters divides the size of a font by this.
const FONT_SCALE: f64 = 1.24;

struct Row<'a> {
    line: usize,
    text: String,
    operations: Vec<&'a Operation>,
}

fn total(operations: &[&Operation]) -> f64 {
    operations.iter().map(|each| each.share).sum()
}

impl Plotter<'_> {
    /// Returns the name of the file.
    pub fn write_errors(
        &self,
        name: &str,
        error: Outer,
        operations: &[Operation],
    ) -> Result<String, Refusal> {
        let bound = if error.0.is_empty() { "no execution ends".into() } else { error.show(4) };
        let title = format!("{}: the error of {name}, {bound}", self.file_name());
        let chosen = self.options.roundoff.plot_error_file.as_deref();
        self.save(draw(&title, &self.rows(operations)), chosen, &format!("{name}-error"))
    }

    fn rows<'a>(&self, operations: &'a [Operation]) -> Vec<Row<'a>> {
        let mut lines: BTreeMap<Place, Vec<&Operation>> = BTreeMap::new();
        for (operation, place) in operations.iter().filter_map(|each| Some((each, each.place?))) {
            lines.entry(place.line_start()).or_default().push(operation);
        }
        let mut ranked: Vec<_> = lines.into_iter().collect();
        ranked.sort_by(|a, b| total(&b.1).total_cmp(&total(&a.1)));
        let mut lines: BTreeMap<Place, Vec<&Operation>> = ranked.into_iter().take(MAX_LINES).collect();
        if let Some((&first, &last)) = lines.keys().next().zip(lines.keys().next_back())
            && first.file == last.file
            && last.line.abs_diff(first.line) < 2 * MAX_LINES
        {
            (first.line..last.line).for_each(|line| _ = lines.entry(first.on_line(line)).or_default());
        }
        let row = |(place, operations): (Place, _)| {
            // An SVG would run ordinary blanks together.
            let text = self.source.line(place).trim_end().replace([' ', '\t'], "\u{a0}");
            Row { line: place.line, text: printable(&text).chars().take(MAX_COLUMNS).collect(), operations }
        };
        lines.into_iter().map(row).collect()
    }
}

fn draw(title: &str, rows: &[Row]) -> Drawn<String> {
    let columns = rows.iter().map(|row| row.text.chars().count()).max().unwrap_or(0).max(50) as i32;
    let size = (SOURCE + CHARACTER * columns + 20, TOP + ROW * rows.len() as i32 + 10);
    let font = |family, size: f64, side| {
        TextStyle::from((family, FONT_SCALE * size)).pos(Pos::new(side, VPos::Center))
    };
    let largest = rows.iter().map(|row| total(&row.operations)).fold(f64::MIN_POSITIVE, f64::max);
    let heaviest =
        rows.iter().flat_map(|row| &row.operations).map(|each| each.share).fold(f64::MIN_POSITIVE, f64::max);
    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, (size.0 as u32, size.1 as u32)).into_drawing_area();
        root.fill(&WHITE)?;
        root.draw_text(&printable(title), &font("sans-serif", 17.0, HPos::Left), (12, 20))?;
        let legend =
            "A bar is a line's share of the bound. The darker an operation, the larger its own share.";
        root.draw_text(legend, &font("sans-serif", 13.0, HPos::Left).color(&BOUND), (12, 44))?;
        for (index, row) in rows.iter().enumerate() {
            let (y, mut share) = (TOP + ROW * index as i32, 0.0);
            let end = |share: f64| BARS[1] - (share / largest * f64::from(BARS[1] - BARS[0])) as i32;
            for operation in &row.operations {
                let corners = [(end(share + operation.share), y - 8), (end(share), y + 8)];
                root.draw(&Rectangle::new(corners, FILL.filled()))?;
                root.draw(&Rectangle::new(corners, EDGE))?;
                share += operation.share;
                if let Some(place) = operation.place.filter(|place| place.column <= MAX_COLUMNS) {
                    let (x, shade) = (
                        SOURCE + CHARACTER * (place.column as i32 - 1),
                        0.1 + 0.7 * operation.share / heaviest,
                    );
                    root.draw(&Rectangle::new(
                        [(x - 1, y - 10), (x + CHARACTER + 1, y + 9)],
                        RUN.mix(shade).filled(),
                    ))?;
                }
            }
            if !row.operations.is_empty() {
                root.draw_text(
                    &format!("{:.1}%", 100.0 * share),
                    &font("sans-serif", 13.0, HPos::Right),
                    (end(share) - 6, y),
                )?;
            }
            root.draw_text(
                &row.line.to_string(),
                &font("monospace", 15.0, HPos::Right).color(&BOUND),
                (SOURCE - 14, y),
            )?;
            let indent = row.text.chars().take_while(|each| each.is_whitespace()).count() as i32;
            root.draw_text(
                row.text.trim_start(),
                &font("monospace", 15.0, HPos::Left),
                (SOURCE + CHARACTER * indent, y),
            )?;
        }
        root.present()?;
    }
    Ok(svg)
}
