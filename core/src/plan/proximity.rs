//! What is near what. Rough, and used only to decide where to look.
//!
//! Each list is made when first asked for, so no step of the search takes long.

use bytemuck::{Pod, Zeroable};

use super::instance::Instance;
use crate::arena::Arena;
use crate::{Leg, Travel};

/// The seconds that a missing road counts as.
const FAR: f32 = 1e12;

/// A site in seconds: of driving for its position, and of the day for its window.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Spot {
    x: f32,
    y: f32,
    opens: f32,
    closes: f32,
    service: f32,
}

pub(crate) struct Proximity<'a> {
    spots: &'a [Spot],
    durations_s: Option<&'a [f64]>,
    depots: usize,
    width: usize,
    neighbours: &'a mut [u16],
    homes: &'a mut [u8],
    /// Bit 0: the neighbours are listed. Bit 1: the depots are.
    known: &'a mut [u8],
    keys: &'a mut [u64],
    /// A second of waiting, in seconds of driving.
    patience: f32,
    timed: bool,
    /// The cost of a second of driving.
    pub rate: f32,
}

impl<'a> Proximity<'a> {
    pub fn new(instance: &Instance<'a>, width: usize, arena: &mut Arena<'a>) -> Self {
        let problem = &instance.problem;
        let origin = problem.depots[0].position;
        let (kmh, km_per_unit) = match problem.travel {
            Travel::Straight(line) if line.geographic => {
                let degree = 111.2 * line.detour_factor;
                (
                    line.speed_kmh,
                    [degree * libm::cos(origin[1].to_radians()), degree],
                )
            }
            Travel::Straight(line) => (line.speed_kmh, [line.detour_factor; 2]),
            // A street grid is 4/π times as long as the straight line, on average.
            Travel::Zones { speed_kmh, zones } => (
                (speed_kmh + zones.iter().map(|zone| zone.speed_kmh).sum::<f64>())
                    / (zones.len() + 1) as f64,
                [1.27; 2],
            ),
            Travel::Matrix {
                distances_m,
                durations_s,
            } => (typical_kmh(distances_m, durations_s), [0.0; 2]),
        };
        let wraps = matches!(problem.travel, Travel::Straight(line) if line.geographic);
        let spots = arena.take_with(problem.sites(), |index| {
            let (site, at) = (&instance.sites[index], problem.position(index));
            let [x, y] = [0, 1].map(|axis| {
                let offset = at[axis] - origin[axis];
                let offset = if wraps && offset.abs() > 180.0 {
                    offset - 360.0 * offset.signum()
                } else {
                    offset
                };
                (offset * km_per_unit[axis] * 3600.0 / kmh) as f32
            });
            let [opens, closes, service] =
                [site.opens, site.closes, site.service].map(|t| instance.time.unscale(t) as f32);
            Spot {
                x,
                y,
                opens,
                closes,
                service,
            }
        });
        let (rates, load_kg) = Instance::reference(problem);
        let rate = rates.of(&Leg::steady(kmh / 3.6, 1.0), load_kg) as f32;
        let wait_price =
            ((problem.prices.wait_per_min + problem.prices.duration_per_min) / 60.0) as f32;
        let (clients, depots) = (problem.clients.len(), instance.depots);
        let width = width.min(clients.saturating_sub(1));
        Self {
            spots,
            durations_s: match problem.travel {
                Travel::Matrix { durations_s, .. } => Some(durations_s),
                _ => None,
            },
            depots,
            width,
            neighbours: arena.take(clients * width),
            homes: arena.take(clients * depots),
            known: arena.take(clients),
            keys: arena.take(clients.max(depots)),
            patience: (wait_price / rate.max(1e-20)).min(1.0),
            timed: instance.timed,
            rate,
        }
    }

    /// Roughly the seconds of driving between two sites, either way.
    #[inline]
    pub fn seconds(&self, a: usize, b: usize) -> f32 {
        if let Some(durations) = self.durations_s {
            let sites = self.spots.len();
            return (durations[a * sites + b] as f32)
                .min(durations[b * sites + a] as f32)
                .min(FAR);
        }
        let (a, b) = (&self.spots[a], &self.spots[b]);
        root((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y))
    }

