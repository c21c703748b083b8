use super::{absorbing, vector};
use crate::common::exact::Dyadic;
use crate::common::random::for_each_seed;
use crate::num::kernel::norm;
use crate::num::matrix::{Matrix, dot, dot_of_sizes, multiply, row_error};

fn matrix(rows: &[Vec<f64>]) -> Matrix {
    let mut matrix = Matrix::zeros(rows.len(), rows[0].len());
    rows.iter().enumerate().for_each(|(index, row)| matrix.row_mut(index).copy_from_slice(row));
    matrix
}

fn assert_rows_are_bounded(left: &[Vec<f64>], right: &[Vec<f64>]) {
    let (product, width) = (multiply(&matrix(left), &matrix(right)), right[0].len());
    let norms: Vec<f64> = right.iter().map(|row| norm(row)).collect();
    for (index, row) in left.iter().enumerate() {
        assert_eq!(product.row(index).len(), width);
        let bound = row_error(row, &norms, width);
        if bound != f64::INFINITY {
            let mut error = Dyadic::default();
            for (column, &found) in product.row(index).iter().enumerate() {
                let pairs = row.iter().zip(right).map(|(&weight, line)| (weight, line[column]));
                error.add(Dyadic::of_products(pairs.chain([(found, -1.0)])).abs());
            }
            assert!(error.compare(bound).is_le(), "{row:?} × {right:?} errs by over {bound:e}");
        }
    }
}

#[test]
fn the_error_of_each_row_is_bounded() {
    for_each_seed("matrix", 100, |rng| {
        let [height, depth, width] = [(); 3].map(|()| rng.usize(1..10));
        let left: Vec<Vec<f64>> = (0..height).map(|_| vector(rng, depth)).collect();
        let right: Vec<Vec<f64>> = vector(rng, depth * width).chunks(width).map(<[f64]>::to_vec).collect();
        assert_rows_are_bounded(&left, &right);
    });
    assert_rows_are_bounded(&[absorbing(200)], &vec![vec![1.0; 3]; 200]);
    assert_rows_are_bounded(&[vec![1e-200; 4]], &vec![vec![1e-200; 3]; 4]);
}

#[test]
fn dot_products_are_enclosed() {
    let check = |a: &[f64], b: &[f64]| {
        let pairs = || a.iter().copied().zip(b.iter().copied());
        assert!(Dyadic::of_products(pairs()).is_in(dot(a, b)), "{a:?} · {b:?}");
        let sizes = Dyadic::of_products(pairs().map(|(a, b)| (a.abs(), b.abs())));
        assert!(sizes.compare(dot_of_sizes(a, b)).is_le(), "|{a:?}| · |{b:?}|");
    };
    for_each_seed("dot", 20, |rng| {
        (0..36).for_each(|length| check(&vector(rng, length), &vector(rng, length)))
    });
    check(&absorbing(400), &[1.0; 400]);
    assert_eq!(dot_of_sizes(&[0.0, 1.0], &[f64::INFINITY, 1.0]), f64::INFINITY);
    assert!(dot(&[1.0, 2.0], &[3.0, -4.0]).width() < 1e-13);
}
