//! What a header means, whatever its language, case, spacing, punctuation and unit.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::vocabulary::{self, Names, PREFIXES, SUFFIXES, Units, has};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sheet {
    Clients,
    Depots,
    Vehicles,
}

impl Sheet {
    pub const ALL: [Self; 3] = [Self::Clients, Self::Depots, Self::Vehicles];

    pub fn noun(self) -> &'static str {
        ["clients", "depots", "vehicles"][self as usize]
    }

    /// Whether a name, such as a tab's, says that it has these.
    pub fn is_named(self, name: &str) -> bool {
        let list = [
            vocabulary::FOR_CLIENTS,
            vocabulary::FOR_DEPOTS,
            vocabulary::FOR_VEHICLES,
        ][self as usize];
        words(name)
            .iter()
            .any(|word| has(list, word.trim_end_matches(|c: char| c.is_ascii_digit())))
    }

    fn names(self) -> impl Iterator<Item = &'static (Field, &'static str, Units, &'static str)> {
        let (own, shared): (Names, Names) = match self {
            Self::Clients => (vocabulary::CLIENT, vocabulary::SITE),
            Self::Depots => (vocabulary::DEPOT, vocabulary::SITE),
            Self::Vehicles => (vocabulary::VEHICLE, &[]),
        };
        own.iter().chain(shared)
    }

    pub fn keys(self) -> impl Iterator<Item = &'static str> {
        self.names().map(|&(_, key, ..)| key)
    }

    /// The field's key.
    pub fn key(self, field: Field) -> &'static str {
        self.names()
            .find(|entry| entry.0 == field)
            .map_or("", |entry| entry.1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Id,
    Name,
    /// A running number, which names a row only if nothing else does.
    Serial,
    X,
    Y,
    Lat,
    Lon,
    LatLon,
    LonLat,
    /// Of the first or the second window; for a vehicle, of its shift or its break.
    Opens(u8),
    Closes(u8),
    /// Both ends in one cell.
    Window(u8),
    /// Street, postcode and town.
    Address(u8),
    Kind,
    IsDepot,
    Delivery,
    Pickup,
    /// A count, which stands in for a weight only if there is no other load.
    Quantity,
    /// Pallets, and m³.
    Unit(u8),
    PickupUnit(u8),
    Service,
    Date,
    Skills,
    Priority,
    SkipCost,
    Release,
    MaxLate,
    Phone,
    Notes,
    OpeningCost,
    Capacity,
    Plate,
    Driver,
    Preset,
    FixedCost,
    PerKm,
    PerHour,
    Count,
    MaxDuration,
    Depot,
    EndDepot,
    OpenEnd,
    Reloads,
    Trips,
    ReloadTime,
    Break,
    RestAfter,
    Rest,
    MaxDistance,
    MaxDriving,
    MaxStops,
    SpeedFactor,
    /// Empty, full, and at what speed.
    Consumption(u8),
    Battery,
    Fuel,
    /// In the order of the problem file's `engine`.
    Engine(u8),
}

/// The names of [`Field::Unit`] in a problem.
pub(super) const UNITS: [&str; 2] = ["pallets", "m3"];

