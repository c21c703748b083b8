use taylor1plus::set::{FormView, Generators, TermView};
use taylor1plus::{AffineSet, Dimensions, Interval, Settings};

use super::{for_each_result, probe, relational, whole_rows};
use crate::common::exact::{Exact, exact, holds, power_of_two, ratio};
use crate::common::random::for_each_seed;
use crate::oracle::feasibility::reaches;
use crate::oracle::membership::{dot, forms_of};
use crate::oracle::{Point, show};
use crate::{DEFAULT, image, image_of_cube, real_box, x};

const INFINITY: f64 = f64::INFINITY;

fn dense(vector: &[(f64, usize)], count: usize) -> Vec<f64> {
    let mut coordinates = vec![0.0; count];
    vector.iter().for_each(|&(coordinate, dimension)| coordinates[dimension] = coordinate);
    coordinates
}

fn exact_point(vector: &[(f64, usize)], count: usize) -> Point {
    dense(vector, count).into_iter().map(exact).collect()
}

/// Whether some weights of the generators give `point`. One more form sums the vertices' weights.
fn generate(generators: &Generators, point: &[Exact]) -> bool {
    let Generators { vertices, rays, lines, .. } = generators;
    let weights = forms_of(&AffineSet::top(Dimensions::real(vertices.len() + rays.len() + lines.len())));
    let mut forms = vec![FormView { center: 0.0, terms: Vec::new() }; point.len() + 1];
    for (index, (vector, weight)) in vertices.iter().chain(rays).chain(lines).zip(weights).enumerate() {
        let range =
            if index < vertices.len() + rays.len() { Interval::NON_NEGATIVE } else { Interval::ENTIRE };
        let share = (index < vertices.len()).then_some((1.0, point.len()));
        for (deviation, dimension) in vector.iter().copied().chain(share) {
            forms[dimension].terms.push(TermView { deviation, range, ..weight.terms[0] });
        }
    }
    reaches(&forms, &[point, &[exact(1.0)]].concat())
}

fn sorted(vectors: &[Vec<(f64, usize)>], count: usize) -> Vec<Vec<f64>> {
    let mut vectors: Vec<Vec<f64>> = vectors.iter().map(|vector| dense(vector, count)).collect();
    vectors.sort_by(|a, b| a.partial_cmp(b).unwrap());
    vectors
}

/// The vertices, and points far along the rays and lines, are in the forms' reach and in the ranges.
fn assert_within(generators: &Generators, value: &AffineSet, settings: &Settings) {
    let Some(first) = generators.vertices.first() else { return };
    let (forms, ranges) = (forms_of(value), value.to_box(settings));
    let far = |direction: &Vec<(f64, usize)>, sign: f64| -> Point {
        let pairs = exact_point(first, forms.len()).into_iter().zip(exact_point(direction, forms.len()));
        pairs.map(|(start, step)| start + step * exact(sign) * power_of_two(1100)).collect()
    };
    let ends = generators.rays.iter().chain(&generators.lines).map(|ray| far(ray, 1.0));
    let ends = ends.chain(generators.lines.iter().map(|line| far(line, -1.0)));
    for point in generators.vertices.iter().map(|vertex| exact_point(vertex, forms.len())).chain(ends) {
        let is_in_box = ranges.iter().zip(&point).all(|(&range, coordinate)| holds(range, coordinate));
        assert!(is_in_box && reaches(&forms, &point), "{} is outside {}", show(&point), value.dump());
    }
}

#[test]
fn they_generate_every_execution() {
    for_each_result("generators", 25, |result, settings, _| {
        let generators = result.value.to_generators(settings);
        for vector in generators.vertices.iter().chain(&generators.rays).chain(&generators.lines) {
            assert!(
                vector.is_sorted_by(|a, b| a.1 < b.1)
                    && vector.iter().all(|term| term.0.is_finite() && term.0 != 0.0)
            );
        }
        assert!(generators.rays.iter().chain(&generators.lines).all(|direction| !direction.is_empty()));
        for point in result.points.iter().take(3) {
            assert!(generate(&generators, point), "{generators:?} lose {}", show(point));
        }
        if generators.is_exact {
            assert_within(&generators, &result.value, settings);
        }
    });
}

