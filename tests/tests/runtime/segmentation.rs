//! Binary segmentation, against plain sums.

use mm_runtime::segmentation::{
    Error, Packed, fixed_point_sum, inner_product, polynomial_product, sum,
};
use mm_tests::random;
use rand::RngExt;

#[test]
fn results_are_exact_for_any_bounds() {
    for seed in 0..400 {
        let random = &mut random(seed);
        let len = [0, 1, 2, 17, 300][random.random_range(0..5)];
        let [(u, u_bounds), (v, v_bounds)] = [(); 2].map(|()| {
            let span = random.random::<u32>() >> random.random_range(0..32);
            let offset = random.random::<i64>() >> random.random_range(24..64);
            let bounds = offset..=offset + i64::from(span);
            // Every value at one bound makes the largest sums.
            let within = [
                bounds.clone(),
                offset..=offset,
                *bounds.end()..=*bounds.end(),
            ][random.random_range(0..3)]
            .clone();
            (
                (0..len)
                    .map(|_| random.random_range(within.clone()))
                    .collect::<Vec<_>>(),
                bounds,
            )
        });
        let term = |i: usize, j: usize| i128::from(u[i]) * i128::from(v[j]);
        assert_eq!(
            inner_product(&u, u_bounds.clone(), &v, v_bounds.clone()),
            Ok((0..len).map(|i| term(i, i)).sum())
        );
        assert_eq!(
            sum(&u, u_bounds.clone()),
            Ok(u.iter().copied().map(i128::from).sum())
        );

        let short = len.min(random.random_range(1..40));
        let mut expected = vec![0; (len + short).saturating_sub(1)];
        (0..len * short)
            .for_each(|at| expected[at / short + at % short] += term(at / short, at % short));
        assert_eq!(
            polynomial_product(&u, u_bounds, &v[..short], v_bounds),
            Ok(expected),
            "seed {seed}"
        );
    }
}

#[test]
fn fixed_point_numbers_add_without_rounding() {
    let large = 2f64.powi(50);
    assert_eq!(
        fixed_point_sum(&[large, 0.0625, -large, 0.5], -large..=large, 4),
        Ok(0.5625)
    );
    assert_eq!(
        fixed_point_sum(&[large, 0.0625], 0.0..=large, 4),
        Err(Error::TooWide)
    );
    assert_eq!(
        fixed_point_sum(&[0.5, 0.1], 0.0..=1.0, 8),
        Err(Error::NotFixedPoint { index: 1 })
    );
    assert_eq!(
        fixed_point_sum(&[f64::NAN], 0.0..=1.0, 8),
        Err(Error::OutOfBounds { index: 0 })
    );
    assert_eq!(
        fixed_point_sum(&[], 0.0..=f64::INFINITY, 8),
        Err(Error::TooWide)
    );
}

#[test]
fn bad_input_is_an_error() {
    assert_eq!(
        inner_product(&[1, 4], 0..=3, &[1, 1], 0..=3),
        Err(Error::OutOfBounds { index: 1 })
    );
    assert_eq!(
        polynomial_product(&[1], 0..=3, &[-1], 0..=3),
        Err(Error::OutOfBounds { index: 0 })
    );
    assert_eq!(
        inner_product(&[1], 0..=3, &[1, 1], 0..=3),
        Err(Error::Lengths(1, 2))
    );
    assert_eq!(
        inner_product(&[1], 0..=1 << 32, &[1], 0..=1 << 32),
        Err(Error::TooWide)
    );
    assert_eq!(
        polynomial_product(&[1], 0..=i64::MAX, &[1], 0..=i64::MAX),
        Err(Error::TooWide)
    );
    assert_eq!(
        sum(&[i64::MIN, i64::MAX, i64::MAX], i64::MIN..=i64::MAX),
        Ok(i128::from(i64::MAX) - 1)
    );
    let packed = Packed::new(&[1], 0..=3, 0..=7).unwrap();
    assert_eq!(packed.inner_product(&packed), Err(Error::Mismatch));
}
