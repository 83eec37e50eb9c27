//! The pages, in headless Chromium.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::*;
use crate::tools::{Tool, lacks};

/// Runs `probe`, the body of a function, in the page once it has loaded, and returns its result.
/// Fails on anything in the console.
fn inspect(page: &str, width: u32, probe: &str) -> Value {
    let scratch = Scratch::new();
    let script = format!(
        "<script type=module>const all = (s) => [...document.querySelectorAll(s)]; console.log('probe', JSON.stringify((() => {{ {probe} }})()), 'end')</script>"
    );
    let mut browser = Command::new(std::env::var("CHROMIUM").unwrap_or("chromium".into()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    browser.args([
        "--enable-logging=stderr",
        "--dump-dom",
        &format!("--window-size={width},900"),
        &format!("--user-data-dir={}", scratch.path("profile")),
    ]);
    let file = scratch.file("page.html", read(page) + &script);
    if std::fs::metadata(&file).unwrap().uid() == 0 {
        browser.arg("--no-sandbox");
    }
    let ran = Ran::from(
        browser
            .arg(format!("file://{file}"))
            .output()
            .expect("Chromium is missing; run tests/setup"),
    )
    .exits(0);
    let console: Vec<&str> = ran
        .err
        .lines()
        .filter(|line| line.contains(":CONSOLE"))
        .collect();
    let [only] = console[..] else {
        panic!("the console has more than the probe: {console:?}")
    };
    serde_json::from_str(
        only.split_once("\"probe ")
            .and_then(|(_, rest)| rest.rsplit_once(" end\""))
            .expect(only)
            .0,
    )
    .unwrap()
}

#[test]
fn choosing_a_route_highlights_it_everywhere() {
    if lacks(&[Tool::Chromium]) {
        return;
    }
    let (scratch, mut city) = (Scratch::new(), read_json(&fixture("city-25.json")));
    city["clients"][0]["delivery_kg"] = json!(99_999);
    quick(&[
        "solve",
        &scratch.json("city.json", &city),
        "--report",
        &scratch.path("plan.html"),
    ])
    .exits(3);
    let probe = "const chosen = () => all('.chosen').map((part) => part.tagName + part.dataset.route);
        const before = chosen();
        all('#map [data-route] polyline')[2].dispatchEvent(new MouseEvent('click', {bubbles: true}));
        const after = chosen(), faded = getComputedStyle(all('#map [data-route]')[0]).opacity < 0.5;
        all('.chooser button')[1].click();
        return [before, after, faded, chosen(), ['.zone', '.depot', '.missed'].map((s) => all(s).length), all('.wait, .window, .load i').length > 40, performance.getEntriesByType('resource')]";
    assert_eq!(
        inspect(&scratch.path("plan.html"), 1280, probe),
        json!([
            [],
            ["g1", "BUTTON1", "DIV1", "DETAILS1"],
            true,
            [],
            [2, 5, 1],
            true,
            []
        ])
    );
}

#[test]
fn names_stay_text_and_the_page_fits_a_narrow_screen_without_coordinates() {
    if lacks(&[Tool::Chromium]) {
        return;
    }
    const NAME: &str = "<script>console.error(1)</script><img src=x onerror=console.error(2)>\"'&";
    let scratch = Scratch::new();
    for case in ["detour-beats-the-direct-road", "around-the-slow-zone"] {
        let mut problem = read_json(&fixture(&format!("small/{case}.json")));
        (
            problem["clients"][0]["id"],
            problem["depots"][0]["id"],
            problem["vehicle_types"][0]["id"],
        ) = (json!(NAME), json!(NAME), json!(NAME));
        quick(&[
            "solve",
            &scratch.json("<b>.json", &problem),
            "--report",
            &scratch.path("plan.html"),
        ])
        .exits(0);
        let probe = "return [all('.sheet td.name')[1].textContent, all('script').length, all('img').length, all('#map').length, document.documentElement.scrollWidth <= innerWidth]";
        assert_eq!(
            inspect(&scratch.path("plan.html"), 500, probe),
            json!([NAME, 2, 0, usize::from(case.contains("zone")), true])
        );
    }
}

#[test]
fn a_study_has_charts() {
    if lacks(&[Tool::Chromium]) {
        return;
    }
    let scratch = Scratch::new();
    run(&[
        "study",
        &fixture("city-25.json"),
        "--iterations",
        "500",
        "--report",
        &scratch.path("study.html"),
    ])
    .exits(0);
    assert_eq!(
        inspect(
            &scratch.path("study.html"),
            1280,
            "return ['section', 'figure', '.plot', 'table'].map((s) => all(s).length)"
        ),
        json!([6, 12, 3, 6])
    );
}
