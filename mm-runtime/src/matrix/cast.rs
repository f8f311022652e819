//! Elements of one type seen as another, so that one kernel serves several types.

#![allow(unsafe_code)]

use std::any::TypeId;
use std::marker::PhantomData;
use std::num::Wrapping;

use bytemuck::Pod;

use super::layout::Layout;
use super::{MatMut, MatRef};

/// Proof that `T` and `U` have one layout, and that every value of either is a valid value of the
/// other.
pub(crate) struct Same<T, U>(PhantomData<fn(T) -> U>);

copy_for_any_element!(Same<T, U>);

impl<T: 'static, U: 'static> Same<T, U> {
    /// If they are one type.
    #[inline]
    pub fn identity() -> Option<Self> {
        (TypeId::of::<T>() == TypeId::of::<U>()).then_some(Self(PhantomData))
    }

    /// If `T` is `Plain`, and that is as large and as aligned as `U`.
    #[inline]
    pub fn through<Plain: Pod>() -> Option<Self>
    where
        U: Pod,
    {
        let fits = size_of::<Plain>() == size_of::<U>() && align_of::<Plain>() == align_of::<U>();
        Same::<T, Plain>::identity()
            .filter(|_| fits)
            .map(|_| Self(PhantomData))
    }

    /// If `T` is a primitive integer of the size of `U` and `Signed`, or its `Wrapping`.
    #[inline]
    pub fn integer<Signed: Pod>() -> Option<Self>
    where
        U: Pod,
    {
        macro_rules! any_of {
            ($($integer:ty)*) => {
                None$(.or(Self::through::<$integer>()).or(Self::through::<Wrapping<$integer>>()))*
            };
        }
        any_of!(U Signed usize isize)
    }
}

impl<T, U> Same<T, U> {
    /// # Safety
    ///
    /// What `Same` proves must hold.
    pub const unsafe fn assume() -> Self {
        Self(PhantomData)
    }

    #[inline]
    pub fn element(self, element: &T) -> &U {
        // SAFETY: what `Same` proves.
        unsafe { &*std::ptr::from_ref(element).cast() }
    }

    #[inline]
    pub fn slice(self, slice: &[T]) -> &[U] {
        // SAFETY: what `Same` proves.
        unsafe { std::slice::from_raw_parts(slice.as_ptr().cast(), slice.len()) }
    }

    #[inline]
    pub fn slice_mut(self, slice: &mut [T]) -> &mut [U] {
        // SAFETY: what `Same` proves.
        unsafe { std::slice::from_raw_parts_mut(slice.as_mut_ptr().cast(), slice.len()) }
    }

    #[inline]
    pub fn view(self, view: MatRef<'_, T>) -> MatRef<'_, U> {
        MatRef::new(view.origin.cast(), view.layout)
    }

    #[inline]
    pub fn view_mut(self, view: MatMut<'_, T>) -> MatMut<'_, U> {
        MatMut::new(self.view(view.entries))
    }
}

impl<'a, T: Pod> MatMut<'a, T> {
    /// Each element of a view with contiguous rows, as the several smaller ones that it is made of.
    pub(crate) fn flattened<U: Pod>(self) -> MatMut<'a, U> {
        const { assert!(size_of::<T>().is_multiple_of(size_of::<U>())) };
        const { assert!(align_of::<T>() >= align_of::<U>()) };
        assert!(self.entries.has_contiguous_rows());
        let parts = size_of::<T>() / size_of::<U>();
        let row_stride = self.entries.layout.row_stride.wrapping_mul(parts as isize);
        let layout = Layout::new(self.rows(), self.cols() * parts, row_stride, 1);
        MatMut::new(MatRef::new(self.entries.origin.cast(), layout))
    }
}
