//! Chooses, once, the shortest list of rules that covers a problem.

use super::evaluator::Evaluator;
use crate::arena::Arena;
use crate::extras::{EXTRAS, Extras};
use crate::instance::Instance;
use crate::rules::{self, All, Basic};

/// Declares [`AnyEvaluator`] with a variant for each list, and `with_evaluator!` to reach it.
macro_rules! evaluators {
    ($($list:ident),*) => {
        /// Firmware has only `Basic`, as the other variants need the extras.
        #[allow(clippy::large_enum_variant, reason = "there is no heap to box into")]
        pub(super) enum AnyEvaluator<'a> {
            $($list(Extras, Evaluator<'a, rules::$list<'a>>),)*
            Basic(Evaluator<'a, Basic<'a>>),
                        All(Extras, Evaluator<'a, All<'a>>),
            Lanes(Extras, Evaluator<'a, rules::Lanes<'a>>),
        }

        impl<'a> AnyEvaluator<'a> {
            /// With `compact` it takes the list that firmware has, so that both find the same plans.
            #[inline(always)]
            pub fn new(instance: &Instance<'a>, compact: bool, arena: &mut Arena<'a>) -> Self {
                                if let Some(extras) = EXTRAS.filter(|_| rules::has_lanes(&instance.problem)) {
                    return Self::Lanes(extras, Evaluator::new(instance, arena));
                }
                if let Some(extras) = EXTRAS.filter(|_| !compact) {
                    $(if rules::suffices::<rules::$list>(&instance.problem) {
                        return Self::$list(extras, Evaluator::new(instance, arena));
                    })*
                }
                match EXTRAS.filter(|_| !compact && !rules::suffices::<Basic>(&instance.problem)) {
                    Some(extras) => Self::All(extras, Evaluator::new(instance, arena)),
                    None => Self::Basic(Evaluator::new(instance, arena)),
                }
            }
        }

        /// Evaluates an expression with a name bound to whichever evaluator was chosen.
        macro_rules! with_evaluator {
            ($any:expr, $name:ident => $body:expr) => {
                match $any {
                    $(AnyEvaluator::$list(_, $name) => $body,)*
                    AnyEvaluator::Basic($name) => $body,
                                        AnyEvaluator::All(_, $name) => $body,
                    AnyEvaluator::Lanes(_, $name) => $body,
                }
            };
        }
    };
}

evaluators!(
    Plain,
    Pickups,
    Timed,
    PlainFuel,
    TimedPickups,
    FuelPickups,
    TimedFuel,
    TimedFuelPickups,
    TimedSkills,
    TimedFleet
);

#[expect(
    clippy::single_component_path_imports,
    reason = "it gives the macro a path"
)]
pub(super) use with_evaluator;
