//! One truck's day.

use core::ffi::{CStr, c_char, c_void};

use greenhaul_core::onboard::TruckDay;
use greenhaul_core::onboard::message::{Event, EventKind, Item, Load, Name, Site, Standing};
use greenhaul_core::protocol::message::{Prices, Refusal, TravelKind, Vehicle};

use crate::{GhStatus, words};

/// With its closing 0.
pub const GH_NAME_BYTES: usize = 41;
const ERROR_BYTES: usize = 161;

/// A truck's day. It lies in the caller's buffer, which must not move, and needs no freeing.
pub struct GhDay {
    day: Result<TruckDay<'static>, Refusal>,
    /// The depots and the stops that have been added, until the day is committed.
    sites: Option<u8>,
    error: [u8; ERROR_BYTES],
}

/// A truck that drives straight lines from one depot. Times are seconds after midnight.
#[repr(C)]
pub struct GhTruck {
    /// How many stops will be added, and how many pickups may follow in the day.
    pub stops: u8,
    pub spare: u8,
    /// Positions are longitude and latitude, and not x and y in km.
    pub globe: bool,
    pub depot: [f64; 2],
    pub speed_kmh: f64,
    pub capacity_kg: f64,
    pub depart_s: f64,
    pub cost_per_km: f64,
    pub cost_per_minute: f64,
}

#[repr(C)]
pub struct GhStop {
    pub name: *const c_char,
    pub at: [f64; 2],
    pub delivery_kg: f64,
    pub pickup_kg: f64,
    pub service_s: f64,
    pub opens_s: f64,
    /// 0 for never.
    pub closes_s: f64,
}

#[repr(C)]
pub struct GhVisit {
    pub name: [c_char; GH_NAME_BYTES],
    pub start_s: u32,
    /// So many reloads come before it.
    pub reloads: u8,
    pub late: bool,
}

/// For `gh_day_apply`. A window takes both values, as does a position; a delay or traffic the first.
#[repr(u32)]
#[expect(dead_code, reason = "C makes them")]
pub enum GhEvent {
    Clock,
    Left,
    Returned,
    Served,
    Failed,
    Cancelled,
    Pickup,
    Window,
    Delay,
    Position,
    Traffic,
}

/// In the order of [`GhEvent`], each with its number of values.
const EVENTS: [(EventKind, usize); 11] = {
    use EventKind::*;
    [
        (Clock, 0),
        (Left, 0),
        (Returned, 0),
        (Served, 0),
        (Failed, 0),
        (Cancelled, 0),
        (Pickup, 0),
        (Window, 2),
        (Delay, 1),
        (Position, 2),
        (Traffic, 1),
    ]
};

unsafe fn text<'t>(text: *const c_char) -> Option<&'t str> {
    // SAFETY: it ends with a 0.
    if text.is_null() {
        Some("")
    } else {
        unsafe { CStr::from_ptr(text) }.to_str().ok()
    }
}

unsafe fn name(name: *const c_char) -> Option<Name> {
    // SAFETY: as for `text`.
    Name::try_from(unsafe { text(name) }?).ok()
}

unsafe fn item(json: *const c_char) -> Option<Item> {
    // SAFETY: as for `text`.
    greenhaul_core::protocol::frame::parse_item(unsafe { text(json) }?.as_bytes())
}

impl GhDay {
    unsafe fn begin(
        buffer: *mut c_void,
        bytes: usize,
        load: &Load,
        handle: *mut *mut Self,
    ) -> GhStatus {
        // SAFETY: the caller's rule.
        let (Some(words), Some(handle)) = (unsafe { (words(buffer, bytes), handle.as_mut()) })
        else {
            return GhStatus::Invalid;
        };
        *handle = core::ptr::null_mut();
        let Some((own, memory)) = words.split_at_mut_checked(size_of::<Self>().div_ceil(8)) else {
            return GhStatus::Limit;
        };
        const { assert!(align_of::<Self>() <= align_of::<u64>()) };
        *handle = own.as_mut_ptr().cast();
        // SAFETY: those words are large enough and aligned for it, and nothing else has them.
        unsafe {
            handle.write(Self {
                day: TruckDay::new(load, memory),
                sites: Some(load.depots),
                error: [0; ERROR_BYTES],
            });
            Self::with(*handle, |_, _| Some(Ok(())))
        }
    }

