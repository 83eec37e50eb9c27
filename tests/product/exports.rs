//! Exports that are easy to misread, each with its right reading.

use std::io::{Cursor, Read, Write};
use std::process::Stdio;

use rust_xlsxwriter::{Formula, Workbook};
use serde_json::{Value, json};

use crate::support::*;

const CLEAN: &str = "Alder Bakery 520 600 08:00-10:00; Birch Cafe 350 900 09:00-12:00; Cedar Deli 140 300 13:00-15:00";
const WINDOWS: &str =
    "Alder Bakery 520 08:00-10:00; Birch Cafe 350 09:00-12:00; Cedar Deli 140 13:00-15:00";
const WEIGHTS: &str = "Alder Bakery 520; Birch Cafe 350; Cedar Deli 140";
const COUNTS: &str = "Alder Bakery 12; Birch Cafe 9; Cedar Deli 14";
const SHOWN: &str = "Alder Bakery 520 600 08:00-10:00; Cedar Deli 140 300 13:00-15:00";
const MORNING: &str = "Alder Bakery 520 08:00-10:00";
const TWO: &str = "Alder Bakery 520; Birch Cafe 350";

fn sheet(name: &str) -> String {
    fixture(&format!("sheets/{name}"))
}

fn convert(clients: &str, more: &[&str]) -> Ran {
    run(&[
        &[
            "convert",
            "--clients",
            &sheet(clients),
            "--depots",
            &sheet("depots.csv"),
        ],
        more,
    ]
    .concat())
}

/// Converts a file with the depot in a flag.
fn converted(name: &str, contents: impl AsRef<[u8]>, more: &[&str]) -> Ran {
    let scratch = Scratch::new();
    run(&[
        &[
            "convert",
            &scratch.file(name, contents),
            "--depot",
            "51.34,12.37",
        ],
        more,
    ]
    .concat())
}

/// Each client's id, weights, service and windows, as far as it has them.
fn brief(ran: &Ran) -> String {
    let text = |value: &Value| value.as_str().map_or(value.to_string(), String::from);
    let client = |client: &Value| {
        let plain = ["id", "delivery_kg", "service_s"]
            .into_iter()
            .filter_map(|key| client.get(key))
            .map(text);
        let pickup = client.get("pickup_kg").map(|kg| format!("picks up {kg}"));
        let windows = client
            .get("window")
            .into_iter()
            .chain(client.get("windows").map_or(&[][..], items));
        let windows = windows.map(|ends| format!("{}-{}", text(&ends[0]), text(&ends[1])));
        plain
            .chain(pickup)
            .chain(windows)
            .collect::<Vec<_>>()
            .join(" ")
    };
    items(&ran.json()["clients"])
        .iter()
        .map(client)
        .collect::<Vec<_>>()
        .join("; ")
}

