//! The ways in which benchmarks round the length of a leg.

use clap::ValueEnum;

use crate::domain::problem::{Rounding, RoundingMode};

/// What a leg costs, given its Euclidean length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum RoundingRule {
    /// The length itself (Barreto, Tuzun)
    #[value(alias = "exact")]
    None,
    /// Rounded to the nearest integer (VRPLIB)
    #[value(alias = "round")]
    Nearest,
    /// Rounded to three decimals (PyVRP's unrounded sets)
    Round3,
    /// Cut to one decimal (Solomon, Homberger)
    #[value(alias = "dimacs")]
    Trunc1,
    /// Times 100, rounded up (Prins, Schneider)
    Ceil100,
    /// Times 100, rounded down
    Trunc100,
    /// Rounded up
    Ceil,
}

impl RoundingRule {
    pub(super) fn rounding(self) -> Option<Rounding> {
        let (mode, step_km) = match self {
            Self::None => return None,
            Self::Nearest => (RoundingMode::Nearest, 1.0),
            Self::Round3 => (RoundingMode::Nearest, 0.001),
            Self::Trunc1 => (RoundingMode::Down, 0.1),
            Self::Ceil100 => (RoundingMode::Up, 0.01),
            Self::Trunc100 => (RoundingMode::Down, 0.01),
            Self::Ceil => (RoundingMode::Up, 1.0),
        };
        Some(Rounding {
            mode,
            step_km,
            meta: None,
        })
    }

    /// Of a unit of rounded length.
    pub(super) fn price(self) -> f64 {
        match self {
            Self::Ceil100 | Self::Trunc100 => 100.0,
            _ => 1.0,
        }
    }

    /// For the summary.
    pub(super) fn describe(self) -> String {
        let words = match self {
            Self::None => "not rounded",
            Self::Nearest => "rounded to the nearest integer",
            Self::Round3 => "rounded to three decimals",
            Self::Trunc1 => "cut to one decimal",
            Self::Ceil100 => "times 100, rounded up",
            Self::Trunc100 => "times 100, rounded down",
            Self::Ceil => "rounded up",
        };
        let value = self.to_possible_value();
        let name = value.as_ref().map_or("", |value| value.get_name());
        format!("lengths: {words} (--rounding {name})")
    }
}
