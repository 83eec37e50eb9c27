//! Tiny problems with rush hours and batteries against enumeration, which shares only the fuel formula with the product.

use greenhaul_core::{Fuel, Leg, Preset};
use serde_json::{Value, json};

use crate::support::*;

const CLIENTS: usize = 4;
const CLOSES_S: f64 = 14_400.0;

fn tiny(dice: &mut Dice) -> Value {
    let mut client = |index: usize| {
        let (opens, mut client) = (
            dice.roll(0, 80) * 60,
            json!({"id": format!("c{index}"), "x": dice.roll(0, 20), "y": dice.roll(0, 20), "delivery_kg": dice.roll(1, 6) * 100, "service_s": dice.roll(0, 10) * 60}),
        );
        if dice.percent(50) {
            client["window"] = json!([opens, opens + dice.roll(20, 90) * 60]);
        }
        client
    };
    let mut given = plane((0..CLIENTS).map(&mut client).collect());
    let mut period = |hour: usize| json!({"from": hour * 3600 + dice.roll(0, 59) * 60, "factor": ([0.4, 0.7, 1.0, 1.3][dice.roll(0, 3)])});
    given["travel"]["speed_profile"] = (0..3).map(&mut period).collect();
    (given["depots"][0]["window"], given["grid_co2_kg_per_kwh"]) = (json!([0, CLOSES_S]), json!(0));
    given["prices"] = json!({"fuel_per_l": 2, "electricity_per_kwh": 0.2, "duration_per_min": dice.roll(0, 2) as f64 / 5.0});
    given["vehicle_types"] = json!([
        {"id": "diesel", "preset": "van", "fixed_cost": 10, "count": 1, "max_duration_s": dice.roll(80, 200) * 60},
        {"id": "electric", "preset": "electric-van", "fixed_cost": 10, "count": 1, "battery_kwh": dice.roll(8, 25)},
    ]);
    given
}

/// The cost of a type's route that leaves then, if it keeps the rules.
fn cost(given: &Value, is_electric: bool, stops: &[usize], depart_s: f64) -> Option<f64> {
    let (preset, fuel, price) = if is_electric {
        (Preset::ElectricVan, Fuel::electricity(0.0), 0.2)
    } else {
        (Preset::Van, Fuel::DIESEL, 2.0)
    };
    let (vehicle, rules, periods) = (
        preset.vehicle_type(),
        &given["vehicle_types"][usize::from(is_electric)],
        items(&given["travel"]["speed_profile"]),
    );
    let clients = stops.iter().map(|&client| &given["clients"][client]);
    let mut kg = Some(
        clients
            .clone()
            .map(|client| number(&client["delivery_kg"]))
            .sum::<f64>(),
    )
    .filter(|&kg| kg <= vehicle.capacity_kg)?;
    let (mut at, mut now_s, mut used) = (&given["depots"][0], depart_s, 0.0);
    for site in clients.chain([&given["depots"][0]]) {
        let mut metres = 1000.0
            * (number(&at["x"]) - number(&site["x"])).hypot(number(&at["y"]) - number(&site["y"]));
        while metres > 1e-9 {
            let next = periods.partition_point(|period| number(&period["from"]) <= now_s);
            let speed = periods[..next]
                .last()
                .map_or(1.0, |period| number(&period["factor"]))
                * 60.0
                / 3.6;
            let until_s = periods
                .get(next)
                .map_or(f64::MAX, |period| number(&period["from"]))
                .min(now_s + metres / speed);
            used += vehicle.engine?.litres(
                &fuel,
                &Leg::steady((until_s - now_s) * speed, until_s - now_s),
                kg,
            );
            (metres, now_s) = (metres - (until_s - now_s) * speed, until_s);
        }
        site["window"][1]
            .as_f64()
            .is_none_or(|closes| now_s <= closes)
            .then_some(())?;
        now_s = now_s.max(number(&site["window"][0])) + number(&site["service_s"]);
        (at, kg) = (site, kg - number(&site["delivery_kg"]));
    }
    let keeps = |key: &str, found: f64| rules[key].as_f64().is_none_or(|most| found <= most);
    (keeps("battery_kwh", used) && keeps("max_duration_s", now_s - depart_s)).then(|| {
        10.0 + used * price
            + (now_s - depart_s) / 60.0 * number(&given["prices"]["duration_per_min"])
    })
}

/// Lowers `least`, by set of clients, for every route that begins with `stops`. It tries a departure every two minutes.
fn enumerate(given: &Value, is_electric: bool, stops: &mut Vec<usize>, least: &mut [f64]) {
    for client in 0..CLIENTS {
        if stops.contains(&client) {
            continue;
        }
        stops.push(client);
        let costs = (0..CLOSES_S as usize)
            .step_by(120)
            .filter_map(|depart_s| cost(given, is_electric, stops, depart_s as f64));
        let set: usize = stops.iter().map(|client| 1 << client).sum();
        least[set] = costs.fold(least[set], f64::min);
        enumerate(given, is_electric, stops, least);
        stops.pop();
    }
}

#[test]
fn no_enumerated_plan_serves_more_or_costs_less() {
    for seed in 0..seeds("ENERGY_SEEDS", 60) {
        let given = tiny(&mut Dice::new(seed));
        let [diesel, electric] = [false, true].map(|is_electric| {
            let mut least = [f64::INFINITY; 1 << CLIENTS];
            least[0] = 0.0;
            enumerate(&given, is_electric, &mut Vec::new(), &mut least);
            least
        });
        let pairs = (0..1usize << CLIENTS)
            .flat_map(|a| (0..1 << CLIENTS).map(move |b| (a, b)))
            .filter(|(a, b)| a & b == 0);
        let scores = pairs
            .map(|(a, b)| {
                (
                    CLIENTS - (a | b).count_ones() as usize,
                    diesel[a] + electric[b],
                )
            })
            .filter(|score| score.1.is_finite());
        let best = scores.reduce(|a, b| if b < a { b } else { a }).unwrap();
        let plan = greenhaul::solve(&problem(&given), &counted(1000)).unwrap();
        assert!(
            (plan.unserved.len(), plan.cost.total - 1e-3) <= best,
            "seed {seed}: {} and {} against {best:?} in {given}",
            plan.unserved.len(),
            plan.cost.total
        );
    }
}
