//! Fills in the pages' templates.

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde::Serialize;

use crate::error::{Error, Result};

/// Names that end in `.html` are escaped.
const TEMPLATES: [(&str, &str); 5] = [
    ("page.html", include_str!("assets/page.html")),
    ("plan.html", include_str!("assets/plan.html")),
    ("study.html", include_str!("assets/study.html")),
    ("style.css", include_str!("assets/style.css")),
    ("plan.js", include_str!("assets/plan.js")),
];

pub(super) fn render(name: &str, content: &impl Serialize) -> Result<String> {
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
