//! The plans still in the race, and the depot sets already tried. One flat block, so that it can
//! be handed to other threads as it is.

use crate::arena::Arena;
use crate::plan::record::{self, DepotSet, Header, Score};

/// Words before the records: the measured budget, and the number of sets tried.
const PREAMBLE: usize = 2;

pub(super) struct Field<'a> {
    words: &'a mut [u64],
    stride: usize,
    /// Records in the race. One more follows them, for work in progress.
    size: usize,
}

impl<'a> Field<'a> {
    pub fn new(stride: usize, size: usize, memory: usize, arena: &mut Arena<'a>) -> Self {
        Self {
            words: arena.take(PREAMBLE + stride * (size + 1) + memory / 2),
            stride,
            size,
        }
    }

    pub fn reset(&mut self) {
        (0..=self.size).for_each(|index| record::erase(self.record_mut(index)));
    }

    pub fn words(&self) -> &[u64] {
        self.words
    }

    /// The iterations that a thread is expected to do in all.
    pub fn budget(&self) -> u64 {
        self.words[0]
    }

    pub fn set_budget(&mut self, iterations: u64) {
        self.words[0] = iterations;
    }

    fn range(&self, index: usize) -> core::ops::Range<usize> {
        PREAMBLE + index * self.stride..PREAMBLE + (index + 1) * self.stride
    }

    pub fn record(&self, index: usize) -> &[u64] {
        &self.words[self.range(index)]
    }

    pub fn record_mut(&mut self, index: usize) -> &mut [u64] {
        let range = self.range(index);
        &mut self.words[range]
    }

    /// The index of the record for work in progress.
    pub fn draft(&self) -> usize {
        self.size
    }

    /// The work in progress in another thread's block.
    pub fn draft_in<'n>(&self, news: &'n [u64]) -> &'n [u64] {
        &news[self.range(self.size)]
    }

    pub fn header(&self, index: usize) -> &Header {
        record::header(self.record(index))
    }

    /// How many records hold a plan.
    pub fn len(&self) -> usize {
        (0..self.size)
            .filter(|&index| self.header(index).score != Score::NONE)
            .count()
    }

    /// How many plans of a sorted field cost at most `margin` more than the leader. While that leaves
    /// clients unserved, cost says little, and all count.
    pub fn within(&self, margin: f64) -> usize {
        let leader = self.header(0).score;
        let scores = (0..self.len()).map(|index| self.header(index).score);
        scores
            .filter(|score| {
                leader.unserved > 0 || (score.unserved == 0 && score.cost <= leader.cost + margin)
            })
            .count()
    }

    pub fn leader(&self) -> usize {
        (1..self.size).fold(0, |best, index| {
            if self.header(index).score < self.header(best).score {
                index
            } else {
                best
            }
        })
    }

    /// Replaces a record if the plan is better.
    pub fn improve(&mut self, index: usize, plan: &[u64]) {
        if record::header(plan).score.beats(&self.header(index).score) {
            self.record_mut(index).copy_from_slice(plan);
        }
    }

    /// Enters a plan in the race. With `one_per_set`, it competes with any plan on the same depots.
    pub fn enter(&mut self, plan: &[u64], one_per_set: bool) {
        let entrant = record::header(plan);
        let mut twins = (0..self.size).filter(|&index| {
            self.header(index).depots == entrant.depots && self.header(index).score != Score::NONE
        });
        if twins.clone().any(|index| {
            !self.header(index).score.beats(&entrant.score)
                && !entrant.score.beats(&self.header(index).score)
        }) {
            return;
        }
        let ousted = twins.next().filter(|_| one_per_set);
        self.improve(ousted.unwrap_or(self.size - 1), plan);
        self.sort();
    }

    /// Best first.
    pub fn sort(&mut self) {
        for unsorted in 1..self.size {
            let place =
                (0..unsorted).find(|&index| self.header(unsorted).score < self.header(index).score);
            if let Some(place) = place {
                let range = self.range(place).start..self.range(unsorted).end;
                self.words[range].rotate_right(self.stride);
            }
        }
    }

    fn memory(words: &[u64], start: usize) -> &[u32] {
        let memory: &[u32] = bytemuck::cast_slice(&words[start..]);
        &memory[..memory.len().min(words[1] as usize)]
    }

    pub fn has_tried(&self, set: &DepotSet) -> bool {
        Self::memory(self.words, self.range(self.size).end).contains(&set.fingerprint())
    }

    /// Once the memory is full, the oldest set is forgotten.
    pub fn mark_tried(&mut self, fingerprint: u32) {
        let (start, count) = (self.range(self.size).end, self.words[1] as usize);
        if !Self::memory(self.words, start).contains(&fingerprint) {
            let memory: &mut [u32] = bytemuck::cast_slice_mut(&mut self.words[start..]);
            memory[count % memory.len()] = fingerprint;
            self.words[1] += 1;
        }
    }

    /// Makes this field the union of all threads' fields, the same on each. Plans are entered anew
    /// if `one_per_set` is given, and else keep their places.
    pub fn pool(&mut self, news: &[&[u64]], one_per_set: Option<bool>) {
        self.words.copy_from_slice(news[0]);
        for other in &news[1..] {
            for index in 0..self.size {
                let plan = &other[self.range(index)];
                match one_per_set {
                    Some(one_per_set) => self.enter(plan, one_per_set),
                    None => self.improve(index, plan),
                }
            }
            for &fingerprint in Self::memory(other, self.range(self.size).end) {
                self.mark_tried(fingerprint);
            }
        }
    }
}