#[test]
fn each_sheet_of_orders_is_read_rightly_and_says_how() {
    for (name, right, phrase) in [
        (
            "clean.csv",
            CLEAN,
            "\"Service (min)\" as service_s, given in min",
        ),
        ("pm-range.csv", WINDOWS, "as window"),
        (
            "hidden-sheet.xlsx",
            "Birch Cafe 350 900 09:00-12:00; Cedar Deli 140 300 13:00-15:00",
            "passed over: \"Old\"",
        ),
        (
            "depot-first.csv",
            "Alder Bakery 520 08:00-10:00; Birch Cafe 350 09:00-12:00",
            "not for a client: row 2",
        ),
        ("filtered.xlsx", SHOWN, "filtered out: row 3"),
        ("hidden-row.xlsx", SHOWN, "filtered out: row 3"),
        (
            "merged-window.xlsx",
            &CLEAN.replace("09:00-12:00", "08:00-10:00"),
            "3 rows",
        ),
        (
            "formula-zero.xlsx",
            "Alder Bakery; Birch Cafe; Cedar Deli",
            "every formula has the saved value 0",
        ),
        (
            "q-quantity.csv",
            COUNTS,
            "may be a count, and is read as kg",
        ),
        (
            "blank-weight.csv",
            "Alder Bakery 520; Birch Cafe; Cedar Deli",
            "0 kg: \"Birch Cafe\", \"Cedar Deli\"",
        ),
        ("format-tonnes.xlsx", WEIGHTS, "as delivery_kg"),
        ("minutes.csv", WINDOWS, "minutes after midnight"),
        (
            "cp1250.csv",
            "Piekarnia Łąka 520; Kavárna Dvořák 350; Sklep Żabi Staw 140",
            "windows-1250",
        ),
        (
            "macroman.csv",
            "Bäckerei Müller 520; Café Sol 350; Cedar 140",
            "macintosh",
        ),
        (
            "zero-ids.xlsx",
            "00041 520 600 08:00-10:00; 00042 350 900 09:00-12:00; 00043 140 300 13:00-15:00",
            "3 rows",
        ),
        ("fr.csv", CLEAN, "\"Poids (kg)\" as delivery_kg"),
        ("de-latlon.csv", CLEAN, "\"Standzeit (min)\" as service_s"),
        ("de.csv", CLEAN, "\"Breitengrad\" as lat"),
        ("nl.csv", CLEAN, "\"Van\" as opens"),
        ("q-total.csv", COUNTS, "\"Total weight\" as delivery_kg"),
        (
            "q-tons.csv",
            "Alder Bakery 12000; Birch Cafe 9000; Cedar Deli 14000",
            "given in t",
        ),
        ("open-to.csv", MORNING, "\"Open_To\" as closes"),
        ("w-slot.csv", MORNING, "as window"),
        (
            "w-deadline.csv",
            "Alder Bakery 520 00:00-10:00",
            "as closes",
        ),
        ("hhmm.csv", WINDOWS, "as opens"),
        (
            "type-pickup.csv",
            "Alder Bakery 520; Birch Cafe picks up 350",
            "as type",
        ),
        ("company.csv", "Alder Bakery", "no column gives a load"),
        ("cover.xlsx", CLEAN, "tab \"Today\""),
        ("repeated.csv", TWO, "loads are summed"),
        (
            "order-customer.csv",
            "1001 500 600; 1002 20 600; 1003 350 600",
            "\"Order No\" as id",
        ),
        (
            "qty-and-weight.csv",
            "Alder Bakery 500; Birch Cafe 300; Cedar Deli 100",
            "not used: \"Quantity\"",
        ),
        (
            "datetimes.csv",
            WINDOWS,
            "dates in its times are passed over",
        ),
        ("win-8-12.csv", "Alder Bakery 140 08:00-12:00", "as window"),
        (
            "win-two.csv",
            "Alder Bakery 140 08:00-12:00 14:00-17:00",
            "as window",
        ),
        ("two-row-header.xlsx", CLEAN, "3 rows"),
        (
            "units-row.csv",
            "Alder Bakery 520",
            "rows 1 and 2 are the header",
        ),
        (
            "day.ods",
            "Alder Bakery 520 600; Birch Cafe 350 900; Cedar Deli 140 300",
            "tab \"Clients\"",
        ),
        ("day.xls", CLEAN, "tab \"Orders\""),
    ] {
        assert_eq!(
            brief(&convert(name, &[]).exits(0).says(&[phrase])),
            right,
            "{name}"
        );
    }
}

#[test]
fn what_cannot_be_read_is_refused_with_every_place() {
    convert("formula-uncached.xlsx", &[])
        .exits(2)
        .says(&["cell D2", "no saved value"]);
    convert("many-errors.csv", &[])
        .exits(2)
        .says(&["cell D2", "cell D3", "cell D4"]);
    convert("q-volume.csv", &[])
        .exits(2)
        .says(&["capacity in \"m3\""]);
    convert("q-pallets.csv", &[])
        .exits(2)
        .says(&["capacity in \"pallets\""]);
    let day = convert("q-pallets.csv", &["--vehicles", &sheet("v-pallets.csv")])
        .exits(0)
        .json();
    assert_eq!(day["clients"][0]["delivery"], json!({"pallets": 12}));
}

