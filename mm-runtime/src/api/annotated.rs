//! What an annotated function of run-time size calls.

use std::marker::PhantomData;

use super::signature::{Operand, Outcome, Output, Products, WithSize};
use crate::execute::Job;
use crate::machine::workspace::SHARED;
use crate::matrix::Shape;
use crate::scheme::{Depth, Domain, Leaf, Scheme, SchemeInfo, Settings};
use crate::select::Options;
use crate::{MatMut, MatRef, Ring, ShapeError, engine};

type Operands<'a, T> = [WithSize<MatRef<'a, T>>; 2];

/// The body of a function for one product. `Arrays` has the same methods.
#[derive(Clone, Copy, Debug, Default)]
pub struct Views;

impl Views {
    /// An operand, as the others take it.
    #[inline(always)]
    pub fn operand<A: Operand>(self, operand: &A) -> WithSize<MatRef<'_, A::Element>> {
        operand.entries()
    }

    /// A destination, as [`Self::product_into`] takes it.
    #[inline(always)]
    pub fn output<T, C: Output<T>>(self, destination: &mut C) -> WithSize<MatMut<'_, T>> {
        destination.entries_mut()
    }

    /// For a function that returns its product.
    #[inline(always)]
    #[track_caller]
    pub fn product<S, O, T, R>(
        self,
        a: WithSize<MatRef<T>>,
        b: WithSize<MatRef<T>>,
        leaf: Leaf<T>,
    ) -> R
    where
        S: Scheme<Domain: Domain<T>>,
        O: Settings,
        T: Ring,
        R: Outcome<Value: Products<T, 1>>,
    {
        R::of(product::<S, T, R::Value>([a, b], leaf, Options::of::<O>()))
    }

    /// For one that overwrites its third parameter.
    #[inline(always)]
    #[track_caller]
    pub fn product_into<S, O, T, R>(
        self,
        a: WithSize<MatRef<T>>,
        b: WithSize<MatRef<T>>,
        c: WithSize<MatMut<T>>,
        leaf: Leaf<T>,
    ) -> R
    where
        S: Scheme<Domain: Domain<T>>,
        O: Settings,
        T: Ring,
        R: Outcome<Value = ()>,
    {
        R::of(product_into::<S, T>([a, b], c, leaf, Options::of::<O>()))
    }
}

fn product<S: Scheme<Domain: Domain<T>>, T: Ring, C: Products<T, 1>>(
    operands: Operands<T>,
    leaf: Leaf<T>,
    options: Options,
) -> Result<C, ShapeError> {
    let mut result: C = zeros(std::array::from_ref(&operands))?;
    let [c] = result.each_mut();
    product_into::<S, T>(operands, c, leaf, options)?;
    Ok(result)
}

fn product_into<S: Scheme<Domain: Domain<T>>, T: Ring>(
    [a, b]: Operands<T>,
    c: WithSize<MatMut<T>>,
    leaf: Leaf<T>,
    options: Options,
) -> Result<(), ShapeError> {
    Shape::of_sizes(a.size, b.size, Some(c.size))?;
    multiply::<S, T>(
        Job::product(a.elements, b.elements, c.elements),
        leaf,
        options,
    );
    Ok(())
}

/// One product by the scheme `S`, of matrices whose shapes agree.
#[inline(always)]
pub(crate) fn multiply<S: Scheme<Domain: Domain<T>>, T: Ring>(
    job: Job<T>,
    leaf: Leaf<T>,
    options: Options,
) {
    // A side of 1 is not cut, so the scheme would not run.
    let is_cut = job.shape().least_side() > 1;
    with_fields::<S::Domain, T, 1>(
        [job],
        is_cut,
        options,
        #[inline(always)]
        |[job], options| engine::multiply::<T, S::Domain>(PhantomData::<S>, leaf, job, options),
    );
}

/// The body of a function that returns several products.
pub fn disjoint<D: Domain<T>, T: Ring, C: Products<T, COUNT>, const COUNT: usize>(
    scheme: &'static SchemeInfo,
    pairs: [Operands<T>; COUNT],
    leaf: Leaf<T>,
    options: Options,
) -> Result<C, ShapeError> {
    let mut results: C = zeros(&pairs)?;
    disjoint_into::<D, T, COUNT>(scheme, pairs, results.each_mut(), leaf, options)?;
    Ok(results)
}

/// The body of a function that overwrites several products.
pub fn disjoint_into<D: Domain<T>, T: Ring, const COUNT: usize>(
    scheme: &'static SchemeInfo,
    pairs: [Operands<T>; COUNT],
    results: [WithSize<MatMut<T>>; COUNT],
    leaf: Leaf<T>,
    options: Options,
) -> Result<(), ShapeError> {
    for ([a, b], c) in pairs.iter().zip(&results) {
        Shape::of_sizes(a.size, b.size, Some(c.size))?;
    }
    let mut operands = pairs.into_iter();
    let jobs = results.map(|c| {
        let [a, b] = operands.next().expect("one for each result");
        Job::product(a.elements, b.elements, c.elements)
    });
    let engine = engine::boxed::<T, D>(Some(scheme), leaf);
    let is_cut = jobs.iter().all(|job| !job.shape().is_empty());
    with_fields::<D, T, COUNT>(jobs, is_cut, options, |jobs, options| {
        engine.multiply_disjoint(jobs.into(), options, &SHARED);
    });
    Ok(())
}

/// Runs a scheme. If its results stand in bit fields they are extracted, and where they might not
/// fit, the products are formed without it.
#[inline(always)]
fn with_fields<D: Domain<T>, T: Ring, const COUNT: usize>(
    mut jobs: [Job<T>; COUNT],
    is_cut: bool,
    options: Options,
    run: impl FnOnce([Job<T>; COUNT], Options),
) {
    if !D::IS_SHIFTED {
        return run(jobs, options);
    }
    if !(is_cut && jobs.iter().all(|job| D::admits(job.a, job.b))) {
        for job in jobs {
            engine::automatic().multiply(job, options.with_depth(Depth::Fastest), &SHARED);
        }
        return;
    }
    let mut once = options.with_depth(Depth::Levels(1));
    once.peels = false;
    let shifted = jobs
        .each_mut()
        .map(|x| Job::product(x.a, x.b, x.c.view_mut()));
    run(shifted, once);
    for Job { mut c, .. } in jobs {
        (0..c.rows()).for_each(|row| c.along_row_mut(row).for_each(D::extract));
    }
}

fn zeros<T, C: Products<T, COUNT>, const COUNT: usize>(
    pairs: &[Operands<T>; COUNT],
) -> Result<C, ShapeError> {
    for [a, b] in pairs {
        Shape::of_sizes(a.size, b.size, None)?;
    }
    let sizes = pairs.each_ref().map(|[a, b]| (a.size.0, b.size.1));
    Ok(C::zeros(sizes))
}
