//! Which operator to apply next: section 4.2 of Leng et al. (2018), and its baseline.

use heapless::Deque;

use crate::random::{Random, roulette};

/// The scaling factor C of equation 30.
const EXPLORATION: f32 = 0.5;
/// The control factor φ of equation 29.
const PHI: f32 = 1.6;
const SHARED_WINDOW: usize = 4;
const BANDIT_WINDOW: usize = 50;

/// Equation 28: what a poor operator earns for the best cost having fallen since one was last applied.
pub(super) fn poor_reward(progress: f32, best_then: f32, best_now: f32) -> f32 {
    if best_then > best_now && best_then.is_finite() {
        progress * progress * (best_then - best_now) / best_then
    } else {
        0.0
    }
}

/// Equations 29 and 32, which differ in their exponent.
pub(super) fn stagnation_odds(stagnation: u32, operators: usize, exponent: f32) -> f32 {
    libm::powf(2.0 * stagnation as f32 / operators as f32, exponent)
}

/// Equation 30. `log_total` is the logarithm of the uses of all operators.
fn credit_value(reward_share: f32, log_total: f32, uses: u32) -> f32 {
    reward_share + EXPLORATION * libm::sqrtf(2.0 * log_total / uses as f32)
}

/// Algorithms 1 and 2.
pub(super) struct SharedCredit<const N: usize> {
    /// The latest improving operators, newest first.
    window: Deque<u8, SHARED_WINDOW>,
    /// The shares of a reward, newest first.
    bias: [f32; SHARED_WINDOW],
    shared: [f32; N],
    global: [f32; N],
    poor: [f32; N],
    uses: [u32; N],
    /// The poor operator applied last, and the best cost at that time.
    last_poor: Option<(usize, f32)>,
}

impl<const N: usize> SharedCredit<N> {
    /// `own_share` is the paper's br₄.
    pub fn new(own_share: f32) -> Self {
        let rest = 1.0 - own_share;
        Self {
            window: Deque::new(),
            bias: [own_share, 0.5 * rest, 0.3 * rest, 0.2 * rest],
            shared: [0.0; N],
            global: [0.0; N],
            poor: [0.0; N],
            uses: [0; N],
            last_poor: None,
        }
    }

    /// Algorithm 1 and equation 27, for a fitness improvement rate.
    pub fn reward(&mut self, operator: usize, rate: f32) {
        self.uses[operator] = self.uses[operator].saturating_add(1);
        self.global[operator] += rate;
        if rate < 0.0 {
            self.window.clear();
        } else if rate > 0.0 {
            if self.window.is_full() {
                self.window.pop_back();
            }
            self.window.push_front(operator as u8).ok();
            for (&helper, share) in self.window.iter().zip(self.bias) {
                self.shared[usize::from(helper)] += share * rate;
            }
        }
    }

    /// Algorithm 2.
    pub fn select(
        &mut self,
        stagnation: u32,
        progress: f32,
        best: f32,
        random: &mut Random,
    ) -> usize {
        if let Some(unused) = self.uses.iter().position(|&uses| uses == 0) {
            return unused;
        }
        let poor_count = self.global.iter().filter(|&&total| total < 0.0).count();
        let wants_poor = random.chance(stagnation_odds(stagnation, N, PHI));
        let from_poor = poor_count == N || (wants_poor && poor_count > 0);
        if let (true, Some((operator, best_then))) = (from_poor, self.last_poor) {
            self.poor[operator] += poor_reward(progress, best_then, best);
        }
        // Equation 31.
        let operator = roulette(&self.credit_values(from_poor), random.unit());
        if from_poor {
            self.last_poor = Some((operator, best));
        }
        operator
    }

    /// The credit values of one list; the other's are 0.
    fn credit_values(&self, of_poor: bool) -> [f32; N] {
        let rewards = if of_poor { &self.poor } else { &self.shared };
        let total = rewards.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        let log_total = libm::logf(self.uses.iter().map(|&uses| uses as f32).sum());
        core::array::from_fn(|operator| {
            let listed = (self.global[operator] < 0.0) == of_poor;
            if listed {
                credit_value(rewards[operator] / total, log_total, self.uses[operator])
            } else {
                0.0
            }
        })
    }
}

/// The fitness-rate-rank multi-armed bandit of Li et al. (2014), without decay.
pub(super) struct Bandit<const N: usize> {
    window: Deque<(u8, f32), BANDIT_WINDOW>,
}

