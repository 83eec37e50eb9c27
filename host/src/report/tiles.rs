//! Map tiles behind the routes. The reader's browser fetches them, so they are off unless a server is named.

use std::f64::consts::PI;

use clap::Args;
use greenhaul_core::Point;
use serde_json::{Value, json};
use ureq::http::Uri;

/// The zoom is the one that has about so many tiles across the map.
const ACROSS: f64 = 4.0;
const DEEPEST_ZOOM: f64 = 18.0;
/// Web Mercator ends here.
const HIGHEST_LAT: f64 = 85.0;

#[derive(Args, Clone)]
pub(crate) struct Tiles {
    /// Show map tiles behind the routes, such as https://tiles.example.org/{z}/{x}/{y}.png
    #[arg(long = "map-tiles", value_name = "URL", value_parser = parse_template, required = false)]
    template: String,
    /// The credit that those tiles ask for
    #[arg(long = "map-credit", value_name = "TEXT", requires = "template")]
    credit: Option<String>,
}

/// Its scheme, host and port, if they are fit for a content security policy.
fn origin(template: &str) -> Option<String> {
    let url: Uri = template.replace(['{', '}'], "").parse().ok()?;
    let origin = format!(
        "{}://{}",
        url.scheme_str()
            .filter(|scheme| ["http", "https"].contains(scheme))?,
        url.authority()?
    );
    (template.starts_with(&origin)
        && origin
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"-.:/[]".contains(&byte)))
    .then_some(origin)
}

fn parse_template(text: &str) -> Result<String, &'static str> {
    let is_whole =
        origin(text).is_some() && ["{z}", "{x}", "{y}"].iter().all(|part| text.contains(part));
    is_whole
        .then(|| text.into())
        .ok_or("give an http or https URL with {z}, {x} and {y} in its path")
}

impl Tiles {
    pub fn origin(&self) -> String {
        origin(&self.template).unwrap_or_default()
    }

    /// The tiles between two corners. Each is stretched to its own corners on the map, which `at` gives.
    pub(super) fn view(
        &self,
        [[west, north], [east, south]]: [Point; 2],
        at: impl Fn(Point) -> Point,
    ) -> Value {
        let zoom = (ACROSS * 360.0 / (east - west))
            .log2()
            .round()
            .clamp(2.0, DEEPEST_ZOOM);
        let count = zoom.exp2();
        let column = |lon: f64| ((lon.clamp(-360.0, 360.0) + 180.0) / 360.0 * count).floor() as i64;
        let row = |lat: f64| {
            ((1.0
                - lat
                    .clamp(-HIGHEST_LAT, HIGHEST_LAT)
                    .to_radians()
                    .tan()
                    .asinh()
                    / PI)
                / 2.0
                * count)
                .floor() as i64
        };
        let corner = |x: i64, y: i64| {
            at([
                x as f64 / count * 360.0 - 180.0,
                (PI * (1.0 - 2.0 * y as f64 / count))
                    .sinh()
                    .atan()
                    .to_degrees(),
            ])
        };
        let tile = |x: i64, y: i64| {
            let ([left, top], [right, bottom]) = (corner(x, y), corner(x + 1, y + 1));
            let parts = [
                ("{z}", zoom as i64),
                ("{x}", x.rem_euclid(count as i64)),
                ("{y}", y),
            ];
            let url = parts
                .iter()
                .fold(self.template.clone(), |url, (part, number)| {
                    url.replace(part, &number.to_string())
                });
            json!({"url": url, "x": left, "y": top, "width": (right - left).max(0.0), "height": bottom - top})
        };
        let images: Vec<Value> = (row(north)..=row(south))
            .flat_map(|y| (column(west)..=column(east)).map(move |x| (x, y)))
            .map(|(x, y)| tile(x, y))
            .collect();
        json!({"images": images, "credit": self.credit.as_deref().unwrap_or("© OpenStreetMap contributors")})
    }
}