#[test]
fn positions_and_depots_are_found_wherever_they_stand() {
    let place = |site: &Value| json!([site["id"], site["lat"], site["lon"]]);
    for (clients, depots, right) in [
        ("tabs-warehouse.xlsx", "tabs-warehouse.xlsx", CLEAN),
        ("tabs-default.xlsx", "tabs-default.xlsx", CLEAN),
        ("type-column.csv", "type-column.csv", TWO),
        ("xy-degrees.csv", "xy-degrees-depots.csv", WEIGHTS),
        ("latlon.csv", "depots.csv", TWO),
        ("dms.csv", "depots.csv", "Alder Bakery 520"),
    ] {
        let ran = run(&[
            "convert",
            "--clients",
            &sheet(clients),
            "--depots",
            &sheet(depots),
        ])
        .exits(0);
        assert_eq!(brief(&ran), right, "{clients}");
        assert_eq!(
            place(&ran.json()["clients"][0]),
            json!(["Alder Bakery", 51.35, 12.4]),
            "{clients}"
        );
        assert_eq!(
            items(&ran.json()["depots"])
                .iter()
                .map(place)
                .collect::<Value>(),
            json!([["Oak Yard", 51.34, 12.37]]),
            "{clients}"
        );
    }
    for (name, depot, clients) in [
        ("prefixed.csv", "1 Mill Lane", 1),
        ("depot-first.csv", "Depot", 2),
        ("tabs-default.xlsx", "Oak Yard", 3),
    ] {
        let day = run(&["convert", &sheet(name)]).exits(0).json();
        assert_eq!(
            (place(&day["depots"][0]), items(&day["clients"]).len()),
            (json!([depot, 51.34, 12.37]), clients)
        );
    }
    let day = run(&[
        "convert",
        &sheet("xcord.csv"),
        "--depots",
        &sheet("xy-depot.csv"),
    ])
    .exits(0)
    .json();
    assert_eq!(
        day["clients"],
        json!([{"id": "1", "x": 3, "y": 4, "delivery_kg": 10}])
    );
    run(&["convert", &sheet("cover.xlsx")])
        .exits(2)
        .says(&["--depot LAT,LON"]);
}

#[test]
fn each_sheet_of_trucks_is_read_rightly() {
    let shift = json!(["08:00", "16:00"]);
    for (name, right) in [
        ("v-shift.csv", json!([{"max_duration_s": 28800}])),
        ("v-shift2.csv", json!([{"shift": shift}])),
        (
            "v-shift3.csv",
            json!([{"shift": shift, "depot": "Oak Yard"}]),
        ),
        ("v-pallets.csv", json!([{"capacity": {"pallets": 8}}])),
        (
            "v-plate.csv",
            json!([{"id": "AB12 CDE", "capacity_kg": 1200, "count": 1}, {"id": "FG34 HIJ", "capacity_kg": 1200, "count": 1}]),
        ),
    ] {
        let day = convert("clean.csv", &["--vehicles", &sheet(name)])
            .exits(0)
            .json();
        assert_eq!(items(&day["vehicle_types"]).len(), items(&right).len());
        for (read, right) in items(&day["vehicle_types"]).iter().zip(items(&right)) {
            right
                .as_object()
                .unwrap()
                .iter()
                .for_each(|(key, value)| assert_eq!(&read[key], value, "{name}"));
        }
    }
    let plan = quick(&[
        "solve",
        &sheet("eight.csv"),
        "--depots",
        &sheet("depots.csv"),
        "--vehicles",
        &sheet("v-per-truck.csv"),
    ])
    .exits(3)
    .json();
    assert_eq!(
        (items(&plan["routes"]).len(), items(&plan["unserved"]).len()),
        (2, 4)
    );
}

