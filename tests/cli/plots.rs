//! The pictures, read back as XML.

use roxmltree::{Document, Node};

use crate::command::{example, finish, scratch, t1p};

/// The SVG that the options write to `written`, for a program in the file `name`.
fn plot(folder: &str, name: &str, program: &str, options: &str, written: &str) -> String {
    let folder = scratch(folder);
    std::fs::write(folder.join(name), program).unwrap();
    let outcome = finish(t1p().current_dir(&folder).args(["analyze", name]).args(options.split(' ')), b"");
    assert!(outcome.stdout.ends_with(&format!("Wrote {written}\n")), "{}{}", outcome.stdout, outcome.stderr);
    std::fs::read_to_string(folder.join(written)).unwrap()
}

fn elements<'d>(document: &'d Document, tag: &'d str) -> impl Iterator<Item = Node<'d, 'd>> {
    document.descendants().filter(move |node| node.has_tag_name(tag))
}

fn vertices(node: Node) -> Vec<[f64; 2]> {
    let pairs =
        node.attribute("points").unwrap().split_whitespace().map(|pair| pair.split_once(',').unwrap());
    pairs.map(|(x, y)| [x, y].map(|text| text.parse().unwrap())).collect()
}

/// Whether a convex polygon holds a point, up to the rounding to pixels.
fn holds(polygon: &[[f64; 2]], point: [f64; 2]) -> bool {
    (0..360).all(|degrees| {
        let (sine, cosine) = f64::from(degrees).to_radians().sin_cos();
        let along = |[x, y]: [f64; 2]| x * cosine + y * sine;
        polygon.iter().any(|&vertex| along(vertex) + 2.0 >= along(point))
    })
}

#[test]
fn the_drawn_set_holds_the_drawn_runs_and_is_no_box() {
    for (name, plane, options) in
        [("filter", "s1,s2", ""), ("roots", "x,z", " --subdivide x=32"), ("branches", "x,y", "")]
    {
        let written = format!("p-{}.svg", plane.replace(',', "-"));
        let svg = plot("plane", "p.spl", &example(name), &format!("--plot {plane}{options}"), &written);
        let document = Document::parse(&svg).unwrap();
        let polygons: Vec<_> = elements(&document, "polygon").map(vertices).collect();
        let is_drawn = |point| polygons.iter().any(|polygon| holds(polygon, point));
        let center = |dot: Node| ["cx", "cy"].map(|key| dot.attribute(key).unwrap().parse().unwrap());
        let mut dots: Vec<[f64; 2]> = elements(&document, "circle").map(center).collect();
        // The last is the legend's.
        dots.pop();
        assert!(dots.len() >= 1000 && dots.into_iter().all(is_drawn), "{name}");
        let end = |axis: usize, pick: fn(f64, f64) -> f64| {
            polygons.iter().flatten().map(|vertex| vertex[axis]).reduce(pick).unwrap()
        };
        assert!(!is_drawn([end(0, f64::max), end(1, f64::min)]), "{name}");
        assert!(svg.len() < 200_000, "{name} takes {} bytes", svg.len());
    }
}

#[test]
fn the_drawn_band_holds_the_drawn_runs() {
    let svg = plot("band", "p.spl", &example("filter"), "--plot-loop s --plot-iterations 20", "p-s-loop.svg");
    let document = Document::parse(&svg).unwrap();
    let band = vertices(elements(&document, "polygon").next().unwrap());
    assert_eq!(band.len(), 2 * 21);
    let lines: Vec<_> =
        elements(&document, "polyline").map(vertices).filter(|line| line.len() == 21).collect();
    assert!(lines.len() > 2);
    for (index, [_, y]) in lines.iter().flat_map(|line| line.iter().enumerate()) {
        assert!((band[41 - index][1]..=band[index][1]).contains(y), "at iteration {index}");
    }
}

#[test]
fn names_stay_text() {
    let (name, program) = ("<b>&'\"é.spl", "var α:real, y:real; begin α = [0, 1]; y = α; end");
    let svg = plot("text", name, program, "--plot α,y --plot-file out.svg", "out.svg");
    let document = Document::parse(&svg).unwrap();
    let title = format!("{name}: final values of α and y");
    assert!(elements(&document, "text").any(|node| node.text().is_some_and(|text| text.trim() == title)));
}

#[test]
fn empty_flat_and_unbounded_sets_are_drawn() {
    let starts = [
        "halt;",
        "x = 1; y = 1;",
        "skip;",
        "assume x >= 0; y = x;",
        "x = [-1e308, 1e308]; y = [0, 1e-320];",
        "x = 1e999;",
    ];
    for start in starts {
        let program = format!("var x:real, y:real; begin {start} repeat 2 do x = -x; done; end");
        for option in ["--plot x,y --plot-file", "--plot-loop x --plot-loop-file"] {
            let svg = plot("edges", "p.spl", &program, &format!("{option} out.svg"), "out.svg");
            assert!(Document::parse(&svg).is_ok() && !svg.contains("NaN"), "{start} {option}");
        }
    }
}
