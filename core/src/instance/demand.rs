//! Goods that leave a depot or go to one, and the depots that a route's goods count against.

use core::ops::{Add, Sub};

use bytemuck::{Pod, Zeroable};

use crate::units::{DepotId, Load};

/// Goods that leave a depot, and goods that go to one.
#[derive(Clone, Copy, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Demand {
    pub delivery: Load,
    pub pickup: Load,
}

impl Demand {
    /// The larger of the delivery and the pickup.
    #[inline(always)]
    pub fn size(self) -> Load {
        self.delivery.max(self.pickup)
    }
}

impl Add for Demand {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            delivery: self.delivery + other.delivery,
            pickup: self.pickup + other.pickup,
        }
    }
}

impl Sub for Demand {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            delivery: self.delivery - other.delivery,
            pickup: self.pickup - other.pickup,
        }
    }
}

/// Where a route starts and ends.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct RouteDepots {
    pub start: DepotId,
    /// The same as `start` if the route ends at no other.
    end: DepotId,
    /// 1 if pickups may be brought to `start`.
    collects_for_start: u8,
}

impl RouteDepots {
    /// A truck that reloads brings pickups to both of its depots. The search does not know which go
    /// where, so to be safe it counts them all against each.
    pub fn new(start: DepotId, end: Option<DepotId>, reloads: bool) -> Self {
        Self {
            start,
            end: end.unwrap_or(start),
            collects_for_start: u8::from(reloads || end == Some(start)),
        }
    }

    #[inline(always)]
    pub fn other_end(self) -> Option<DepotId> {
        (self.end != self.start).then_some(self.end)
    }

    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = DepotId> {
        core::iter::once(self.start).chain(self.other_end())
    }

    /// What counts against the start, and against any other end.
    #[inline(always)]
    pub fn split(self, demand: Demand) -> (Demand, Option<(DepotId, Demand)>) {
        let pickup = if self.collects_for_start != 0 {
            demand.pickup
        } else {
            Load::ZERO
        };
        (
            Demand { pickup, ..demand },
            self.other_end().map(|end| {
                (
                    end,
                    Demand {
                        delivery: Load::ZERO,
                        ..demand
                    },
                )
            }),
        )
    }
}