impl<const N: usize> Bandit<N> {
    pub fn new() -> Self {
        Self {
            window: Deque::new(),
        }
    }

    /// Only improvements earn a reward: a negative total could not be normalised.
    pub fn reward(&mut self, operator: usize, rate: f32) {
        if self.window.is_full() {
            self.window.pop_front();
        }
        self.window.push_back((operator as u8, rate.max(0.0))).ok();
    }

    pub fn select(&self, random: &mut Random) -> usize {
        let (mut rewards, mut uses) = ([0.0; N], [0; N]);
        for &(operator, rate) in &self.window {
            rewards[usize::from(operator)] += rate;
            uses[usize::from(operator)] += 1;
        }
        let total = rewards.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        let log_total = libm::logf(self.window.len() as f32);
        let value = |operator: usize| match uses[operator] {
            0 => f32::INFINITY,
            uses => credit_value(rewards[operator] / total, log_total, uses),
        };
        random
            .rotation(N)
            .map(|operator| (value(operator), operator))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(0, |best| best.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_close(found: &[f32], expected: &[f32]) {
        assert!(
            found
                .iter()
                .zip(expected)
                .all(|(a, b)| (a - b).abs() < 1e-5),
            "{found:?} is not {expected:?}"
        );
    }

    #[test]
    fn algorithm_1_shares_a_reward_over_the_window_and_a_loss_clears_it() {
        let mut credit = SharedCredit::<5>::new(0.5);
        for operator in 0..5 {
            credit.reward(operator, 0.1);
        }
        // Shares are 0.5, 0.25, 0.15 and 0.1, and operator 0 has left the window by the fifth reward.
        assert_close(&credit.shared, &[0.1, 0.1, 0.09, 0.075, 0.05]);
        credit.reward(0, -0.2);
        credit.reward(1, 0.2);
        assert_close(&credit.shared, &[0.1, 0.2, 0.09, 0.075, 0.05]);
    }

    #[test]
    fn equation_27_sorts_operators_into_elite_and_poor() {
        let mut credit = SharedCredit::<3>::new(0.5);
        for (operator, rate) in [(0, 0.1), (0, -0.3), (1, 0.2), (2, 0.0)] {
            credit.reward(operator, rate);
        }
        assert_close(&credit.global, &[-0.2, 0.2, 0.0]);
        let mut random = Random::new(1, 0);
        assert!((0..50).all(|_| credit.select(0, 0.5, 10.0, &mut random) != 0));
        assert!((0..50).all(|_| credit.select(2, 0.5, 10.0, &mut random) == 0));
        // The poor operator is paid when the best cost has fallen by its next turn: 0.5² × 20%.
        credit.select(2, 0.5, 8.0, &mut random);
        assert_close(&credit.poor, &[0.05, 0.0, 0.0]);
    }

    #[test]
    fn equation_28_weighs_the_gain_by_progress_squared() {
        assert_close(
            &[
                poor_reward(0.5, 200.0, 190.0),
                poor_reward(0.5, 200.0, 200.0),
            ],
            &[0.0125, 0.0],
        );
    }

    #[test]
    fn equations_29_and_32_reach_one_after_eight_idle_iterations() {
        let odds = [
            stagnation_odds(4, 16, PHI),
            stagnation_odds(4, 16, 2.0),
            stagnation_odds(8, 16, 2.4),
        ];
        assert_close(&odds, &[0.329_877, 0.25, 1.0]);
    }

    #[test]
    fn equation_30_adds_an_exploration_bonus() {
        // 0.25 + 0.5 × √(2 × ln 100 / 10)
        assert_close(&[credit_value(0.25, libm::logf(100.0), 10)], &[0.729_853]);
    }

    #[test]
    fn equation_31_picks_in_proportion() {
        let picks = [0.0, 0.24, 0.26, 0.999].map(|draw| roulette(&[1.0, 0.0, 3.0], draw));
        assert_eq!(picks, [0, 0, 2, 2]);
    }

    #[test]
    fn the_bandit_tries_everything_and_then_the_best_paid() {
        let (mut bandit, mut random) = (Bandit::<3>::new(), Random::new(1, 0));
        bandit.reward(0, 0.01);
        bandit.reward(2, 0.3);
        assert_eq!(bandit.select(&mut random), 1);
        bandit.reward(1, -0.5);
        assert_eq!(bandit.select(&mut random), 2);
    }
}