#[derive(Clone, Copy)]
pub(super) struct Meaning {
    pub field: Field,
    pub units: Units,
    /// The one that the header names, and its size.
    pub unit: Option<(&'static str, f64)>,
    /// Lower for a better name; 0 is the JSON key's.
    pub rank: usize,
}

/// Added to a rank for each word of the header that had to be dropped for a match.
const PER_WORD: usize = 100;
const MOST_WORDS: usize = 8;

/// In small letters and without accents.
pub(super) fn words(text: &str) -> Vec<String> {
    let (mut spaced, mut before) = (String::new(), ' ');
    for letter in deunicode::deunicode(
        &text
            .chars()
            .take(80)
            .collect::<String>()
            .replace('°', " ")
            .replace('€', " eur"),
    )
    .chars()
    {
        spaced.extend((letter.is_uppercase() && before.is_lowercase()).then_some(' '));
        spaced.push(letter.to_ascii_lowercase());
        before = letter;
    }
    spaced
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

pub(super) fn bare(text: &str) -> String {
    words(text).concat()
}

pub(super) fn unit(units: Units, word: &str) -> Option<(&'static str, f64)> {
    let (spellings, size) = units.iter().find(|(spellings, _)| has(spellings, word))?;
    Some((spellings.split(' ').next()?, *size))
}

/// By sheet and name. Where two fields share a name, the first has it.
static KNOWN: LazyLock<[HashMap<&'static str, Meaning>; 3]> = LazyLock::new(|| {
    Sheet::ALL.map(|sheet| {
        let mut known = HashMap::new();
        for &(field, _, units, names) in sheet.names() {
            for (rank, name) in names.split(' ').enumerate() {
                known.entry(name).or_insert(Meaning {
                    field,
                    units,
                    unit: None,
                    rank,
                });
            }
        }
        known
    })
});

/// A name, and after it at most a unit and words that say nothing.
fn spelled(words: &[String], sheet: Sheet) -> Option<Meaning> {
    let header = words.concat();
    // The longest name wins: "opens" is a name of its own, not "open" in seconds.
    (1..=header.len()).rev().find_map(|len| {
        let (mut meaning, suffix) = (*KNOWN[sheet as usize].get(&header[..len])?, &header[len..]);
        meaning.unit = unit(meaning.units, suffix).or_else(|| {
            unit(
                meaning.units,
                suffix.strip_prefix("in").or(suffix.strip_prefix("en"))?,
            )
        });
        let is_moment = matches!(
            meaning.field,
            Field::Opens(_) | Field::Closes(_) | Field::Window(_) | Field::Release
        );
        let says_nothing = has(SUFFIXES, suffix)
            && (is_moment || !["time", "zeit", "uhr"].contains(&suffix))
            && !matches!(meaning.field, Field::Id | Field::Name | Field::Serial);
        // A name of one or two letters must be a whole word, or "data" would match "da".
        let is_apart = len > 2 || words[0].len() == len;
        (suffix.is_empty() || (is_apart && (says_nothing || meaning.unit.is_some())))
            .then_some(meaning)
    })
}

pub(super) fn meaning(header: &str, sheet: Sheet) -> Option<Meaning> {
    let words = words(header);
    if words.is_empty() || words.len() > MOST_WORDS {
        return None;
    }
    // A truck's gross weight is not what it can carry.
    if sheet == Sheet::Vehicles
        && words.iter().any(|word| word == "weight")
        && words.iter().any(|word| has("gross total", word))
    {
        return None;
    }
    let is_idle = |word: &String| has(PREFIXES, word) || has(SUFFIXES, word);
    // The fewer words are passed over, the better.
    let mut choices: Vec<u32> = (0..1 << words.len())
        .filter(|left_out| {
            (0..words.len()).all(|index| left_out >> index & 1 == 0 || is_idle(&words[index]))
        })
        .collect();
    choices.sort_by_key(|left_out| left_out.count_ones());
    let without = |left_out: u32| {
        let kept: Vec<String> = words
            .iter()
            .zip(0..)
            .filter(|(_, index)| left_out >> index & 1 == 0)
            .map(|(word, _)| word.clone())
            .collect();
        let meaning = spelled(&kept, sheet)?;
        let drops = |word: &str| {
            words
                .iter()
                .zip(0..)
                .any(|(own, index)| own == word && left_out >> index & 1 == 1)
        };
        let is_other = match meaning.field {
            // "Order date" is not the day of delivery, "pickup time" no weight, and "customer no" no name.
            Field::Date | Field::Serial => left_out != 0,
            Field::Delivery | Field::Pickup | Field::Name => {
                [
                    "time", "heure", "hora", "ora", "zeit", "no", "nr", "n", "number", "numero",
                    "to", "at",
                ]
                .iter()
                .any(|word| drops(word))
                    || (left_out != 0 && kept.iter().all(is_idle))
            }
            _ => {
                left_out != 0
                    && kept.iter().all(is_idle)
                    && !["to", "de"].contains(&kept.concat().as_str())
            }
        };
        (!is_other).then_some(Meaning {
            rank: meaning.rank + PER_WORD * left_out.count_ones() as usize,
            ..meaning
        })
    };
    let only_a_mass = || {
        let weight = [Some(Field::Delivery), None, Some(Field::Capacity)][sheet as usize]?;
        let unit = unit(
            vocabulary::MASS,
            &words
                .iter()
                .filter(|word| !is_idle(word))
                .cloned()
                .collect::<String>(),
        )
        .filter(|(name, _)| name.len() > 1)?;
        Some(Meaning {
            field: weight,
            units: vocabulary::MASS,
            unit: Some(unit),
            rank: PER_WORD,
        })
    };
    choices.into_iter().find_map(without).or_else(only_a_mass)
}

/// The field of a key, or of any header that would be understood.
pub(super) fn by_key(key: &str, sheet: Sheet) -> Option<Meaning> {
    let listed = sheet.names().find(|entry| bare(entry.1) == bare(key));
    let in_key = |units| key.rsplit_once('_').and_then(|(_, last)| unit(units, last));
    listed
        .map(|&(field, _, units, _)| Meaning {
            field,
            units,
            unit: in_key(units),
            rank: 0,
        })
        .or_else(|| meaning(key, sheet))
}

/// The field whose name an unknown header is very like.
pub(super) fn likely(header: &str, sheet: Sheet) -> Option<Field> {
    let header = bare(header);
    let is_like = |name: &str| {
        name.len() > 4
            && strsim::damerau_levenshtein(&header, name) <= 1 + usize::from(name.len() > 8)
    };
    sheet
        .names()
        .find(|(.., names)| names.split(' ').any(is_like))
        .map(|&(field, ..)| field)
}
