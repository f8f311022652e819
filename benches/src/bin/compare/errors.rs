//! The error of float products by depth, against sums in twice the precision of `f64`.

use mm_benches::error::Reference;
use mm_benches::inputs::Float;
use mm_benches::plot::Series;
use mm_runtime::{Matrix, Plan, include_scheme};

include_scheme!(Strassen = "../schemes/catalog/strassen.scheme");
include_scheme!(Winograd = "../schemes/catalog/winograd.scheme");

pub const SIDE: usize = 4096;
pub const DEEPEST: u32 = 7;

/// A series for each scheme. It prints them as it goes.
pub fn by_depth<T: Float + Into<f64>>() -> [Series; 2] {
    let a = T::random(SIDE, SIDE, 1);
    let b = T::random(SIDE, SIDE, 2);
    let mut c = Matrix::zeros(SIDE, SIDE);
    let reference = Reference::new(&a, &b);
    let plan = || Plan::new(SIDE, SIDE, SIDE);
    [
        ("strassen", plan().scheme::<Strassen>()),
        ("winograd", plan().scheme::<Winograd>()),
    ]
    .map(|(scheme, mut plan)| {
        let name = format!("{} {scheme}", std::any::type_name::<T>());
        let mut points = Vec::new();
        for levels in 0..=DEEPEST {
            plan = plan.levels(levels);
            plan.matmul(&a, &b, &mut c);
            let error = reference.error(&c);
            println!("{name}, {levels} levels: error {error:.1e}");
            points.push((levels.into(), error));
        }
        (name, points)
    })
}
