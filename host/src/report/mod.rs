//! Self-contained HTML pages. The template engine escapes every value, so users' text stays text.

mod charts;
mod map;
mod plan;

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde::Serialize;

use crate::error::{Error, Result};
pub(crate) use charts::study_page;
pub(crate) use plan::plan_page;

/// Names that end in `.html` are escaped.
const TEMPLATES: [(&str, &str); 5] = [
    ("page.html", include_str!("assets/page.html")),
    ("plan.html", include_str!("assets/plan.html")),
    ("study.html", include_str!("assets/study.html")),
    ("style.css", include_str!("assets/style.css")),
    ("plan.js", include_str!("assets/plan.js")),
];

fn render(name: &str, content: &impl Serialize) -> Result<String> {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    let page = TEMPLATES
        .into_iter()
        .try_for_each(|(name, source)| environment.add_template(name, source));
    let page = page.and_then(|()| environment.get_template(name)?.render(Serde(content)));
    page.map_err(|error| {
        Error::environment(format!(
            "the page cannot be made, which is a fault in greenhaul: {error}"
        ))
    })
}

/// The least of 1, 2 and 5 times a power of ten that is at least `value`.
fn round_step(value: f64) -> f64 {
    let power = 10f64.powf(value.max(1e-9).log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|step| step * power)
        .find(|&step| step >= value)
        .unwrap_or(10.0 * power)
}

/// `part` of `whole`, as a CSS percentage.
fn percent(part: f64, whole: f64) -> String {
    crate::words::number(
        if whole > 0.0 {
            (part / whole * 100.0).clamp(0.0, 100.0)
        } else {
            0.0
        },
        2,
    )
}
