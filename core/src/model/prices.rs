//! What things cost, and what a plan spends on them.

/// What each unit costs. All default to 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Prices {
    /// Per litre burnt.
    pub fuel_per_l: f64,
    /// Per kg of CO2 emitted.
    pub co2_per_kg: f64,
    /// Per minute spent waiting for a window to open.
    pub wait_per_min: f64,
    /// Per km driven.
    pub distance_per_km: f64,
    /// Per minute from departure to return.
    pub duration_per_min: f64,
    /// Per minute of driving.
    pub driving_per_min: f64,
    /// Per minute by which service starts after a client's last window closes.
    pub late_per_min: f64,
    /// Per kWh that an electric truck uses.
    pub electricity_per_kwh: f64,
    /// Per minute of setup and service.
    pub service_per_min: f64,
}

/// Money, by what it is spent on.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Cost {
    /// Opening depots.
    pub depots: f64,
    /// The fixed costs of trucks.
    pub vehicles: f64,
    /// Fuel.
    pub fuel: f64,
    /// CO2.
    pub co2: f64,
    /// Waiting for windows to open.
    pub waiting: f64,
    /// Kilometres.
    pub distance: f64,
    /// Time from departure to return.
    pub duration: f64,
    /// Time at the wheel.
    pub driving: f64,
    /// Starting late.
    pub lateness: f64,
    /// Leaving out optional clients.
    pub skipped: f64,
    /// Electricity.
    pub electricity: f64,
    /// Time at clients.
    pub service: f64,
    /// Tolls.
    pub tolls: f64,
}

impl Cost {
    /// The sum of the parts.
    pub fn total(&self) -> f64 {
        let Self {
            depots,
            vehicles,
            fuel,
            co2,
            waiting,
            distance,
            duration,
            driving,
            lateness,
            skipped,
            electricity,
            service,
            tolls,
        } = self;
        depots
            + vehicles
            + fuel
            + co2
            + waiting
            + distance
            + duration
            + driving
            + lateness
            + skipped
            + electricity
            + service
            + tolls
    }
}
