//! The plans still in the race, and the depot sets already tried. It is one flat block, so that it
//! can be handed to other threads as it is.

use core::ops::Range;

use crate::arena::Arena;
use crate::rules::depots::DepotSet;
use crate::solution::record::{Record, Score};

/// The words before the records: the iterations that a thread is expected to do in all, and the
/// number of sets tried.
const BUDGET: usize = 0;
const TRIED: usize = 1;
const PREAMBLE: usize = 2;

pub(super) struct Population<'a> {
    words: &'a mut [u64],
    /// The words of one record.
    stride: usize,
    /// Records in the race. One more may follow them, for work in progress.
    size: usize,
    /// Where the fingerprints of the tried sets begin.
    tried_from: usize,
}

impl<'a> Population<'a> {
    /// For so many plans and tried sets, with or without room for work in progress.
    pub fn new(
        stride: usize,
        (size, sets): (usize, usize),
        has_draft: bool,
        arena: &mut Arena<'a>,
    ) -> Self {
        let records = size + usize::from(has_draft);
        let mut population = Self {
            words: arena.take(PREAMBLE + stride * records + sets / 2),
            stride,
            size,
            tried_from: PREAMBLE + stride * records,
        };
        if arena.has_sufficed() {
            (0..records).for_each(|index| Record::erase(population.words_mut(index)));
        }
        population
    }

    pub fn words(&self) -> &[u64] {
        self.words
    }

    /// The iterations that a thread is expected to do in all.
    pub fn budget(&self) -> u64 {
        self.words[BUDGET]
    }

    pub fn set_budget(&mut self, iterations: u64) {
        self.words[BUDGET] = iterations;
    }

    fn range(&self, index: usize) -> Range<usize> {
        PREAMBLE + index * self.stride..PREAMBLE + (index + 1) * self.stride
    }

    fn words_mut(&mut self, index: usize) -> &mut [u64] {
        let range = self.range(index);
        &mut self.words[range]
    }

    pub fn get(&self, index: usize) -> Record<'_> {
        Record(&self.words[self.range(index)])
    }

    /// The work in progress.
    pub fn draft(&self) -> Record<'_> {
        self.get(self.size)
    }

    /// The work in progress in another thread's block.
    pub fn draft_in<'b>(&self, block: &'b [u64]) -> Record<'b> {
        Record(&block[self.range(self.size)])
    }

    pub fn set_draft(&mut self, plan: Record) {
        self.words_mut(self.size).copy_from_slice(plan.0);
    }

    fn scores(&self) -> impl Iterator<Item = Score> {
        (0..self.size)
            .map(|index| self.get(index).score())
            .filter(|&score| score != Score::NONE)
    }

    /// How many records hold a plan.
    pub fn len(&self) -> usize {
        self.scores().count()
    }

    /// How many plans cost at most `margin` more than the best. While that leaves clients
    /// unserved, cost says little, and all count.
    pub fn within(&self, margin: f64) -> usize {
        let best = self.best().score();
        self.scores()
            .filter(|score| {
                best.shortfall > 0 || (score.shortfall == 0 && score.cost <= best.cost + margin)
            })
            .count()
    }

    pub fn best(&self) -> Record<'_> {
        let others = (1..self.size).map(|index| self.get(index));
        others.fold(self.get(0), |best, plan| {
            if plan.score() < best.score() {
                plan
            } else {
                best
            }
        })
    }

    /// Replaces a record if the plan is better.
    pub fn improve(&mut self, index: usize, plan: Record) {
        if plan.score().beats(&self.get(index).score()) {
            self.words_mut(index).copy_from_slice(plan.0);
        }
    }

    /// Makes this plan the only one in the race.
    pub fn replace_all(&mut self, plan: Record) {
        (1..self.size).for_each(|index| Record::erase(self.words_mut(index)));
        self.words_mut(0).copy_from_slice(plan.0);
    }

    /// Enters a plan in the race. With `one_per_set`, it competes with any plan on the same depots.
    pub fn enter(&mut self, plan: Record, one_per_set: bool) {
        let entrant = plan.header();
        let mut same_set = (0..self.size).filter(|&index| {
            let other = self.get(index).header();
            other.depots == entrant.depots && other.score != Score::NONE
        });
        let ties = |index: usize| {
            let score = self.get(index).score();
            !score.beats(&entrant.score) && !entrant.score.beats(&score)
        };
        if same_set.clone().any(ties) {
            return;
        }
        let rival = same_set.next().filter(|_| one_per_set);
        self.improve(rival.unwrap_or(self.size - 1), plan);
        self.sort();
    }

    /// Best first.
    pub fn sort(&mut self) {
        for unsorted in 1..self.size {
            if let Some(place) =
                (0..unsorted).find(|&index| self.get(unsorted).score() < self.get(index).score())
            {
                let range = self.range(place).start..self.range(unsorted).end;
                self.words[range].rotate_right(self.stride);
            }
        }
    }

    /// The fingerprints of the sets that a block has tried.
    fn tried_in<'b>(&self, block: &'b [u64]) -> &'b [u32] {
        let tried: &[u32] = bytemuck::cast_slice(&block[self.tried_from..]);
        &tried[..tried.len().min(block[TRIED] as usize)]
    }

    pub fn has_tried(&self, set: &DepotSet) -> bool {
        self.tried_in(self.words).contains(&set.fingerprint())
    }

    /// Once the list is full, the oldest set is forgotten.
    pub fn mark_tried(&mut self, fingerprint: u32) {
        if !self.tried_in(self.words).contains(&fingerprint) {
            let (start, count) = (self.tried_from, self.words[TRIED] as usize);
            let tried: &mut [u32] = bytemuck::cast_slice_mut(&mut self.words[start..]);
            tried[count % tried.len()] = fingerprint;
            self.words[TRIED] += 1;
        }
    }

    /// Makes this the union of all threads' blocks, the same on each. Plans are entered anew if
    /// `one_per_set` is given, and else keep their places.
    pub fn pool(&mut self, blocks: &[&[u64]], one_per_set: Option<bool>) {
        self.words.copy_from_slice(blocks[0]);
        for block in &blocks[1..] {
            for index in 0..self.size {
                let plan = Record(&block[self.range(index)]);
                match one_per_set {
                    Some(one_per_set) => self.enter(plan, one_per_set),
                    None => self.improve(index, plan),
                }
            }
            self.tried_in(block)
                .iter()
                .for_each(|&fingerprint| self.mark_tried(fingerprint));
        }
    }
}