    /// Does `work`, which returns `None` for an argument that cannot be read, and keeps the words of any refusal.
    unsafe fn with(
        handle: *mut Self,
        work: impl FnOnce(&mut TruckDay, &mut Option<u8>) -> Option<Result<(), Refusal>>,
    ) -> GhStatus {
        // SAFETY: it is null, or comes from `begin`.
        let Some(Self { day, sites, error }) = (unsafe { handle.as_mut() }) else {
            return GhStatus::Invalid;
        };
        let outcome = day
            .as_mut()
            .map_or_else(|refusal| Some(Err(refusal.clone())), |day| work(day, sites));
        let (status, words) = match &outcome {
            Some(Ok(())) => (GhStatus::Ok, ""),
            Some(Err(refusal)) => (refusal.code.into(), refusal.text.as_str()),
            None => (
                GhStatus::Invalid,
                "an argument is null, too long or not understood",
            ),
        };
        *error = [0; ERROR_BYTES];
        error[..words.len()].copy_from_slice(words.as_bytes());
        status
    }
}

/// Begins a day in `buffer`, and sets `day`. Add its stops in the planned order, and commit it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gh_day_begin(
    buffer: *mut c_void,
    bytes: usize,
    truck: *const GhTruck,
    day: *mut *mut GhDay,
) -> GhStatus {
    // SAFETY: the caller's rule.
    let Some(truck) = (unsafe { truck.as_ref() }) else {
        return GhStatus::Invalid;
    };
    let (mut load, mut prices, mut vehicle, mut depot) = (
        Load::default(),
        Prices::default(),
        Vehicle::default(),
        Site::default(),
    );
    (load.depots, load.stops, load.spare, load.kmh, load.depart) =
        (1, truck.stops, truck.spare, truck.speed_kmh, truck.depart_s);
    load.travel = if truck.globe {
        TravelKind::Globe
    } else {
        TravelKind::Plane
    };
    (prices.per_km, prices.per_min, vehicle.kg, depot.at) = (
        truck.cost_per_km,
        truck.cost_per_minute,
        truck.capacity_kg,
        truck.depot,
    );
    // SAFETY: the caller's rule, and `begin` has set the handle if it succeeds.
    unsafe {
        match GhDay::begin(buffer, bytes, &load, day) {
            GhStatus::Ok => GhDay::with(*day, |day, _| {
                Some(
                    [
                        Item::Prices(prices),
                        Item::Vehicle(vehicle),
                        Item::Site(depot),
                    ]
                    .iter()
                    .try_for_each(|item| day.add(item)),
                )
            }),
            status => status,
        }
    }
}

/// Begins a day with any kind of travel from a `load` item in JSON. Add all its other items with `gh_day_add_item`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gh_day_begin_item(
    buffer: *mut c_void,
    bytes: usize,
    load: *const c_char,
    day: *mut *mut GhDay,
) -> GhStatus {
    // SAFETY: the caller's rule.
    unsafe {
        match item(load) {
            Some(Item::Load(load)) => GhDay::begin(buffer, bytes, &load, day),
            _ => GhStatus::Invalid,
        }
    }
}

/// Adds a stop of the morning. After the commit it describes a new pickup, which `GH_EVENT_PICKUP` then opens.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gh_day_add_stop(day: *mut GhDay, stop: *const GhStop) -> GhStatus {
    // SAFETY: the caller's rule.
    unsafe {
        GhDay::with(day, |day, sites| {
            let (stop, mut site) = (stop.as_ref()?, Site::default());
            (site.name, site.at, site.delivery, site.pickup, site.service) = (
                name(stop.name)?,
                stop.at,
                stop.delivery_kg,
                stop.pickup_kg,
                stop.service_s,
            );
            site.windows = [stop.opens_s]
                .into_iter()
                .chain((stop.closes_s != 0.0).then_some(stop.closes_s))
                .collect();
            let Some(count) = sites else {
                return Some(day.add(&Item::NewSite(site)));
            };
            site.i = *count;
            Some(day.add(&Item::Site(site)).map(|()| *count += 1))
        })
    }
}

