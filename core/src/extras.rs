//! Whether the `extras` feature is on. A type that holds an [`Extras`] cannot exist without it, so
//! the compiler drops all the code that would handle one.

#[cfg(feature = "extras")]
pub(crate) type Extras = ();
#[cfg(feature = "extras")]
pub(crate) const EXTRAS: Option<Extras> = Some(());

#[cfg(not(feature = "extras"))]
pub(crate) type Extras = core::convert::Infallible;
#[cfg(not(feature = "extras"))]
pub(crate) const EXTRAS: Option<Extras> = None;

/// A table of a rule that needs the feature. Without it the table is empty, so the compiler drops
/// the rule's code.
#[inline(always)]
pub(crate) fn only_with_extras<T>(table: &[T]) -> &[T] {
    if EXTRAS.is_some() { table } else { &[] }
}
