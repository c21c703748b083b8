//! The final set in the plane of two variables, with its bounding box and sampled runs.

use plotters::prelude::*;
use taylor1plus::Interval;
use taylor1plus::analyzer::Requests;

use super::Plotter;
use super::canvas::{Axis, EDGE, FILL, Key, RUN, Window, dashed, picture};
use super::outline::{outline, seems_to_cover};
use crate::refusal::Refusal;

const MAX_DOTS: usize = 1200;
/// A piece is left out if one of so many before it hides it.
const COMPARED: usize = 32;

impl Plotter<'_> {
    /// Returns the name of the file.
    pub fn write_plane(&self, variables: [usize; 2]) -> Result<String, Refusal> {
        let pieces = &self.findings.finals;
        let mut dots = self.sample_ends(variables);
        let ranges = variables.map(|variable| self.findings.final_range(self.domain, variable));
        let windows = [0, 1].map(|axis| {
            let sampled = dots.iter().map(|dot| if axis == 0 { dot.0 } else { dot.1 });
            Window::around(sampled.chain([ranges[axis].lo, ranges[axis].hi]))
        });
        dots.retain(|&(x, y)| windows[0].0.contains(x) && windows[1].0.contains(y));
        let mut polygons: Vec<Vec<_>> = Vec::new();
        for piece in pieces {
            let polygon = outline(self.domain, piece, variables, windows);
            // The iterates of a loop that has settled all look the same.
            let mut recent = polygons.iter().rev().take(COMPARED);
            if !polygon.is_empty() && !recent.any(|drawn| seems_to_cover(drawn, &polygon, windows)) {
                polygons.push(polygon);
            }
        }

        let [x, y] = variables.map(|variable| self.program.main().names[variable].as_str());
        let title = match pieces[..] {
            [] => format!("{}: no execution reaches the end", self.file_name()),
            _ if self.program.ends_in_endless_loop() => {
                format!("{}: invariant of {x} and {y}", self.file_name())
            }
            _ => format!("{}: final values of {x} and {y}", self.file_name()),
        };
        let axes =
            [(x, windows[0]), (y, windows[1])].map(|(name, window)| Axis { name, window, is_count: false });
        let legend = [
            (Key::Area, "proved to hold every run"),
            (Key::Dashes, "bounding box"),
            (Key::Dot, "sampled runs"),
        ];
        let svg = picture(&title, axes, &legend, |chart| {
            // The fills cover the inner half of every edge, which leaves the outline of the union.
            let closed =
                |polygon: &Vec<_>| polygon.iter().chain(polygon.iter().take(2)).copied().collect::<Vec<_>>();
            chart.draw_series(
                polygons.iter().map(|polygon| PathElement::new(closed(polygon), EDGE.stroke_width(6))),
            )?;
            chart.draw_series(polygons.iter().map(|polygon| Polygon::new(polygon.clone(), FILL)))?;
            chart.draw_series(box_sides(ranges, windows).map(dashed))?;
            chart.draw_series(dots.iter().map(|&dot| Circle::new(dot, 4, RUN.mix(0.6).filled())))?;
            Ok(())
        });
        self.save(svg, self.options.plot_file.as_deref(), &format!("{x}-{y}"))
    }

    fn sample_ends(&self, variables: [usize; 2]) -> Vec<(f64, f64)> {
        let mut dots = Vec::new();
        self.sample(&Requests::default(), |sampler, run| {
            let ends = run.finals.iter().filter_map(|end| sampler.read(end, &variables));
            dots.extend(ends.map(|end| (end[0], end[1])));
            dots.len() < MAX_DOTS
        });
        dots
    }
}

/// Those that are not at infinity.
fn box_sides([across, up]: [Interval; 2], [x, y]: [Window; 2]) -> impl Iterator<Item = Vec<(f64, f64)>> {
    let upright = move |at: f64| x.0.contains(at).then(|| vec![(at, y.clamp(up.lo)), (at, y.clamp(up.hi))]);
    let level =
        move |at: f64| y.0.contains(at).then(|| vec![(x.clamp(across.lo), at), (x.clamp(across.hi), at)]);
    [upright(across.lo), upright(across.hi), level(up.lo), level(up.hi)].into_iter().flatten()
}