/// Adds any item of the protocol in JSON, such as `{"rules":{"breaks":[1800,41400,48600]}}`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gh_day_add_item(day: *mut GhDay, json: *const c_char) -> GhStatus {
    // SAFETY: the caller's rule.
    unsafe {
        GhDay::with(day, |day, sites| {
            let item = item(json)?;
            Some(day.add(&item).map(|()| match item {
                Item::Site(site) => *sites = sites.map(|count| count.max(site.i + 1)),
                Item::Commit => *sites = None,
                _ => {}
            }))
        })
    }
}

/// Checks the day, and times it in the order given.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gh_day_commit(day: *mut GhDay) -> GhStatus {
    // SAFETY: the caller's rule.
    unsafe {
        GhDay::with(day, |day, sites| {
            Some(day.add(&Item::Commit).map(|()| *sites = None))
        })
    }
}

/// Takes a `GhEvent`, and times the route again. `stop` is null for one that names none. A repeat does no harm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gh_day_apply(
    day: *mut GhDay,
    at_s: f64,
    event: u32,
    stop: *const c_char,
    first: f64,
    second: f64,
) -> GhStatus {
    // SAFETY: the caller's rule.
    unsafe {
        GhDay::with(day, |day, _| {
            let (&(kind, count), mut event) = (EVENTS.get(event as usize)?, Event::default());
            (event.at, event.kind, event.stop, event.values) = (
                at_s,
                kind,
                name(stop)?,
                [first, second].into_iter().take(count).collect(),
            );
            Some(day.apply(&event).map(drop))
        })
    }
}

/// Searches for a better order for so many iterations, starting from the present one, and takes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gh_day_step(day: *mut GhDay, iterations: u32) -> GhStatus {
    // SAFETY: the caller's rule.
    unsafe {
        GhDay::with(day, |day, _| {
            Some(day.improve(Some(iterations), &mut |_| true))
        })
    }
}

/// Writes the first `capacity` open stops in order, and returns how many the route has.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gh_day_route(
    day: *const GhDay,
    visits: *mut GhVisit,
    capacity: usize,
) -> usize {
    // SAFETY: the caller's rule.
    let Some(GhDay { day: Ok(day), .. }) = (unsafe { day.as_ref() }) else {
        return 0;
    };
    let planned = (0..)
        .map_while(|site| day.schedule().entry(site))
        .filter(|entry| entry.status == Standing::Planned);
    for entry in planned
        .clone()
        .filter(|entry| usize::from(entry.rank) < capacity && !visits.is_null())
    {
        let name = core::array::from_fn(|index| {
            entry
                .name
                .as_bytes()
                .get(index)
                .map_or(0, |&byte| byte as c_char)
        });
        // SAFETY: the caller has room for `capacity` of them.
        unsafe {
            visits.add(usize::from(entry.rank)).write(GhVisit {
                name,
                start_s: entry.start,
                reloads: entry.trip,
                late: entry.late,
            })
        };
    }
    planned.count()
}

/// How many stops are wanted and have no place on the route.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gh_day_unserved(day: *const GhDay) -> usize {
    // SAFETY: the caller's rule.
    let Some(GhDay { day: Ok(day), .. }) = (unsafe { day.as_ref() }) else {
        return 0;
    };
    (0..)
        .map_while(|site| day.schedule().entry(site))
        .filter(|entry| entry.status == Standing::Unserved)
        .count()
}

/// Why the last call failed, in words. It is empty if that succeeded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gh_day_error(day: *const GhDay) -> *const c_char {
    // SAFETY: the caller's rule.
    unsafe { day.as_ref() }.map_or(c"there is no day".as_ptr(), |day| day.error.as_ptr().cast())
}
