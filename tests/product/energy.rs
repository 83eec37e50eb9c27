//! Real vehicles, electric trucks, fuels and rush hours.

mod optimum;
mod rush;
mod vehicles;