#[test]
fn other_encodings_separators_cases_and_dates_read_the_same() {
    let clean = read(&sheet("clean.csv"));
    let (header, rows) = clean.split_once('\n').unwrap();
    let mut texts = vec![
        format!("{}\n{rows}", header.to_uppercase()),
        format!("{}\n{rows}", header.to_lowercase()),
    ];
    texts.extend([";", "\t", "|"].map(|separator| clean.replace(',', separator)));
    texts.push(clean.replace(',', ";").replace('.', ","));
    for date in [
        "2026-03-02 ",
        "2026-03-02T",
        "02.03.2026 ",
        "3/2/2026 ",
        "2 Mar 2026 ",
    ] {
        let dated = |cell: &str| format!("{}{cell}", if cell.contains(':') { date } else { "" });
        texts.push(
            clean
                .lines()
                .map(|line| line.split(',').map(dated).collect::<Vec<_>>().join(",") + "\r\n")
                .collect(),
        );
    }
    for text in texts {
        for bytes in [text.clone().into_bytes(), utf16(&text, false)] {
            assert_eq!(
                brief(&converted("day.csv", bytes, &[]).exits(0)),
                CLEAN,
                "{text}"
            );
        }
    }
}

#[test]
fn a_flag_or_the_settings_settle_what_is_unclear() {
    let text = "Name,Lat,Lon,Shipped lot weight x\nA,51.35,12.4,7\n";
    converted("day.csv", text, &[]).exits(2).says(&["--column"]);
    let scratch = Scratch::new();
    let settings = scratch.json(
        "settings.json",
        &json!({"columns": {"delivery_kg": "Shipped lot weight x"}}),
    );
    for flag in [
        ["--column", "delivery_kg=Shipped lot weight x"],
        ["--settings", &settings],
    ] {
        assert_eq!(brief(&converted("day.csv", text, &flag).exits(0)), "A 7");
    }
    assert!(
        brief(&convert("cp1250.csv", &["--encoding", "windows-1252"]).exits(0))
            .starts_with("Piekarnia £¹ka")
    );
    convert("cover.xlsx", &["--sheet", "Monday"])
        .exits(2)
        .says(&["\"Today\""]);
}

#[test]
fn a_cell_with_two_readings_is_settled_or_named() {
    let convert = |headers: &str, cells: &str, more: &[&str]| {
        converted(
            "day.csv",
            format!("id;lat;lon;{headers}\nA;51.35;12.4;{cells}\n"),
            more,
        )
    };
    for (headers, cells, right, phrase) in [
        (
            "Delivery;Weight (kg)",
            "1;900",
            "A 900",
            "not used: \"Delivery\"",
        ),
        ("Drop", "1", "A 1", "--column id=\"Drop\""),
        (
            "Window",
            "8-12, 2-6",
            "A 08:00-12:00 14:00-18:00",
            "in the afternoon",
        ),
        ("Window", "2-6", "A 02:00-06:00", "small hours"),
        ("Window (h)", "0800-1200", "A 08:00-12:00", "as window"),
        ("Service (mm:ss)", "00:45", "A 45", "as service_s"),
        ("Due date", "46377", "A 00:00-46377", "read as seconds"),
    ] {
        let read = brief(&convert(headers, cells, &[]).exits(0).says(&[phrase]));
        assert_eq!(read, right);
    }
    for (header, cell, phrase) in [
        ("Gewicht (kg)", "1.200", "write 1200"),
        ("Lieferdatum", "21.12.2026 08:00-10:00", "--column window="),
        ("von (h)", "8.30", "like 8:30"),
    ] {
        convert(header, cell, &[]).exits(2).says(&[phrase]);
    }
    let mapped = convert(
        "Tonnen;Minuten vor Ort",
        "1.5;15",
        &[
            "--column",
            "delivery_kg=Tonnen",
            "--column",
            "service_s=Minuten vor Ort",
        ],
    );
    assert_eq!(brief(&mapped.exits(0)), "A 1500 900");
}

