//! What stands in for all that the sheets and the settings leave out.

use crate::domain::problem::{Prices, ProblemFile, Travel, paper_fleet};
use crate::words::quoted;

/// `has_vehicles` if they come from a sheet, and `has_matrix` if travel will come from one.
pub(super) fn assume(
    file: &mut ProblemFile,
    [has_vehicles, has_matrix]: [bool; 2],
    defaults: &mut Vec<String>,
) {
    if file.vehicle_types.is_empty() && !has_vehicles {
        file.vehicle_types = paper_fleet();
        defaults.push("vehicles: any number of L1 (4000 kg), L2 (7500 kg) and M (12500 kg), at 38, 44 and 54 a route; set with --vehicles".into());
    }
    if file.prices.is_none() {
        file.prices = Some(Prices {
            fuel_per_l: 1.7,
            co2_per_kg: 0.08,
            duration_per_min: 0.4,
            ..Prices::default()
        });
        defaults.push("prices: 1.70 a litre, 0.08 a kg of CO2, 0.40 a minute of driver time; set with --settings".into());
    }
    let prices = file.prices.clone().unwrap_or_default();
    for vehicle in file
        .vehicle_types
        .iter_mut()
        .filter(|_| prices.fuel_per_l + prices.co2_per_kg > 0.0 && has_vehicles)
    {
        if let Some(preset) = vehicle.preset_of_size() {
            vehicle.preset = Some(preset);
            defaults.push(format!(
                "engine of {}: that of preset {}, by its capacity; set with a preset column",
                quoted(&vehicle.id),
                preset.name()
            ));
        }
    }
    if file.travel.is_none() && !has_matrix {
        file.travel = Some(
            Travel {
                detour_factor: Some(1.3),
                ..Travel::straight(40.0)
            }
            .into(),
        );
        defaults.push(
            "travel: straight lines × 1.3 at 40 km/h; set with --router, --matrix or --settings"
                .into(),
        );
    }
    if file
        .vehicle_types
        .iter()
        .any(|vehicle| vehicle.battery().is_some())
        && file.grid_co2_kg_per_kwh.is_none()
    {
        let price = &mut file.prices.get_or_insert_default().electricity_per_kwh;
        if *price == 0.0 {
            *price = 0.25;
        }
        defaults.push(format!(
            "electricity: {price:.2} and 0.3 kg of CO2 a kWh; set with --settings"
        ));
        file.grid_co2_kg_per_kwh = Some(0.3);
    }
    if file.fuel.is_none() {
        defaults.push("fuel: diesel, 2.68 kg of CO2 a litre; set with --settings".into());
    }
    if file.departure.is_none() {
        defaults.push("departure: flexible, so that trucks wait least; set with --settings".into());
    }
}
