//! The legs of a quick walk: their lengths, times and costs, against a truck's allowances.

use crate::model::fleet::VehicleRules;
use crate::model::problem::Problem;
use crate::model::tolerance::{GRACE_KM, GRACE_S};
use crate::route::network::own_tables;
use crate::travel::kind::Travel;
use crate::travel::leg::{Leg, Rates};

/// Adds up a truck's legs.
pub(super) struct Odometer<'o> {
    problem: &'o Problem<'o>,
    /// With a matrix: its distances and durations, and any tolls.
    tables: Option<[&'o [f64]; 2]>,
    tolls: &'o [f64],
    /// If a leg's cost depends on its speed and its load.
    rates: Option<&'o Rates>,
    pace: f64,
    /// At the travel's own speed.
    pub driven: Leg,
    most: Leg,
    /// The tolls, and what `rates` have priced.
    pub money: f64,
}

impl<'o> Odometer<'o> {
    #[inline(always)]
    pub fn new(problem: &'o Problem, rules: &VehicleRules, rates: Option<&'o Rates>) -> Self {
        Self {
            problem,
            tables: own_tables(problem, rules.road_profile),
            tolls: rules
                .tolls
                .and_then(|index| problem.toll_tables().nth(usize::from(index)))
                .unwrap_or_default(),
            rates,
            pace: 1.0 / rules.speed_factor,
            driven: Leg::default(),
            // A missing road is infinite, and so is past these too.
            most: Leg {
                metres: ((rules.max_distance_km + GRACE_KM) * 1000.0).min(f64::MAX),
                seconds: ((rules.max_driving_s + GRACE_S) * rules.speed_factor).min(f64::MAX),
                drag: 0.0,
            },
            money: 0.0,
        }
    }

    /// Returns the time that the leg takes, unless it breaks a rule.
    #[inline(always)]
    pub fn drive(&mut self, [from, to]: [usize; 2], load_kg: f64) -> Option<f64> {
        let (problem, cell) = (self.problem, from * self.problem.sites() + to);
        let (metres, seconds) = match (self.tables, &problem.travel) {
            _ if from == to => return Some(0.0),
            (Some([distances_m, durations_s]), _) => (distances_m[cell], durations_s[cell]),
            (None, Travel::Straight(line)) => {
                let leg = line.leg(problem.position(from), problem.position(to));
                (leg.metres, leg.seconds)
            }
            (None, _) => return None,
        };
        self.driven.metres += metres;
        self.driven.seconds += seconds;
        self.money += self.tolls.get(cell).copied().unwrap_or(0.0);
        if let Some(rates) = self.rates {
            self.money += rates.of(&Leg::steady(metres, seconds), load_kg);
        }
        (self.driven.metres <= self.most.metres && self.driven.seconds <= self.most.seconds)
            .then_some(seconds * self.pace)
    }
}
