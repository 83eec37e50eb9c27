//! Chooses the legs on which a driver takes breaks and rests, by label setting (Goel 2009).
//!
//! After each leg it keeps the states that no other beats in every respect, up to a few.

use heapless::Vec;

use super::passage::Passage;
use super::step::{Choice, Duty, State};
use crate::model::tolerance::GRACE_S;

/// The states kept after each leg.
pub(super) const LABELS: usize = 8;
// Each number of required breaks needs a state of its own.
const _: () = assert!(crate::limits::REQUIRED_BREAKS < LABELS);
/// What a break with too much on board counts as. Any broken rule will do.
const OVERLOADED_S: f64 = 1.0;

/// For each state after a leg: the state that it came from, its breaks, and 1 if it rests.
pub(super) type Trail = [[u8; 3]; LABELS];

type Labels = Vec<(State, [u8; 3]), LABELS>;

fn dominates(a: &State, b: &State) -> bool {
    a.breaks_done == b.breaks_done
        && a.now_s <= b.now_s
        && a.since_rest_s <= b.since_rest_s
        && a.late_s <= b.late_s
        && a.excess_s <= b.excess_s
}

/// When the list is full, the state that has broken the most, or else is the latest, gives way.
fn keep(labels: &mut Labels, state: State, origin: [u8; 3]) {
    if labels.iter().any(|(other, _)| dominates(other, &state)) {
        return;
    }
    labels.retain(|(other, _)| !dominates(&state, other));
    if let Err(label) = labels.push((state, origin)) {
        let rank = |state: &State| (state.excess_s, state.now_s);
        let worst = labels
            .iter_mut()
            .reduce(|a, b| if rank(&b.0) > rank(&a.0) { b } else { a });
        if let Some(worst) = worst.filter(|worst| rank(&state) < rank(&worst.0)) {
            *worst = label;
        }
    }
}

/// Leaves in the first entry of each leg's trail what to choose there.
pub(super) fn choose(duty: &Duty, depart_s: f64, passages: &[Passage], trails: &mut [Trail]) {
    let mut labels = Labels::new();
    keep(&mut labels, duty.set_off(depart_s), [0; 3]);
    let free = |(index, passage)| duty.free_s(index, passage);
    let mut to_drive_s: f64 = passages.iter().enumerate().map(free).sum();
    let slowest = duty
        .problem
        .speed_profile
        .periods()
        .iter()
        .fold(1.0, |least: f64, period| least.min(period.factor));
    for (index, (passage, trail)) in passages.iter().zip(&mut *trails).enumerate() {
        let mut next = Labels::new();
        for (parent, (state, _)) in labels.iter().enumerate() {
            if !duty.truck.required_breaks().is_empty() {
                extend_required(duty, (parent, state), (index, passage), &mut next);
                continue;
            }
            let must_rest = duty.truck.rules.rest.is_some_and(|rest| {
                state.since_rest_s + to_drive_s / slowest > rest.after_driving_s
            });
            for rests in [false, true].into_iter().take(1 + usize::from(must_rest)) {
                extend(
                    duty,
                    (parent, state),
                    (index, free((index, passage))),
                    rests,
                    &mut next,
                );
            }
        }
        trail
            .iter_mut()
            .zip(&next)
            .for_each(|(entry, &(_, origin))| *entry = origin);
        (labels, to_drive_s) = (next, to_drive_s - free((index, passage)));
    }
    let ranks = labels.iter().map(|(state, _)| {
        (
            state.excess_s,
            cost(duty, state, depart_s),
            state.now_s,
            state.pauses,
        )
    });
    let mut label = ranks
        .enumerate()
        .reduce(|a, b| if b.1 < a.1 { b } else { a })
        .map_or(0, |(label, _)| label);
    for trail in trails[..passages.len()].iter_mut().rev() {
        trail[0] = trail[label];
        label = usize::from(trail[0][0]);
    }
}

/// Tries a leg with no break, one, two and so on, as far as their windows have opened.
fn extend(
    duty: &Duty,
    (parent, state): (usize, &State),
    leg: (usize, f64),
    rests: bool,
    labels: &mut Labels,
) {
    let is_last = leg.0 == duty.stops.len();
    for breaks in 0.. {
        let mut next = *state;
        duty.step(&mut next, leg, Choice { breaks, rests }, |_, _| {});
        let [opens, closes] = duty
            .truck
            .breaks
            .get(next.breaks_done)
            .map_or([f64::INFINITY; 2], |owed| owed.window);
        let is_missed = next.now_s > closes + GRACE_S;
        if !is_missed {
            keep(labels, next, [parent as u8, breaks as u8, u8::from(rests)]);
        }
        if !is_missed && (is_last || next.now_s < opens) {
            return;
        }
    }
}

/// Tries a leg with each number of the required breaks that are left. The last leg takes them all.
fn extend_required(
    duty: &Duty,
    (parent, state): (usize, &State),
    (index, passage): (usize, &Passage),
    labels: &mut Labels,
) {
    let (left, is_last) = (
        &duty.truck.required_breaks()[state.breaks_done..],
        index == duty.stops.len(),
    );
    for breaks in if is_last { left.len() } else { 0 }..=left.len() {
        let mut next = *state;
        duty.step(
            &mut next,
            (index, duty.free_s(index, passage)),
            Choice {
                breaks,
                rests: false,
            },
            |_, _| {},
        );
        if !left[..breaks]
            .iter()
            .all(|required| passage.allows(required))
        {
            next.excess_s += OVERLOADED_S;
        }
        let [opens, closes] = left.get(breaks).map_or([f64::INFINITY; 2], |required| {
            required.window_at(next.now_s - GRACE_S)
        });
        if next.now_s <= closes + GRACE_S {
            keep(labels, next, [parent as u8, breaks as u8, 0]);
        }
        // To wait for the next break here gains nothing, unless it or a later one may need this load.
        let is_early = left
            .get(breaks)
            .is_some_and(|required| next.now_s < opens && opens == required.windows[0][0]);
        if is_early
            && left[breaks..]
                .iter()
                .all(|required| !required.limits_load())
        {
            return;
        }
    }
}

/// A break that turns out not to be owed is priced as waiting, so that none is taken to save that price.
fn cost(duty: &Duty, state: &State, depart_s: f64) -> f64 {
    let taken = duty
        .truck
        .breaks
        .get(duty.set_off(depart_s).breaks_done..state.breaks_done)
        .unwrap_or_default();
    let needless = taken
        .iter()
        .filter(|taken| taken.window[1] >= state.now_s)
        .map(|taken| taken.duration_s);
    duty.time_cost(
        &State {
            wait_s: needless.fold(state.wait_s, |sum, seconds| sum + seconds),
            ..*state
        },
        depart_s,
    )
}

pub(super) fn chosen(trail: &Trail) -> Choice {
    let [_, breaks, rests] = trail[0];
    Choice {
        breaks: usize::from(breaks),
        rests: rests == 1,
    }
}