#[test]
fn they_are_exact_and_minimal_up_to_the_stated_size() {
    for_each_seed("vertices", 24, |rng| {
        let variables = rng.usize(2..=6);
        let most = [32, 12, 8, 7, 7][variables - 2];
        let symbols = if rng.bool() { most } else { rng.usize(1..most) };
        let rows = whole_rows(rng, variables, symbols);
        let value = image_of_cube(&rows, &DEFAULT);
        let (mut generators, forms) = (value.to_generators(&DEFAULT), forms_of(&value));
        assert!(generators.is_exact, "{rows:?}");
        assert_within(&generators, &value, &DEFAULT);
        for point in (0..8).map(|_| probe(rng, &rows)) {
            assert_eq!(
                generate(&generators, &point),
                reaches(&forms, &point),
                "{rows:?} at {}",
                show(&point)
            );
        }
        let removed = generators.vertices.remove(rng.usize(..generators.vertices.len()));
        assert!(!generate(&generators, &exact_point(&removed, variables)), "{removed:?} is redundant");
    });
}

#[test]
fn a_cut_box_has_the_vertices_of_its_polytope() {
    for_each_seed("polytopes", 30, |rng| {
        let (count, tests) = (rng.usize(2..=3), rng.usize(1..=4));
        let cuts: Vec<Vec<(f64, usize)>> = whole_rows(rng, tests, count - 1)
            .into_iter()
            .map(|row| row.into_iter().zip(0..).collect())
            .collect();
        let mut value = real_box(&vec![(-4.0, 4.0); count]);
        for cut in &cuts {
            value.assume(&[taylor1plus::Expr::linear(0.0, cut.clone()).at_most(2.0)], &relational()).unwrap();
        }
        let generators = value.to_generators(&relational());
        let passes = |point: &Point, limit: f64| cuts.iter().all(|cut| dot(cut, point) <= exact(limit));
        assert!(
            generators.vertices.iter().all(|vertex| passes(&exact_point(vertex, count), 2.0 + 1e-12)),
            "{cuts:?}"
        );
        for point in (0..30).map(|_| (0..count).map(|_| ratio(rng.i64(-12..=12), 3)).collect::<Point>()) {
            assert_eq!(generate(&generators, &point), passes(&point, 2.0), "{cuts:?} at {}", show(&point));
        }
    });
}

#[test]
fn larger_values_are_enclosed() {
    for_each_seed("enclosed", 1, |rng| {
        for (variables, symbols) in [(2, 300), (3, 40), (5, 12), (8, 8), (14, 20)] {
            let mut rows = whole_rows(rng, variables, symbols);
            rows[0].iter_mut().for_each(|cell| *cell *= f64::from(rng.i32(1..50)));
            let value = image_of_cube(&rows, &DEFAULT);
            let generators = value.to_generators(&DEFAULT);
            assert!(!generators.is_exact && generators.vertices.len() <= 4096 && generators.rays.is_empty());
            for extreme in &rows {
                let reach = |row: &Vec<f64>| {
                    row[0] + (1..=symbols).map(|at| row[at] * extreme[at].signum()).sum::<f64>()
                };
                assert!(generate(&generators, &rows.iter().map(reach).map(exact).collect::<Point>()));
            }
        }
    });
}

