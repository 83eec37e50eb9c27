//! The search's quantities and indexes, each a type of its own so that none is taken for another.
//!
//! Feasibility must be exact and the same on every machine, so time and load are integers. Money
//! is `f32` in the inner loop, as a Cortex-M4F has no hardware for `f64`.

use core::ops::{Add, AddAssign, Sub, SubAssign};

use bytemuck::{Pod, Zeroable};

macro_rules! quantity {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
        #[repr(transparent)]
        pub(crate) struct $name(pub i64);

        impl $name {
            pub const ZERO: Self = Self(0);

            #[inline(always)]
            pub fn to_f32(self) -> f32 {
                self.0 as f32
            }
        }

        impl From<i64> for $name {
            fn from(units: i64) -> Self {
                Self(units)
            }
        }

        impl Add for $name {
            type Output = Self;

            #[inline(always)]
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl Sub for $name {
            type Output = Self;

            #[inline(always)]
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl AddAssign for $name {
            #[inline(always)]
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }

        impl SubAssign for $name {
            #[inline(always)]
            fn sub_assign(&mut self, other: Self) {
                self.0 -= other.0;
            }
        }
    };
}

quantity! {
    /// A time or a duration. The length of a tick is chosen for each problem.
    Ticks
}
quantity! {
    /// An amount of goods. The size of a unit is chosen for each problem.
    Load
}

/// Stands for "no limit" in either quantity, with room left to add to it.
pub(crate) const UNLIMITED: i64 = 1 << 60;

impl Load {
    /// How far this is above `limit`, or zero.
    #[inline(always)]
    pub fn above(self, limit: Self) -> Self {
        (self - limit).max(Self::ZERO)
    }
}

/// A position in a table.
pub(crate) trait Id: Pod + Eq {
    /// The last value, which stands for no entry.
    const NONE: Self;

    fn new(index: usize) -> Self;

    fn index(self) -> usize;

    #[inline(always)]
    fn some(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }

    fn range(
        indexes: core::ops::Range<usize>,
    ) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        indexes.map(Self::new)
    }
}

/// Wide enough for every node. Firmware saves memory with the narrow one.
#[cfg(feature = "extras")]
pub(crate) type Count = u32;
#[cfg(not(feature = "extras"))]
pub(crate) type Count = u16;

macro_rules! id {
    ($(#[$doc:meta])* $name:ident($raw:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
        #[repr(transparent)]
        pub(crate) struct $name($raw);

        impl Id for $name {
            const NONE: Self = Self(<$raw>::MAX);

            #[inline(always)]
            fn new(index: usize) -> Self {
                Self(index as $raw)
            }

            #[inline(always)]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A place where shifts start or end, or a stop: a client that the search may visit. Places
    /// come first, and depots first among them.
    Node(Count)
}
id! {
    /// The room for one route.
    Slot(Count)
}
id! {
    /// A shift that routes may be driven in.
    ShiftId(u16)
}
id! {
    /// A vehicle type, or a single truck that is out already.
    VehicleId(u16)
}
id! {
    /// A depot, by its index in the problem. All 256 values are in use, so `NONE` means nothing.
    DepotId(u8)
}

impl DepotId {
    #[inline(always)]
    pub fn node(self) -> Node {
        Node::new(self.index())
    }
}

/// Orders by a value's magnitude, and then by index, so that ties break alike on every machine.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct SortKey(u64);

impl SortKey {
    /// Floats that are not negative order as their bits do.
    #[inline]
    pub fn ascending(value: f32, id: impl Id) -> Self {
        Self(u64::from(value.abs().to_bits()) << 32 | id.index() as u64)
    }

    #[inline]
    pub fn descending(value: f32, id: impl Id) -> Self {
        Self(Self::ascending(value, id).0 ^ u64::MAX << 32)
    }

    #[inline]
    pub fn id<I: Id>(self) -> I {
        I::new(self.index())
    }

    /// For a value of either sign, and any index.
    #[inline]
    pub fn by_signed(value: f32, index: usize) -> Self {
        let bits = value.to_bits();
        let ordered = if value.is_sign_negative() {
            !bits
        } else {
            bits | 1 << 31
        };
        Self(u64::from(ordered) << 32 | index as u64)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as u32 as usize
    }

    /// The value of an ascending key.
    #[inline]
    pub fn value(self) -> f32 {
        f32::from_bits((self.0 >> 32) as u32)
    }
}
