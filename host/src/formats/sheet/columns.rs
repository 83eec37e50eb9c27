//! What a header means, whatever its case, spacing, punctuation and unit.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sheet {
    Clients,
    Depots,
    Vehicles,
}

impl Sheet {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Clients => "clients",
            Self::Depots => "depots",
            Self::Vehicles => "vehicles",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Id,
    X,
    Y,
    Lat,
    Lon,
    Opens,
    Closes,
    /// Both ends in one cell.
    Window,
    Delivery,
    Pickup,
    Service,
    OpeningCost,
    Capacity,
    Preset,
    FixedCost,
    Count,
    MaxDuration,
    /// In the order of the problem file's `engine`.
    Engine(u8),
}

/// A unit's spellings, and its size in kg, seconds or km.
type Units = &'static [(&'static str, f64)];
const MASS: Units = &[
    ("kg kgs kilo kilos kilograms", 1.0),
    ("t tonne tonnes", 1000.0),
    ("lb lbs pounds", 0.453_592_37),
    ("g grams", 0.001),
];
const TIME: Units = &[
    ("s sec secs seconds", 1.0),
    ("min mins minutes", 60.0),
    ("h hr hrs hours", 3600.0),
];
const MOMENT: Units = &[
    ("s sec secs seconds", 1.0),
    ("min mins minutes", 60.0),
    ("h", 3600.0),
];
const LENGTH: Units = &[("km", 1.0), ("m", 0.001)];
/// Suffixes that say nothing about size.
const PLAIN: &str = "eur usd gbp cny rmb deg degrees wgs84 hhmm hhmmss time at";

/// Each field's names, the best first.
type Names = &'static [(Field, &'static str, Units)];
const SITE: Names = &[
    (Field::X, "x xcoord xcoordinate", LENGTH),
    (Field::Y, "y ycoord ycoordinate", LENGTH),
    (Field::Lat, "lat latitude", &[]),
    (Field::Lon, "lon lng long longitude", &[]),
    (
        Field::Opens,
        "opens open opening from openfrom earliest start ready windowstart windowopens windowopen windowfrom twstart timewindowstart",
        MOMENT,
    ),
    (
        Field::Closes,
        "closes close closing to until openuntil latest end due duedate windowend windowcloses windowclose windowto twend timewindowend",
        MOMENT,
    ),
    (
        Field::Window,
        "window timewindow hours openinghours",
        MOMENT,
    ),
];
const CLIENT: Names = &[
    (
        Field::Id,
        "id clientid customerid stopid orderid name client customer clientname customername stop order",
        &[],
    ),
    (
        Field::Delivery,
        "delivery deliveries deliver demand weight deliveryweight dropoff drop load quantity qty",
        MASS,
    ),
    (
        Field::Pickup,
        "pickup pickups pickupweight collection collect return returns",
        MASS,
    ),
    (
        Field::Service,
        "service servicetime serviceduration stoptime dwell dwelltime duration unloading",
        TIME,
    ),
];
const DEPOT: Names = &[
    (
        Field::Id,
        "id depotid name depot depotname warehouse site",
        &[],
    ),
    (
        Field::OpeningCost,
        "openingcost cost fixedcost dailycost rent",
        &[],
    ),
    (Field::Capacity, "capacity cap", MASS),
];
const VEHICLE: Names = &[
    (
        Field::Id,
        "id vehicleid name vehicletype type vehicle truck",
        &[],
    ),
    (Field::Preset, "preset class", &[]),
    (Field::Capacity, "capacity payload cap maxload", MASS),
    (Field::FixedCost, "fixedcost cost dailycost", &[]),
    (Field::Count, "count number quantity qty available", &[]),
    (
        Field::MaxDuration,
        "maxduration shift maxshift shiftlength",
        TIME,
    ),
    (Field::Engine(0), "curb curbweight kerb kerbweight", MASS),
    (Field::Engine(1), "friction", &[]),
    (Field::Engine(2), "speedrps", &[]),
    (Field::Engine(3), "displacementl displacement", &[]),
    (Field::Engine(4), "drag", &[]),
    (Field::Engine(5), "frontalaream2 frontalarea", &[]),
    (Field::Engine(6), "drivetrainefficiency", &[]),
    (Field::Engine(7), "engineefficiency", &[]),
    (Field::Engine(8), "rollingresistance", &[]),
    (Field::Engine(9), "accessorykw", &[]),
];

#[derive(Clone, Copy)]
pub(super) struct Meaning {
    pub field: Field,
    /// The size of the unit, if the header names one.
    pub unit: Option<f64>,
    /// Which of the field's names it used; 0 is the JSON key's.
    pub rank: usize,
}

fn names(sheet: Sheet) -> impl Iterator<Item = &'static (Field, &'static str, Units)> {
    let (own, shared): (Names, Names) = match sheet {
        Sheet::Clients => (CLIENT, SITE),
        Sheet::Depots => (DEPOT, SITE),
        Sheet::Vehicles => (VEHICLE, &[]),
    };
    own.iter().chain(shared)
}

fn bare(header: &str) -> String {
    header
        .chars()
        .take(80)
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

pub(super) fn meaning(header: &str, sheet: Sheet) -> Option<Meaning> {
    let header = bare(header);
    let spellings = names(sheet).flat_map(|&(field, names, units)| {
        names
            .split(' ')
            .enumerate()
            .map(move |(rank, name)| (field, rank, name, units))
    });
    let matches = spellings.filter_map(|(field, rank, name, units)| {
        let suffix = header.strip_prefix(name)?;
        let unit = |suffix: &str| {
            units
                .iter()
                .find(|(spellings, _)| spellings.split(' ').any(|spelling| spelling == suffix))
                .map(|&(_, size)| size)
        };
        let unit = unit(suffix).or_else(|| unit(suffix.strip_prefix("in")?));
        let plain = suffix.is_empty()
            || (field != Field::Id
                && PLAIN.split(' ').any(|word| word == suffix)
                && (suffix != "time" || units == MOMENT));
        (plain || unit.is_some()).then_some((name.len(), Meaning { field, unit, rank }))
    });
    // "opens" is a name of its own, not "open" in seconds.
    matches
        .max_by_key(|&(length, _)| length)
        .map(|(_, meaning)| meaning)
}

/// The known name that an unknown header is very like.
pub(super) fn likely(header: &str, sheet: Sheet) -> Option<&'static str> {
    let header = bare(header);
    let like = |name: &&str| name.len() > 3 && strsim::jaro_winkler(&header, name) > 0.88;
    names(sheet)
        .find(|(_, names, _)| names.split(' ').any(|name| like(&name)))
        .and_then(|(_, names, _)| names.split(' ').next())
}
