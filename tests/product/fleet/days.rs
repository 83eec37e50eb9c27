//! The cheapest timing of one truck's day, by trying every departure and break on the grid of ticks.
//!
//! Every rule bounds a difference of two times by whole ticks, so the grid holds an optimum.

use std::collections::HashMap;

use super::mixtures::LAST_OPENING;

pub type Ticks = usize;
pub const NEVER: Ticks = 1 << 20;

/// What a leg leads to.
pub enum Goal<'g> {
    Client {
        windows: &'g [[Ticks; 2]],
        max_late: Ticks,
        service: Ticks,
    },
    /// The truck must be in by `closes`, and its next trip's goods are there from `release`.
    Reload {
        closes: Ticks,
        release: Ticks,
    },
    End {
        closes: Ticks,
    },
}

/// A truck's rules about time, and its prices for a tick.
pub struct Hours {
    pub fixed_departure: bool,
    pub longest: Ticks,
    pub reload: Ticks,
    /// Each one's length and window.
    pub breaks: Vec<(Ticks, [Ticks; 2])>,
    pub most_driving: Ticks,
    pub rest: Option<Ticks>,
    pub wait_price: f64,
    pub late_price: f64,
    pub duration_price: f64,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct State {
    leg: usize,
    driven: Ticks,
    now: Ticks,
    since_rest: Ticks,
    /// A bit for each break that has been taken.
    taken: usize,
}

struct Search<'s> {
    hours: &'s Hours,
    legs: &'s [(Ticks, Goal<'s>)],
    /// For each leg, the driving, service and reloading from its start on.
    ahead: Vec<Ticks>,
    /// For each leg, the latest start that no later window rules out.
    latest: Vec<isize>,
    depart: Ticks,
    seen: HashMap<State, f64>,
    best: f64,
}

/// The least price of waiting, lateness and duration, if it is below `bound`.
pub fn cheapest(hours: &Hours, earliest: Ticks, legs: &[(Ticks, Goal)], bound: f64) -> Option<f64> {
    let (mut ahead, mut latest) = (
        vec![0; legs.len() + 1],
        vec![NEVER as isize; legs.len() + 1],
    );
    for (index, (drive, goal)) in legs.iter().enumerate().rev() {
        let (closes, stay) = match *goal {
            Goal::Client {
                windows,
                max_late,
                service,
            } => (windows[windows.len() - 1][1] + max_late, service),
            Goal::Reload { closes, .. } => (closes, hours.reload),
            Goal::End { closes } => (closes, 0),
        };
        ahead[index] = drive + stay + ahead[index + 1];
        latest[index] = (closes as isize).min(latest[index + 1] - stay as isize) - *drive as isize;
    }
    let mut search = Search {
        hours,
        legs,
        ahead,
        latest,
        depart: 0,
        seen: HashMap::new(),
        best: bound,
    };
    let last = if hours.fixed_departure {
        earliest
    } else {
        earliest.max(LAST_OPENING)
    };
    for now in earliest..=last {
        search.depart = now;
        search.seen.clear();
        search.go(
            State {
                now,
                ..State::default()
            },
            0.0,
        );
    }
    (search.best < bound).then_some(search.best)
}

impl Search<'_> {
    /// `paid` is for waiting and lateness so far.
    fn go(&mut self, at: State, paid: f64) {
        let hours = self.hours;
        let lasts = at.now - self.depart + self.ahead[at.leg] - at.driven;
        if (at.now - at.driven) as isize > self.latest[at.leg]
            || lasts > hours.longest
            || paid + hours.duration_price * lasts as f64 >= self.best
            || self.seen.get(&at).is_some_and(|&before| before <= paid)
        {
            return;
        }
        self.seen.insert(at, paid);
        let arrived = at.driven == self.legs[at.leg].0;
        if arrived {
            self.arrive(at, paid);
        } else if at.since_rest < hours.most_driving {
            let since_rest = at.since_rest + usize::from(hours.rest.is_some());
            self.go(
                State {
                    driven: at.driven + 1,
                    now: at.now + 1,
                    since_rest,
                    ..at
                },
                paid,
            );
        }
        if let Some(rest) = hours.rest.filter(|_| at.since_rest > 0) {
            self.pause(at, rest, paid);
        }
        for (index, &(length, [opens, closes])) in hours.breaks.iter().enumerate() {
            // Only a truck that has arrived can wait for a break's window.
            let now = if arrived { at.now.max(opens) } else { at.now };
            if at.taken >> index & 1 == 0 && self.depart < opens && (opens..=closes).contains(&now)
            {
                let paid = paid + hours.wait_price * (now - at.now) as f64;
                let at = State {
                    now,
                    taken: at.taken | 1 << index,
                    ..at
                };
                self.pause(at, length, paid);
                if let Some(rest) = hours.rest.filter(|&rest| rest > length) {
                    self.pause(at, rest, paid);
                }
            }
        }
    }

    fn pause(&mut self, mut at: State, length: Ticks, paid: f64) {
        at.now += length;
        if self.hours.rest.is_some_and(|rest| length >= rest) {
            at.since_rest = 0;
        }
        self.go(at, paid);
    }

    fn arrive(&mut self, at: State, paid: f64) {
        let hours = self.hours;
        let next = |now| State {
            leg: at.leg + 1,
            driven: 0,
            now,
            ..at
        };
        match self.legs[at.leg].1 {
            Goal::Client {
                windows, service, ..
            } => {
                let (start, price) = match windows.iter().find(|window| at.now <= window[1]) {
                    Some(&[opens, _]) => (
                        at.now.max(opens),
                        hours.wait_price * opens.saturating_sub(at.now) as f64,
                    ),
                    None => (
                        at.now,
                        hours.late_price * (at.now - windows[windows.len() - 1][1]) as f64,
                    ),
                };
                self.go(next(start + service), paid + price);
            }
            Goal::Reload { release, .. } => {
                let free = release.max(at.now + hours.reload);
                for now in free..=free.max(LAST_OPENING) {
                    self.go(next(now), paid);
                }
            }
            Goal::End { .. } => {
                let owed = (hours.breaks.iter().enumerate())
                    .filter(|(_, (_, [opens, closes]))| self.depart < *opens && at.now > *closes)
                    .map(|(index, _)| 1 << index);
                if owed.sum::<usize>() == at.taken {
                    self.best = paid + hours.duration_price * (at.now - self.depart) as f64;
                }
            }
        }
    }
}