/// Long numbers exhaust the default budget before the stated size.
#[test]
fn past_the_budget_a_simpler_zonotope_still_beats_the_box() {
    for_each_seed("budget", 2, |rng| {
        let first: Vec<f64> = (0..=32).map(|_| 1.0 + rng.f64()).collect();
        let second = first.iter().map(|cell| cell + rng.f64() / 1024.0).collect();
        let value = image_of_cube(&[first, second], &DEFAULT);
        let gap = |settings: &Settings| {
            let vertices = sorted(&value.to_generators(settings).vertices, 2);
            vertices.iter().fold(0.0, |gap: f64, vertex| gap.max(vertex[1] - vertex[0]))
        };
        let (found, exact) = (gap(&DEFAULT), gap(&Settings::with_effort(taylor1plus::Effort::Best)));
        assert!(exact <= found && found < value.to_box(&DEFAULT)[0].width() * 0.9, "{found} for {exact}");
    });
}

#[test]
fn boxes_have_corners_then_a_simplex_then_an_orthant() {
    let sizes = |count: usize| {
        let Generators { vertices, rays, is_exact, .. } =
            real_box(&vec![(1.0, 2.0); count]).to_generators(&DEFAULT);
        (vertices.len(), rays.len(), is_exact)
    };
    assert_eq!(
        [0, 12, 13, 3000].map(sizes),
        [(1, 0, true), (4096, 0, true), (14, 0, false), (1, 3000, false)]
    );
    assert!(generate(&real_box(&[(0.1, 0.7); 13]).to_generators(&DEFAULT), &vec![exact(0.7); 13]));
    let widest = real_box(&[(f64::MIN, f64::MAX); 13]).to_generators(&DEFAULT);
    assert!(generate(&widest, &vec![exact(f64::MAX); 13]));
}

#[test]
fn unbounded_values_have_rays_and_lines() {
    let shape = |value: &AffineSet| {
        let Generators { vertices, rays, lines, is_exact } = value.to_generators(&DEFAULT);
        assert!(is_exact);
        [vertices, rays, lines].map(|vectors| sorted(&vectors, 2))
    };
    assert!(shape(&AffineSet::bottom(Dimensions::real(2))).iter().all(Vec::is_empty));
    let [vertices, rays, lines] = shape(&real_box(&[(-INFINITY, 3.0), (-INFINITY, INFINITY)]));
    assert_eq!([vertices, rays, lines], [[[3.0, 0.0]], [[-1.0, 0.0]], [[0.0, 1.0]]]);
    let mut line = image(&AffineSet::top(Dimensions::real(1)), &[vec![1.0, 3.0], vec![0.0, 7.0]], &DEFAULT);
    assert_eq!(shape(&line), [vec![vec![1.0, 0.0]], vec![], vec![vec![3.0, 7.0]]]);
    line.assume(&[x(1).at_most(7.0)], &DEFAULT).unwrap();
    assert_eq!(shape(&line), [vec![vec![4.0, 7.0]], vec![vec![-3.0, -7.0]], vec![]]);
}

#[test]
fn a_meet_is_the_intersection_of_its_operands() {
    let diamond = image_of_cube(&[vec![0.0, 1.0, 1.0], vec![0.0, 1.0, -1.0]], &DEFAULT);
    let generators =
        real_box(&[(0.0, 3.0), (0.0, 3.0)]).meet(&diamond, &DEFAULT).unwrap().to_generators(&DEFAULT);
    assert_eq!(sorted(&generators.vertices, 2), [[0.0, 0.0], [0.0, 2.0], [2.0, 0.0]]);
    assert!(generators.is_exact);
}

#[test]
fn they_are_not_exact_for_integers_or_where_a_vertex_is_no_double() {
    let integers =
        AffineSet::of_box(Dimensions::new(1, 0), &[Interval::UNIT]).unwrap().to_generators(&DEFAULT);
    assert_eq!((sorted(&integers.vertices, 1), integers.is_exact), (vec![vec![-1.0], vec![1.0]], false));
    let mut triangle = real_box(&[(0.0, 1.0), (0.0, 1.0)]);
    triangle.assume(&[(x(0) * 2.0 + x(1)).at_most(1.0), (x(0) - x(1)).at_most(0.0)], &relational()).unwrap();
    let generators = triangle.to_generators(&relational());
    assert!(!generators.is_exact && generate(&generators, &[ratio(1, 3), ratio(1, 3)]));
}
