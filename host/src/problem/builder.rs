//! Builds a problem in code, and reads one's parts.

use greenhaul_core::Fuel;

use super::indexed::Problem;
use crate::domain::energy;
use crate::domain::fleet::Shipment;
use crate::domain::keys::Meta;
use crate::domain::problem::{Client, Departure, Depot, Prices, ProblemFile, Travel, VehicleType};
use crate::error::Result;

/// The parts of a problem, not yet validated. They mean what the problem file's keys mean.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProblemBuilder {
    /// How trucks move.
    pub travel: Travel,
    /// What each unit costs (nothing).
    pub prices: Prices,
    /// What the engines burn (diesel).
    pub fuel: Fuel,
    /// What an electric type's kWh emits (none, which only a problem without such types allows).
    pub grid_co2_kg_per_kwh: Option<f64>,
    /// When trucks leave (flexible).
    pub departure: Departure,
    /// The kinds of truck.
    pub vehicle_types: Vec<VehicleType>,
    /// Where routes may start and end.
    pub depots: Vec<Depot>,
    /// Whom to visit.
    pub clients: Vec<Client>,
    /// Goods that go from one client to another (none).
    pub shipments: Vec<Shipment>,
    /// Open at most so many depots (any number).
    pub max_open_depots: Option<u32>,
    /// Plan as if every client's window closed so much earlier (0).
    pub buffer_s: f64,
    /// How late service may start at a client that has no such limit of its own (0).
    pub max_late_s: f64,
    meta: Meta,
}

impl ProblemBuilder {
    /// With no trucks, depots or clients yet.
    pub fn new(travel: Travel) -> Self {
        Self {
            travel,
            prices: Prices::default(),
            fuel: Fuel::DIESEL,
            grid_co2_kg_per_kwh: None,
            departure: Departure::Flexible,
            vehicle_types: Vec::new(),
            depots: Vec::new(),
            clients: Vec::new(),
            shipments: Vec::new(),
            max_open_depots: None,
            buffer_s: 0.0,
            max_late_s: 0.0,
            meta: None,
        }
    }

    /// Validates the parts as a file's would be. `name` is used in messages and reports.
    ///
    /// # Errors
    /// If they are not a valid problem.
    pub fn build(self, name: &str) -> Result<Problem> {
        let Self {
            travel,
            prices,
            fuel,
            grid_co2_kg_per_kwh,
            departure,
            vehicle_types,
            depots,
            clients,
            shipments,
            max_open_depots,
            buffer_s,
            max_late_s,
            meta,
        } = self;
        let file = ProblemFile {
            meta,
            prices: Some(prices),
            fuel: Some(energy::Fuel::spelled(fuel)),
            grid_co2_kg_per_kwh,
            departure: Some(departure),
            travel: Some(travel.into()),
            vehicle_types,
            depots,
            clients: Some(clients),
            shipments,
            max_open_depots,
            buffer_s,
            max_late_s,
            ..ProblemFile::new()
        };
        Problem::new(name, file)
    }
}

impl Problem {
    /// A copy of every part, to read or to change and build again.
    pub fn to_builder(&self) -> ProblemBuilder {
        // Without `..`, so that a new key of the file cannot be lost on the way.
        let ProblemFile {
            schema: _,
            version: _,
            meta,
            prices,
            fuel: _,
            grid_co2_kg_per_kwh,
            departure,
            travel: _,
            vehicle_types,
            depots,
            clients: _,
            shipments,
            max_open_depots,
            buffer_s,
            max_late_s,
        } = &self.file;
        ProblemBuilder {
            travel: self.travel().clone(),
            prices: prices.clone().unwrap_or_default(),
            fuel: self.fuel,
            grid_co2_kg_per_kwh: *grid_co2_kg_per_kwh,
            departure: departure.unwrap_or(Departure::Flexible),
            vehicle_types: vehicle_types.clone(),
            depots: depots.clone(),
            clients: self.clients().to_vec(),
            shipments: shipments.clone(),
            max_open_depots: *max_open_depots,
            buffer_s: *buffer_s,
            max_late_s: *max_late_s,
            meta: meta.clone(),
        }
    }

    /// In the order given.
    pub fn depots(&self) -> &[Depot] {
        &self.file.depots
    }

    /// In the order given.
    pub fn clients(&self) -> &[Client] {
        self.file.clients()
    }

    /// The client that a plan's stop names.
    pub fn client(&self, id: &str) -> Option<&Client> {
        self.client_index
            .get(id)
            .map(|&index| &self.clients()[index])
    }

    /// In the order given.
    pub fn vehicle_types(&self) -> &[VehicleType] {
        &self.file.vehicle_types
    }

    /// In the order given.
    pub fn shipments(&self) -> &[Shipment] {
        &self.file.shipments
    }

    /// How trucks move.
    pub fn travel(&self) -> &Travel {
        self.file
            .travel
            .as_ref()
            .expect("a valid problem has travel")
    }
}
