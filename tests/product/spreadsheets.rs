//! A dispatcher's files, as people save them.

use rust_xlsxwriter::{Format, Workbook};
use serde_json::{Value, json};

use crate::support::*;

const CLIENTS: &str = "id,lat,lon,delivery_kg,service_s,opens,closes\nCafé,52.52,13.405,1200.5,600,08:00,13:30\nShop,52.5,13.35,40,300,,\n";
const DEPOTS: &str = "id,lat,lon\nYard,52.45,13.3\n";

fn convert(clients: impl AsRef<[u8]>) -> Ran {
    let scratch = Scratch::new();
    run(&[
        "convert",
        "--clients",
        &scratch.file("clients.csv", clients),
        "--depots",
        &scratch.file("depots.csv", DEPOTS),
    ])
}

fn workbook() -> Vec<u8> {
    let (mut book, time) = (Workbook::new(), Format::new().set_num_format("h:mm"));
    book.add_worksheet().write(0, 0, "Notes").unwrap();
    let sheet = book.add_worksheet();
    sheet
        .write(0, 1, "Monday's orders")
        .unwrap()
        .write_row(2, 1, CLIENTS.lines().next().unwrap().split(','))
        .unwrap();
    sheet
        .write(3, 1, "Café")
        .unwrap()
        .write_row(3, 2, [52.52, 13.405, 1200.5, 600.0])
        .unwrap();
    sheet
        .write_with_format(3, 6, 8.0 / 24.0, &time)
        .unwrap()
        .write_with_format(3, 7, 13.5 / 24.0, &time)
        .unwrap();
    sheet
        .write(5, 1, "Shop")
        .unwrap()
        .write_row(5, 2, [52.5, 13.35, 40.0, 300.0])
        .unwrap();
    book.save_to_buffer().unwrap()
}

