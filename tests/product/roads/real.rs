//! OSRM and Valhalla themselves, on loopback and with their default limits.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use super::{crossing, town};
use crate::support::*;
use crate::tools::{Tool, lacks};

pub struct Router {
    child: Child,
    /// The value of `--router`.
    pub flag: String,
    _sockets: Scratch,
}

impl Router {
    pub fn start(kind: &str) -> Self {
        let (scratch, port) = (
            Scratch::new(),
            TcpListener::bind("127.0.0.1:0")
                .unwrap()
                .local_addr()
                .unwrap()
                .port(),
        );
        let (program, args) = if kind == "osrm" {
            (
                "osrm-routed",
                [
                    "--ip",
                    "127.0.0.1",
                    "--port",
                    &port.to_string(),
                    &(tool("town") + "/map.osrm"),
                ]
                .map(String::from)
                .to_vec(),
            )
        } else {
            let text = read(&tool("town/valhalla.json"))
                .replace("ipc:///tmp/", &format!("ipc://{}", scratch.path("socket-")));
            let mut config: Value = serde_json::from_str(&text).unwrap();
            config["httpd"]["service"]["listen"] = json!(format!("tcp://127.0.0.1:{port}"));
            (
                "valhalla_service",
                vec![scratch.json("config.json", &config), "1".into()],
            )
        };
        let child = Command::new(tool(&format!("routers/{kind}/bin/{program}")))
            .args(args)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let router = Self {
            child,
            flag: format!("{kind}:http://127.0.0.1:{port}"),
            _sockets: scratch,
        };
        eventually(|| TcpStream::connect(("127.0.0.1", port)).is_ok());
        router
    }
}

impl Drop for Router {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

fn has_streets(leg: &Value) -> bool {
    leg["geometry"].is_array()
}

fn plans_a_day_past_the_limit(kind: &str, clients: usize) {
    let (router, scratch, mut given) = (Router::start(kind), Scratch::new(), town(clients));
    given["clients"][5]["lat"] = json!(50.5);
    let [problem, cache, page, lines] = [
        scratch.json("day.json", &given),
        scratch.path("cache"),
        scratch.path("plan.html"),
        scratch.path("plan.geojson"),
    ];
    let flag = router.flag.clone();
    let roads = ["--router", &flag, "--router-cache", &cache];
    let solve = || {
        quick(
            &[
                &["solve", &problem, "--report", &page, "--geojson", &lines][..],
                &roads,
            ]
            .concat(),
        )
        .exits(3)
    };
    let plan = solve()
        .says(&[
            "off the router's map, and so not reached: \"c5\"",
            if kind == "osrm" {
                "routes a car"
            } else {
                "truck of 3.5 t"
            },
        ])
        .json();
    assert_eq!(items(&plan["unserved"]).len(), 1);
    // From the yard to c0: one block east, and twenty south.
    assert!((number(&plan["roads"]["distances_m"][0][1]) - (214.5 + 20.0 * 222.4)).abs() < 20.0);
    let legs = items(&plan["routes"][0]["legs"]);
    assert!(legs.iter().all(has_streets) && legs[0]["geometry"][0] == json!(crossing(10, 20)));
    assert!(
        items(&read_json(&lines)["features"][0]["geometry"]["coordinates"]).len() > legs.len() + 1
    );
    assert!(read(&page).contains("Streets © OpenStreetMap") && !read(&page).contains("<image"));

    let morning = scratch.json("plan.json", &plan);
    let order = scratch.file("new.csv", "id,lat,lon,pickup_kg\nnew,50.03,10.06,5\n");
    let news = [
        "replan",
        &problem,
        &morning,
        "--now",
        "00:05",
        "--on-schedule",
    ];
    let noon = quick(&[&news[..], &["--add", &order], &roads].concat())
        .exits(3)
        .json();
    assert!(orders(&noon).concat().contains("new"));

    drop(router);
    assert_eq!(solve().json(), plan);
    for plan in [&morning, &scratch.json("noon.json", &noon)] {
        run(&["check", &problem, plan]).exits(0);
        let later = quick(&[
            "replan",
            &problem,
            plan,
            "--now",
            "00:06",
            "--on-schedule",
            "--cancel",
            "c5",
        ])
        .exits(0)
        .json();
        assert!(items(&later["routes"][0]["legs"]).iter().any(has_streets));
        run(&["check", &problem, &scratch.json("later.json", &later)]).exits(0);
    }
    let moved = scratch.json(
        "state.json",
        &json!({"now": 60, "changed_clients": [{"id": "c1", "lat": 50.02}]}),
    );
    quick(&["replan", &problem, &morning, &moved])
        .exits(2)
        .says(&["has moved", "--router"]);
    given["clients"][0]["lat"] = json!(50.002);
    run(&["check", &scratch.json("moved.json", &given), &morning])
        .exits(2)
        .says(&["for other sites"]);
}

#[test]
fn osrm_plans_more_sites_than_it_takes_at_once() {
    if lacks(&[Tool::Routers]) {
        return;
    }
    plans_a_day_past_the_limit("osrm", 110);
}

#[test]
fn valhalla_plans_more_sites_than_it_takes_at_once() {
    if lacks(&[Tool::Routers]) {
        return;
    }
    plans_a_day_past_the_limit("valhalla", 60);
}

#[test]
fn valhalla_keeps_the_fleets_largest_truck_off_a_weak_bridge() {
    if lacks(&[Tool::Routers]) {
        return;
    }
    let (router, scratch, mut given) = (Router::start("valhalla"), Scratch::new(), town(1));
    (
        given["depots"][0]["lat"],
        given["depots"][0]["lon"],
        given["clients"][0]["lon"],
    ) = (json!(50.0), json!(10.027), json!(10.036));
    given["vehicle_types"] =
        json!([{"id": "van", "capacity_kg": 1000}, {"id": "truck", "capacity_kg": 9000}]);
    let problem = scratch.json("day.json", &given);
    let km = |more: &[&str]| {
        number(
            &quick(
                &[
                    &[
                        "solve",
                        &problem,
                        "--router",
                        &router.flag,
                        "--router-cache",
                        &scratch.path("cache"),
                    ],
                    more,
                ]
                .concat(),
            )
            .exits(0)
            .json()["totals"]["distance_km"],
        )
    };
    assert!(km(&[]) > 18.0);
    assert!(km(&["--truck", "3.5,2.5,6"]) < 1.5);
}
