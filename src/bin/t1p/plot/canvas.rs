//! What the two pictures share: the frame, the axes, the colours and the legend.

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use taylor1plus::Interval;

use crate::source::printable;

pub type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;
pub type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

pub const FILL: RGBColor = RGBColor(198, 219, 239);
pub const EDGE: RGBColor = RGBColor(33, 102, 172);
pub const BOUND: RGBColor = RGBColor(90, 90, 90);
pub const RUN: RGBColor = RGBColor(217, 95, 2);

/// Coordinates are whole pixels, so the picture is drawn at twice the size at which it is shown.
const SIZE: (u32, u32) = (1600, 1120);
const FONT: &str = "sans-serif";

/// The part of an axis that is shown.
#[derive(Clone, Copy)]
pub struct Window(pub Interval);

impl Window {
    /// A finite window of some width around the finite ones among `values`.
    pub fn around(values: impl IntoIterator<Item = f64>) -> Self {
        const FARTHEST: f64 = 1e300;
        let (mut hull, mut is_open) = (Interval::EMPTY, [false; 2]);
        for value in values {
            if value.abs() <= FARTHEST {
                hull = hull.hull(Interval::point(value));
            } else {
                is_open[usize::from(value > 0.0)] = true;
            }
        }
        let hull = if hull.is_empty() { Interval::ZERO } else { hull };
        let size = hull.magnitude();
        let span = match hull.width() {
            _ if size < 1.0 / FARTHEST => 10.0,
            width if width <= 1e-12 * size => size,
            width => width,
        };
        let [below, above] = is_open.map(|is_open| span * if is_open { 0.3 } else { 0.06 });
        Self(Interval::new(hull.lo - below, hull.hi + above))
    }

    pub fn clamp(self, value: f64) -> f64 {
        value.max(self.0.lo).min(self.0.hi)
    }

    /// With just the digits that tell neighbouring ticks apart.
    fn label(self, value: f64) -> String {
        let (size, step) = (self.0.magnitude(), self.0.width() / 100.0);
        if (1e-4..1e7).contains(&size) {
            let decimals = (-step.log10()).ceil().max(1.0) as usize;
            let text = format!("{value:.decimals$}");
            let text = text.trim_end_matches('0').trim_end_matches('.');
            if text == "-0" { "0".into() } else { text.into() }
        } else if value.abs() < step {
            "0".into()
        } else {
            let decimals = (size / step).log10().floor() as usize;
            format!("{value:.decimals$e}")
        }
    }
}

pub struct Axis<'a> {
    pub name: &'a str,
    pub window: Window,
    /// Whether only whole numbers get labels.
    pub is_count: bool,
}

impl Axis<'_> {
    fn label(&self, value: f64) -> String {
        let is_between = (value - value.round()).abs() > 1e-6;
        if self.is_count && is_between { String::new() } else { self.window.label(value) }
    }
}

/// How an entry of the legend looks.
pub enum Key {
    Area,
    Dashes,
    Dot,
    Line,
}

/// An SVG document with the axes, the legend and whatever `draw` adds.
pub fn picture(
    title: &str,
    [x, y]: [Axis; 2],
    legend: &[(Key, &str)],
    draw: impl FnOnce(&mut Chart) -> Drawn,
) -> Drawn<String> {
    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        root.fill(&WHITE)?;
        let (upper, lower) = root.split_vertically(SIZE.1 - 70);
        let longest_label =
            [y.window.0.lo, y.window.0.hi].map(|end| y.window.label(end).len()).into_iter().max();
        let mut chart = ChartBuilder::on(&upper)
            .caption(printable(title), (FONT, 44))
            .margin(24)
            .margin_right(60)
            .x_label_area_size(100)
            .y_label_area_size(70 + 16 * longest_label.unwrap_or(0) as u32)
            .build_cartesian_2d(x.window.0.lo..x.window.0.hi, y.window.0.lo..y.window.0.hi)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.08).stroke_width(2))
            .axis_style(BOUND.stroke_width(2))
            .label_style((FONT, 32))
            .axis_desc_style((FONT, 38))
            .x_desc(x.name)
            .y_desc(y.name)
            .x_label_formatter(&|&value| x.label(value))
            .y_label_formatter(&|&value| y.label(value))
            .draw()?;
        draw(&mut chart)?;
        draw_legend(&lower, legend)?;
        root.present()?;
    }
    let (width, height) = SIZE;
    let drawn_size = format!(r#"width="{width}" height="{height}""#);
    Ok(svg.replacen(&drawn_size, &format!(r#"width="{}" height="{}""#, width / 2, height / 2), 1))
}

pub fn dashed<Point: Clone>(points: Vec<Point>) -> DashedPathElement<std::vec::IntoIter<Point>, i32> {
    DashedPathElement::new(points, 14, 10, BOUND.stroke_width(3))
}

/// In a row under the chart, where it hides nothing.
fn draw_legend(area: &DrawingArea<SVGBackend, Shift>, legend: &[(Key, &str)]) -> Drawn {
    let style = TextStyle::from((FONT, 32)).pos(Pos::new(HPos::Left, VPos::Center));
    let (mut x, y) = (170, 25);
    for (key, text) in legend {
        match key {
            Key::Area => {
                let corners = [(x, y - 14), (x + 60, y + 14)];
                area.draw(&Rectangle::new(corners, FILL.filled()))?;
                area.draw(&Rectangle::new(corners, EDGE.stroke_width(3)))
            }
            Key::Dashes => area.draw(&dashed(vec![(x, y), (x + 62, y)])),
            Key::Dot => area.draw(&Circle::new((x + 45, y), 6, RUN.filled())),
            Key::Line => area.draw(&PathElement::new([(x, y), (x + 60, y)], RUN.stroke_width(3))),
        }?;
        area.draw_text(text, &style, (x + 76, y))?;
        x += 140 + 14 * text.len() as i32;
    }
    Ok(())
}
