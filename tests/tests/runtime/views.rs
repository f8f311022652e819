//! Views: what they refuse, and products of the unusual ones.

use mm_runtime::{MatMut, MatRef, Matrix, Plan};
use mm_tests::{Sample, naive, sample};

fn unusual_operands<T: Sample>() {
    let data = sample::<T>(40, 40, 1);
    let views = [
        data.view(),
        MatRef::from_strides(data.as_slice(), 40, 40, 0, 1).unwrap(),
        MatRef::from_strides(data.as_slice(), 40, 40, 1, 0).unwrap(),
        MatRef::from_strides(data.as_slice(), 40, 40, 0, 0).unwrap(),
        MatRef::from_strides(data.as_slice(), 40, 40, 1, -1).unwrap(),
    ];
    for (a, b) in views.into_iter().flat_map(|a| views.map(|b| (a, b))) {
        for (levels, a, b) in [
            (0, a, b),
            (1, a, b),
            (2, a, b),
            (2, a.block(3..4, 1..), b.block(1.., 5..)),
        ] {
            let mut c = Matrix::zeros(a.rows(), b.cols());
            Plan::new(a.rows(), a.cols(), b.cols())
                .levels(levels)
                .matmul(a, b, c.view_mut());
            assert_eq!(c, naive(a, b));
        }
    }
}

#[test]
fn floats_and_integers_may_be_broadcast_or_shared() {
    unusual_operands::<f64>();
    unusual_operands::<f32>();
    unusual_operands::<i64>();
}

#[test]
fn strides_are_accepted_exactly_when_they_are_sound() {
    let mut data: Vec<isize> = (0..20).collect();
    let sides = || (0..4).flat_map(|x| (0..4).map(move |y| (x, y)));
    let strides = || -7..8;
    for ((rows, cols), (down, across)) in
        sides().flat_map(|size| strides().flat_map(move |x| strides().map(move |y| (size, (x, y)))))
    {
        let positions = || (0..rows).flat_map(|i| (0..cols).map(move |j| (i, j)));
        let offsets: Vec<isize> = positions()
            .map(|(i, j)| i as isize * down + j as isize * across)
            .collect();
        let lowest = offsets.iter().min().unwrap_or(&0);
        let fits = offsets.iter().all(|offset| offset - lowest < 20);
        let distinct = offsets
            .iter()
            .collect::<std::collections::HashSet<_>>()
            .len()
            == offsets.len();

        assert_eq!(
            MatMut::from_strides(&mut data, rows, cols, down, across).is_ok(),
            fits && distinct
        );
        let view = MatRef::from_strides(&data, rows, cols, down, across);
        assert_eq!(view.is_ok(), fits);
        if let Ok(view) = view {
            assert!(
                positions()
                    .map(|at| view[at])
                    .eq(offsets.iter().map(|offset| offset - lowest))
            );
        }
    }
}

#[test]
fn refusals_name_the_cause() {
    let short = MatRef::from_strides(&[0; 5], 2, 3, 3, 1).unwrap_err();
    assert_eq!(
        short.to_string(),
        "a 2x3 view with strides 3 and 1 needs 6 elements, and the slice has 5"
    );
    assert!(
        MatMut::from_strides(&mut [0; 5], 2, 3, 0, 1)
            .unwrap_err()
            .to_string()
            .contains("share an element")
    );
    assert!(MatRef::from_strides(&[0; 5], usize::MAX, usize::MAX, isize::MIN, isize::MIN).is_err());
}

#[test]
#[should_panic(expected = "rows 1..3 and columns 0..2 are not a block of a 2x2 matrix")]
fn a_block_must_lie_inside() {
    let _ = Matrix::<i32>::zeros(2, 2).view().block(1..3, ..);
}