    /// Lists the client's neighbours and depots, if that has not been done.
    #[inline]
    pub fn learn(&mut self, client: usize) {
        if self.known[client - self.depots] & 1 == 0 {
            self.list_neighbours(client);
            self.learn_depots(client);
        }
    }

    #[inline]
    pub fn learn_depots(&mut self, client: usize) {
        if self.known[client - self.depots] & 2 == 0 {
            self.list_depots(client);
        }
    }

    /// The clients that would best come just before or after a [learnt](Self::learn) one, best first.
    #[inline]
    pub fn neighbours(&self, client: usize) -> &[u16] {
        &self.neighbours[(client - self.depots) * self.width..][..self.width]
    }

    /// Every depot, nearest to a learnt client first.
    #[inline]
    pub fn homes(&self, client: usize) -> &[u8] {
        &self.homes[(client - self.depots) * self.depots..][..self.depots]
    }

    #[cold]
    fn list_neighbours(&mut self, client: usize) {
        let here = self.spots[client];
        let (mut count, mut cutoff) = (0, f32::INFINITY);
        let room = self.keys.len().min(4 * self.width);
        for other in (self.depots..self.spots.len()).filter(|&other| other != client) {
            let mut gap = self.seconds(client, other);
            if gap > cutoff {
                continue;
            }
            if self.timed {
                let there = &self.spots[other];
                gap += self
                    .misfit(&here, there, gap)
                    .min(self.misfit(there, &here, gap));
            }
            self.keys[count] = key(gap, other);
            count += 1;
            // Keeping only the best so far lets most of a large problem be skipped on distance alone.
            if count == room && count > self.width {
                let (_, worst, _) = self.keys[..count].select_nth_unstable(self.width - 1);
                (cutoff, count) = (f32::from_bits((*worst >> 32) as u32), self.width);
            }
        }
        self.keys[..count].sort_unstable();
        let row = &mut self.neighbours[(client - self.depots) * self.width..][..self.width];
        for (neighbour, &key) in row.iter_mut().zip(self.keys.iter()) {
            *neighbour = key as u16;
        }
        self.known[client - self.depots] |= 1;
    }

    /// The least waiting and lateness if `b` follows `a`.
    fn misfit(&self, a: &Spot, b: &Spot, drive: f32) -> f32 {
        let wait = (b.opens - drive - a.service - a.closes).max(0.0);
        let late = (a.opens + a.service + drive - b.closes).max(0.0);
        self.patience * wait + late
    }

    #[cold]
    fn list_depots(&mut self, client: usize) {
        for depot in 0..self.depots {
            self.keys[depot] = key(self.seconds(client, depot), depot);
        }
        self.keys[..self.depots].sort_unstable();
        let row = &mut self.homes[(client - self.depots) * self.depots..][..self.depots];
        for (home, &key) in row.iter_mut().zip(self.keys.iter()) {
            *home = key as u8;
        }
        self.known[client - self.depots] |= 2;
    }
}

/// Orders by a non-negative value, then by index.
#[inline]
pub(crate) fn key(value: f32, index: usize) -> u64 {
    u64::from(value.abs().to_bits()) << 32 | index as u64
}

/// A square root good to 0.001%. `libm`'s runs in software on a Cortex-M.
#[inline]
fn root(square: f32) -> f32 {
    let mut inverse = f32::from_bits(0x5f37_5a86 - (square.to_bits() >> 1));
    inverse *= 1.5 - 0.5 * square * inverse * inverse;
    inverse *= 1.5 - 0.5 * square * inverse * inverse;
    square * inverse
}

fn typical_kmh(distances_m: &[f64], durations_s: &[f64]) -> f64 {
    let roads = distances_m
        .iter()
        .zip(durations_s)
        .step_by((distances_m.len() / 4096) | 1);
    let (metres, seconds) = roads
        .filter(|(metres, seconds)| metres.is_finite() && seconds.is_finite())
        .fold((0.0, 0.0), |sum, road| (sum.0 + road.0, sum.1 + road.1));
    if metres > 0.0 && seconds > 0.0 {
        metres / seconds * 3.6
    } else {
        50.0
    }
}