#[test]
fn a_truck_is_electric_single_or_too_small_when_its_row_says_so() {
    let scratch = Scratch::new();
    let read = |text: &str| {
        convert(
            "clean.csv",
            &["--vehicles", &scratch.file("trucks.csv", text)],
        )
    };
    for (text, key, right) in [
        (
            "Vehicle,Payload,Consumption (kWh/100km)\nVan,1200,28",
            "preset",
            json!("electric-van"),
        ),
        (
            "Vehicle,Pallets,Fuel\nTruck,15,electric",
            "preset",
            json!("electric-7.5t"),
        ),
        (
            "Truck No,Type,Payload\n101,Sprinter,1200",
            "count",
            json!(1),
        ),
        (
            "Vehicle,Gross weight (kg),Payload\nVan,3500,1200",
            "capacity_kg",
            json!(1200),
        ),
    ] {
        assert_eq!(
            read(text).exits(0).json()["vehicle_types"][0][key],
            right,
            "{text}"
        );
    }
    read("Vehicle,Gross weight (kg)\nVan,3500").exits(2);
    read("Vehicle,Fuel,Preset\nVan,electric,van")
        .exits(2)
        .says(&["electric preset"]);
}

/// A workbook with one of its parts changed.
fn edited(book: Vec<u8>, part: &str, edit: impl Fn(String) -> String) -> Vec<u8> {
    let (mut old, mut new) = (
        zip::ZipArchive::new(Cursor::new(book)).unwrap(),
        zip::ZipWriter::new(Cursor::new(Vec::new())),
    );
    for index in 0..old.len() {
        let (mut file, mut text) = (old.by_index(index).unwrap(), String::new());
        file.read_to_string(&mut text).unwrap();
        let name = file.name().unwrap().to_string();
        new.start_file(&name, zip::write::SimpleFileOptions::default())
            .unwrap();
        new.write_all(
            if name.ends_with(part) {
                edit(text)
            } else {
                text
            }
            .as_bytes(),
        )
        .unwrap();
    }
    new.finish().unwrap().into_inner()
}

#[test]
fn an_error_on_an_unused_tab_does_no_harm_and_a_false_size_is_refused() {
    let mut book = Workbook::new();
    book.add_worksheet()
        .write(0, 0, Formula::new("=1/0").set_result("#SPILL!"))
        .unwrap();
    book.add_worksheet()
        .write_row(0, 0, ["Name", "Lat", "Lon", "kg"])
        .unwrap()
        .write_row(1, 0, ["A", "51.35", "12.4", "7"])
        .unwrap();
    let book = edited(book.save_to_buffer().unwrap(), "sheet1.xml", |xml| {
        xml.replace("t=\"str\"", "t=\"e\"")
    });
    assert_eq!(brief(&converted("day.xlsx", &book, &[]).exits(0)), "A 7");
    let far_cell = edited(book.clone(), "sheet2.xml", |xml| {
        xml.replace("r=\"D2\"", "r=\"XFD1048576\"")
    });
    converted("day.xlsx", far_cell, &[]).exits(2);
    let many_strings = edited(book, "sharedStrings.xml", |xml| {
        xml.replace("uniqueCount=\"", "uniqueCount=\"99999999999")
    });
    converted("day.xlsx", many_strings, &[]).exits(2);
}