#[test]
fn files_as_people_save_them_give_the_same_problem() {
    let clean = convert(CLIENTS).exits(0).json();
    assert_eq!(
        clean["clients"][0],
        json!({"id": "Café", "lat": 52.52, "lon": 13.405, "delivery_kg": 1200.5, "service_s": 600, "window": ["08:00", "13:30"]})
    );
    let (marked, header) = (
        format!("\u{feff}{CLIENTS}"),
        CLIENTS.lines().next().unwrap(),
    );
    let texts = [
        marked.clone(),
        CLIENTS.replace(',', ";").replace('.', ","),
        format!(
            "sep=;\r\n{}",
            CLIENTS.replace(',', ";").replace('\n', "\r\n")
        ),
        CLIENTS.replace(',', "\t").replace('\n', "\r"),
        CLIENTS.replace(',', " , "),
        format!(
            "Orders, Monday\n\n,,,\n{}Total,,,1240.5\n",
            CLIENTS.replace('\n', "\n\n,,,,,,\n")
        ),
        CLIENTS.replace(
            header,
            "Name,Latitude,LNG,Demand,Service (s),Window start,Window End",
        ),
        CLIENTS
            .replace("service_s", "Service [min]")
            .replace("600", "10")
            .replace("300", "5"),
        CLIENTS
            .replace("1200.5", "\"1,200.50 kg\"")
            .replace("600", "0:10:00")
            .replace("52.52", "52.52° N")
            .replace(",,", ",-,n/a"),
        CLIENTS.replace("08:00,13:30", "8:00 AM,1:30 PM"),
        CLIENTS.replace("08:00,13:30", "0.333333333,0.5625"),
        CLIENTS
            .replace("opens,closes", "Time window")
            .replace("08:00,13:30", "8:00 – 13:30")
            .replace(",,", ","),
    ];
    let windows_1252 = CLIENTS.chars().map(|c| c as u8).collect();
    let pasted_together = [&b"Gr\xfc\xdfe\n"[..], CLIENTS.as_bytes()].concat();
    for bytes in texts.map(String::into_bytes).into_iter().chain([
        utf16(&marked, false),
        utf16(&marked, true),
        windows_1252,
        pasted_together,
        workbook(),
    ]) {
        assert_eq!(
            convert(&bytes).exits(0).json(),
            clean,
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn what_is_ambiguous_or_wrong_names_the_cell_and_the_cause() {
    for (from, to, message) in [
        (
            "1200.5",
            "\"1,200\"",
            &["cell D2", "\"1,200\" is ambiguous", "write 1200"][..],
        ),
        ("1200.5", "1,200", &["row 2 has more cells than the header"]),
        (
            "\nShop,52.5,13.35,40",
            "\n\n\nShop,52.5,13.35,lots",
            &["cell D5", "\"Shop\"", "not a number"],
        ),
        ("08:00,13:30", "8,13", &["cell F2", "hours or seconds"]),
        ("08:00,13:30", "23:00,01:00", &["cell G2", "write 25:00"]),
        (
            "08:00,13:30",
            "1790000000,1790003600",
            &["cell F2", "epoch"],
        ),
        (
            "08:00,13:30",
            "2026-12-18 08:00,2026-12-24 13:30",
            &["cell G2", "another day"],
        ),
        ("600", "10:00", &["cell E2", "H:MM:SS"]),
        ("52.52", "NaN", &["cell B2", "\"NaN\" is not a number"]),
        ("13.35", "", &["cell C3", "position is missing"]),
        ("Shop", "Café", &["cell A3", "row 2"]),
        ("52.5,13.35", "13.35,52.5", &["\"Shop\"", "swapped"]),
        ("service_s", "Delivery (kg)", &["mean the same"]),
        ("lat,lon", "north,east", &["no columns for the position"]),
    ] {
        convert(CLIENTS.replace(from, to))
            .exits(2)
            .says(&["clients.csv"])
            .says(message);
    }
    convert("id;lat;lon;delivery_kg\na;52;13;3.500\n")
        .exits(2)
        .says(&["cell D2", "write 3500"]);
    convert(&workbook()[..900])
        .exits(2)
        .says(&["cannot be read as"]);
}

#[test]
fn unused_columns_and_guessed_units_are_named() {
    convert(
        CLIENTS
            .replace("delivery_kg", "delivry")
            .replace("service_s", "service"),
    )
    .exits(2)
    .says(&[
        "not used: \"delivry\" (did you mean delivery_kg?)",
        "read as seconds",
    ]);
}

#[test]
fn the_example_solves_with_nothing_else_and_lists_its_defaults() {
    let [clients, depots, vehicles, settings, book] = [
        "clients.csv",
        "depots.csv",
        "vehicles.csv",
        "settings.json",
        "day.xlsx",
    ]
    .map(|name| fixture(&format!("dispatch/{name}")));
    run(&[
        "solve",
        "--clients",
        &clients,
        "--depots",
        &depots,
        "--iterations",
        "500",
    ])
    .exits(0)
    .says(&[
        "Assumed by default",
        "vehicles: any number",
        "prices: 1.70",
        "40 km/h",
        "42 of 42",
    ]);
    let full = [
        "--clients",
        &clients,
        "--depots",
        &depots,
        "--vehicles",
        &vehicles,
        "--settings",
        &settings,
    ];
    let scratch = Scratch::new();
    let converted = scratch.file(
        "day.json",
        run(&[&["convert"], &full[..]].concat()).exits(0).out,
    );
    let plan = quick(&[&["solve"], &full[..]].concat()).exits(0);
    assert!(!plan.err.contains("prices") && plan.out.contains("Box truck"));
    assert_eq!(quick(&["solve", &converted]).out, plan.out);
    assert_eq!(
        quick(&[
            "solve",
            "--clients",
            &book,
            "--depots",
            &book,
            "--vehicles",
            &book,
            "--settings",
            &settings
        ])
        .out,
        plan.out
    );
}

#[test]
fn an_osrm_table_is_read_with_its_nulls_and_checked_against_the_points() {
    let [clients, depots, table] = ["clients.csv", "depots.csv", "table.json"]
        .map(|name| fixture(&format!("formats/osrm-{name}")));
    let (scratch, sheets) = (Scratch::new(), ["--clients", &clients, "--depots", &depots]);
    assert_eq!(
        run(&[&["convert", "--coordinates"], &sheets[..]].concat()).out,
        "12.37,51.33;12.38,51.34;12.4,51.35;12.3,51.3\n"
    );
    let solve = |table: &Value| {
        quick(
            &[
                &["solve", "--matrix", &scratch.json("table.json", table)],
                &sheets[..],
            ]
            .concat(),
        )
    };
    let table = read_json(&table);
    let plan = solve(&table).exits(3).json();
    assert_eq!(
        json!([
            orders(&plan),
            plan["totals"]["distance_km"],
            plan["totals"]["duration_s"],
            plan["unserved"][0]["client"]
        ]),
        json!([["a b"], 7.1, 820, "island"])
    );
    for (pointer, value, message) in [
        ("/distances", Value::Null, "annotations=duration,distance"),
        ("/durations", json!([[0]]), "there are 4 depots and clients"),
        ("/code", json!("TooBig"), "OSRM answered \"TooBig\""),
        ("/sources/0/location", json!([12.4, 51.35]), "depots first"),
    ] {
        let mut faulty = table.clone();
        *faulty.pointer_mut(pointer).unwrap() = value;
        solve(&faulty).exits(2).says(&["table.json", message]);
    }
}
