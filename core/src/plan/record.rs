//! Stored plans: a few bytes for each client and route, flat so that threads can swap them.

use bytemuck::{Pod, Zeroable};

use super::instance::Instance;
use super::routes::Routes;

/// A set of depots.
#[derive(Clone, Copy, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct DepotSet([u32; crate::limits::DEPOTS / 32]);

impl DepotSet {
    #[inline]
    pub fn has(&self, depot: usize) -> bool {
        self.0[depot / 32] >> (depot % 32) & 1 == 1
    }

    pub fn toggle(&mut self, depot: usize) {
        self.0[depot / 32] ^= 1 << (depot % 32);
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Never 0.
    pub fn fingerprint(&self) -> u32 {
        let mix = |hash: u32, word: &u32| (hash.rotate_left(15) ^ word).wrapping_mul(0x9e37_79b1);
        self.0.iter().fold(1, mix).max(1)
    }
}

impl FromIterator<usize> for DepotSet {
    fn from_iter<I: IntoIterator<Item = usize>>(depots: I) -> Self {
        let mut set = Self::default();
        for depot in depots {
            set.0[depot / 32] |= 1 << (depot % 32);
        }
        set
    }
}

/// Serving more comes first, then cost.
#[derive(Clone, Copy, PartialEq, PartialOrd, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Score {
    pub unserved: u64,
    pub cost: f64,
}

impl Score {
    /// Of a record that holds no plan.
    pub const NONE: Self = Self {
        unserved: u64::MAX,
        cost: f64::INFINITY,
    };

    /// Better by more than rounding.
    #[inline]
    pub fn beats(&self, other: &Self) -> bool {
        (self.unserved, self.cost + self.cost.abs() * 1e-9) < (other.unserved, other.cost)
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Header {
    pub score: Score,
    /// The depots that send out routes, and those that are cheap to open.
    pub depots: DepotSet,
    slots: u32,
    sites: u16,
    first_client: u16,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Head {
    first: u16,
    depot: u8,
    vehicle: u8,
}

const HEADER_WORDS: usize = size_of::<Header>() / 8;

/// The words of one record.
pub(crate) fn words(instance: &Instance) -> usize {
    HEADER_WORDS + instance.problem.sites().div_ceil(4) + instance.slots().div_ceil(2)
}

pub(crate) fn header(record: &[u64]) -> &Header {
    bytemuck::from_bytes(bytemuck::cast_slice(&record[..HEADER_WORDS]))
}

pub(crate) fn header_mut(record: &mut [u64]) -> &mut Header {
    bytemuck::from_bytes_mut(bytemuck::cast_slice_mut(&mut record[..HEADER_WORDS]))
}

/// Makes the record an empty plan that any other beats.
pub(crate) fn erase(record: &mut [u64]) {
    *header_mut(record) = Header {
        score: Score::NONE,
        ..Header::zeroed()
    };
}

/// Brings the record up to date, given the slots that changed since it last was.
pub(crate) fn update(
    record: &mut [u64],
    instance: &Instance,
    plan: &Routes,
    score: Score,
    cheap: f64,
    slots: impl Iterator<Item = usize>,
) {
    *header_mut(record) = Header {
        score,
        depots: (0..instance.depots)
            .filter(|&depot| {
                plan.depots[depot].routes > 0 || instance.bases[depot].opening_cost <= cheap
            })
            .collect(),
        slots: u32::from(plan.totals.high),
        sites: plan.links.len() as u16,
        first_client: instance.depots as u16,
    };
    let (next, heads) = record[HEADER_WORDS..].split_at_mut(plan.links.len().div_ceil(4));
    let (next, heads): (&mut [u16], &mut [Head]) = (
        bytemuck::cast_slice_mut(next),
        bytemuck::cast_slice_mut(heads),
    );
    for slot in slots {
        let route = &plan.routes[slot];
        heads[slot] = Head {
            first: route.first,
            depot: route.depot,
            vehicle: route.vehicle,
        };
        for client in plan.stops(slot) {
            next[client] = plan.links[client].next;
        }
    }
}

/// A plan that the search has found. Clients on none of its routes are unserved.
#[derive(Clone, Copy)]
pub struct Outcome<'a>(pub(crate) &'a [u64]);

impl<'a> Outcome<'a> {
    /// The search's own figure, for comparing plans. It is close to the exact cost; when
    /// replanning it covers the rest of the day and the price of changes.
    pub fn cost(&self) -> f64 {
        header(self.0).score.cost
    }

    /// How many clients it visits.
    pub fn served(&self) -> usize {
        self.routes().map(|route| route.stops.count()).sum()
    }

    /// The routes that have stops.
    pub fn routes(&self) -> impl Iterator<Item = Tour<'a>> + Clone + use<'a> {
        let header = header(self.0);
        let (next, heads) = self.0[HEADER_WORDS..].split_at(usize::from(header.sites).div_ceil(4));
        let heads = &bytemuck::cast_slice::<u64, Head>(heads)[..header.slots as usize];
        heads
            .iter()
            .enumerate()
            .filter(|(_, head)| head.first >= header.first_client)
            .map(move |(slot, head)| Tour {
                slot,
                depot: usize::from(head.depot),
                vehicle_type: usize::from(head.vehicle),
                stops: Stops {
                    next: bytemuck::cast_slice(next),
                    site: head.first,
                    first_client: header.first_client,
                },
            })
    }
}

/// One route of an [`Outcome`].
#[derive(Clone)]
#[non_exhaustive]
pub struct Tour<'a> {
    /// When replanning, a slot below the number of trips continues that trip.
    pub slot: usize,
    /// Index of its depot.
    pub depot: usize,
    /// Index of its vehicle type.
    pub vehicle_type: usize,
    /// Indexes of its clients.
    pub stops: Stops<'a>,
}

/// The clients of a [`Tour`], in order.
#[derive(Clone)]
pub struct Stops<'a> {
    next: &'a [u16],
    site: u16,
    first_client: u16,
}

impl Iterator for Stops<'_> {
    type Item = u16;

    fn next(&mut self) -> Option<u16> {
        let client = self.site.checked_sub(self.first_client)?;
        self.site = *self.next.get(usize::from(self.site))?;
        Some(client)
    }
}