#[test]
fn the_driver_gets_each_stops_details_and_the_report_says_what_was_read() {
    let scratch = Scratch::new();
    let [page, list, book] =
        ["plan.html", "stops.csv", "stops.xlsx"].map(|name| scratch.path(name));
    let solve = |name: &str, stops: &str| {
        run(&[
            "solve",
            &sheet(name),
            "--iterations",
            "200",
            "--depot",
            "51.34,12.37",
            "--report",
            &page,
            "--stops",
            stops,
        ])
        .exits(0)
    };
    for (name, details) in [
        ("id-name.csv", &["1001", "Alder Bakery"][..]),
        (
            "notes.csv",
            &["1 Mill Lane", "49 341 000001", "Ring twice", "51.35"],
        ),
    ] {
        assert!(solve(name, &list).out.contains("as delivery_kg"));
        assert!(read(&page).contains("as delivery_kg"));
        details.iter().for_each(|detail| {
            assert!(
                read(&page).contains(detail) && read(&list).contains(detail),
                "{detail}"
            )
        });
    }
    solve("notes.csv", &book);
    let (mut book, mut strings) = (
        zip::ZipArchive::new(std::fs::File::open(book).unwrap()).unwrap(),
        String::new(),
    );
    book.by_name("xl/sharedStrings.xml")
        .unwrap()
        .read_to_string(&mut strings)
        .unwrap();
    assert!(strings.contains(">+49 341 000001<"));
}

#[test]
fn standard_streams_work_and_a_redirected_log_is_kept() {
    let scratch = Scratch::new();
    let log = scratch.file("log", "yesterday\n");
    for output in ["-", "/dev/stdout"] {
        let status = command(&["convert", "-", "--depot", "51.34,12.37", "-o", output])
            .stdin(std::fs::File::open(sheet("clean.csv")).unwrap())
            .stdout(std::fs::File::options().append(true).open(&log).unwrap())
            .stderr(Stdio::null())
            .status();
        assert!(status.unwrap().success());
    }
    assert!(read(&log).starts_with("yesterday\n"));
    assert_eq!(read(&log).matches("Cedar Deli").count(), 2);
    convert("clean.csv", &["-o", &scratch.path("absent/day.json")])
        .exits(1)
        .says(&["folder", "absent"]);
}

#[test]
fn a_huge_meta_is_refused() {
    let text = plane(json!([{"id": "a", "x": 1, "y": 1, "meta": "HERE"}]))
        .to_string()
        .replace("\"HERE\"", &format!("[{}0]", "0,".repeat(2_000_001)));
    run(&["solve", &Scratch::new().file("day.json", text)])
        .exits(2)
        .says(&["meta"]);
}

#[test]
fn a_pickup_of_pallets_is_no_depot_and_no_note_is_lost() {
    let scratch = Scratch::new();
    let trucks = scratch.file("trucks.csv", "id,capacity_kg,pallets\nvan,900,6\n");
    let rows = "id,lat,lon,pickup_pallets,notes\nWarehouse 2,51.35,12.3,4,Gate 12\nWarehouse 2,51.35,12.3,1,Gate 1\nWarehouse 2,51.35,12.3,1,Gate 12\n";
    let client = &converted("orders.csv", rows, &["--vehicles", &trucks])
        .exits(0)
        .json()["clients"][0];
    assert_eq!(number(&client["pickup"]["pallets"]), 6.0);
    assert_eq!(client["meta"]["notes"], "Gate 12; Gate 1");
}

#[test]
fn added_orders_take_the_fleets_spelling_and_a_row_that_is_left_out_is_named() {
    let (scratch, mut given) = (Scratch::new(), plane(json!([{"id": "a", "x": 9, "y": 0}])));
    given["vehicle_types"][0]["skills"] = json!(["Fridge"]);
    let (problem, plan) = (
        scratch.json("problem.json", &given),
        scratch.path("plan.json"),
    );
    quick(&["solve", &problem, "-o", &plan]).exits(0);
    let new = scratch.file(
        "new.csv",
        "id,x,y,pickup_kg,skills\nice,5,0,1,fridge\nDepot 2,1,1,,\n",
    );
    quick(&[
        "replan",
        &problem,
        &plan,
        "--now",
        "00:01",
        "--on-schedule",
        "--add",
        &new,
    ])
    .exits(0)
    .says(&["ice is new", "not for a new order: row 3"]);
}
