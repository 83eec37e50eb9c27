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
