//! A variable's range over the iterations of a loop, with the invariant and sampled runs.

use plotters::prelude::*;
use taylor1plus::Interval;
use taylor1plus::analyzer::{Requests, Trace};

use super::Plotter;
use super::canvas::{Axis, EDGE, FILL, Key, RUN, Window, dashed, picture};
use crate::refusal::Refusal;

const RUNS: usize = 8;

impl Plotter<'_> {
    /// Returns the name of the file.
    pub fn write_loop(&self, name: &str, trace: Trace) -> Result<String, Refusal> {
        let (ranges, invariant) = (&self.findings.trace, self.findings.trace_invariant);
        let mut runs = self.sample_traces(trace);
        let ends =
            |range: &Interval| (!range.is_empty()).then_some([range.lo, range.hi]).into_iter().flatten();
        let shown = || ranges.iter().flat_map(ends).chain(runs.iter().flatten().map(|&(_, value)| value));
        // A far bound of the invariant would flatten the rest.
        let near = Window::around(shown()).0;
        let near = near.inflate(near.width());
        let window = Window::around(shown().chain(ends(&invariant).filter(|&bound| near.contains(bound))));
        runs.iter_mut().flatten().for_each(|(_, value)| *value = window.clamp(*value));
        let last = ranges.len().saturating_sub(1).max(1) as f64;
        let side = |end: fn(&Interval) -> f64| -> Vec<(f64, f64)> {
            ranges.iter().enumerate().map(|(index, range)| (index as f64, window.clamp(end(range)))).collect()
        };
        let (lows, highs) = (side(|range| range.lo), side(|range| range.hi));

        let line = self.source.place(trace.offset).line;
        let subject = if ranges.is_empty() { "no execution reaches".into() } else { format!("{name} in") };
        let title = format!("{}: {subject} the loop at line {line}", self.file_name());
        let axes = [
            Axis { name: "iterations done", window: Window(Interval::new(0.0, last)), is_count: true },
            Axis { name, window, is_count: false },
        ];
        let mut legend = vec![(Key::Area, "proved to hold every run"), (Key::Line, "sampled runs")];
        let limits: Vec<f64> =
            [invariant.lo, invariant.hi].into_iter().filter(|&bound| window.0.contains(bound)).collect();
        legend.extend((!limits.is_empty()).then_some((Key::Dashes, "loop invariant")));
        let svg = picture(&title, axes, &legend, |chart| {
            let band: Vec<_> = lows.iter().chain(highs.iter().rev()).copied().collect();
            chart.draw_series([Polygon::new(band, FILL)])?;
            chart.draw_series(
                runs.iter().map(|run| PathElement::new(run.clone(), RUN.mix(0.6).stroke_width(2))),
            )?;
            chart.draw_series([lows, highs].map(|side| PathElement::new(side, EDGE.stroke_width(4))))?;
            chart.draw_series(limits.iter().map(|&bound| dashed(vec![(0.0, bound), (last, bound)])))?;
            Ok(())
        });
        self.save(svg, self.options.plot_loop_file.as_deref(), &format!("{name}-loop"))
    }

    fn sample_traces(&self, trace: Trace) -> Vec<Vec<(f64, f64)>> {
        let mut runs = Vec::new();
        let mut requests = Requests::default();
        requests.trace = Some(trace);
        self.sample(&requests, |_, run| {
            let known = run.trace.iter().enumerate().filter(|(_, range)| range.is_point());
            let points: Vec<_> = known.map(|(index, range)| (index as f64, range.lo)).collect();
            runs.extend((!points.is_empty()).then_some(points));
            runs.len() < RUNS
        });
        runs
    }
}
