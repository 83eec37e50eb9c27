//! A real fleet's rules: the checker, known answers, and seeded mixtures.

mod cases;
mod checker;
mod days;
pub mod mixtures;
mod optimum;
mod profiles;
mod refusals;
mod seeded;
mod soak;
mod tight;
