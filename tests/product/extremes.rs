//! No input makes anything panic, hang or overflow, and input past a limit is refused.

use greenhaul::{Algorithm, ErrorKind, Plan, Problem, State};
use serde_json::{Value, json};

use crate::support::*;

fn refusal(problem: &Value) -> String {
    Problem::parse("p.json", problem.to_string().as_bytes())
        .unwrap_err()
        .to_string()
}

#[test]
fn sizes_and_nesting_past_a_limit_are_refused() {
    let sites = |count: usize| {
        (0..count)
            .map(|index| json!({"id": index.to_string(), "x": 0, "y": 0}))
            .collect::<Value>()
    };
    assert!(refusal(&plane(sites(100_001))).contains("clients: more than the limit of 100000"));
    let mut problem = plane(sites(1));
    problem["depots"] = sites(257);
    assert!(refusal(&problem).contains("depots: more than the limit of 256"));
    let deep = format!("{{\"meta\": {}", "[".repeat(100_000));
    assert!(
        Problem::parse("p.json", deep.as_bytes())
            .unwrap_err()
            .to_string()
            .contains("limit of 128 levels")
    );
    let scratch = Scratch::new();
    std::fs::File::create(scratch.path("huge.json"))
        .unwrap()
        .set_len(300 << 20)
        .unwrap();
    run(&["solve", &scratch.path("huge.json")])
        .exits(2)
        .says(&["limit of 256 MiB"]);
}

#[test]
fn clients_past_16_bits_keep_their_identity() {
    // All but the last few are too heavy, so that there is next to nothing to search.
    let client = |index: u32| {
        let kg = if index < 65_534 { 11 } else { 1 };
        json!({"id": format!("c{index}"), "x": index % 256, "y": index / 256, "delivery_kg": kg})
    };
    let problem = problem(&plane((0..65_540).map(client).collect()));
    let served = |plan: &Plan| {
        let stops = plan.routes.iter().flat_map(|route| &route.stops);
        let mut ids: Vec<String> = stops.map(|stop| stop.client.clone()).collect();
        ids.sort();
        ids
    };
    let light: Vec<String> = (65_534..65_540).map(|index| format!("c{index}")).collect();
    let plan = greenhaul::solve(&problem, &counted(0)).unwrap();
    assert_eq!(served(&plan), light);
    assert!(greenhaul::check(&problem, &plan).unwrap().valid);

    let mut state = State::new(0.0);
    state.cancelled.push("c65539".into());
    let day = greenhaul::replan(&problem, &plan, &state, &counted(0)).unwrap();
    assert_eq!(served(&day), light[..5]);
}

#[test]
fn what_other_solvers_accept_in_silence_is_caught() {
    let mut city = plane((0..5).map(|index| json!({"id": format!("c{index}"), "lat": 52.5, "lon": 13.4 + f64::from(index) / 100.0})).collect());
    city["depots"] = json!([{"id": "D", "lat": 52.4, "lon": 13.3}]);
    let matrix = |cell: f64| json!({"kind": "matrix", "distances_m": vec![vec![cell; 6]; 6], "durations_s": vec![vec![cell; 6]; 6]});
    for (pointer, value, message) in [
        (
            "/clients/2",
            json!({"id": "c2", "lat": 13.4, "lon": 52.5}),
            "client \"c2\": it is 5",
        ),
        (
            "/clients/2",
            json!({"id": "c2", "lat": 139.7, "lon": 35.7}),
            "they look swapped",
        ),
        (
            "/clients/2",
            json!({"id": "c2", "x": 1, "y": 2}),
            "use one kind of position",
        ),
        (
            "/clients/2",
            json!({"id": "c2", "lat": 52.5, "lon": 13.4, "window": ["23:00", "01:00"]}),
            "write 23:00 to 25:00",
        ),
        (
            "/clients/2",
            json!({"id": "c2", "lat": 52.5, "lon": 13.4, "window": [1_790_000_000, 1_790_003_600]}),
            "epoch",
        ),
        (
            "/travel",
            matrix(0.0),
            "all zero although the points are distinct",
        ),
        ("/travel", matrix(2_147_483_647.0), "write null"),
    ] {
        let mut faulty = city.clone();
        *faulty.pointer_mut(pointer).unwrap() = value;
        assert!(refusal(&faulty).contains(message), "{}", refusal(&faulty));
    }
    city["clients"][2]["lat"] = json!(40.0);
    assert!(problem(&city).warnings()[0].contains("far from all the others: client \"c2\""));
}

/// Replaces one value, at any depth, by an awkward one.
fn spoil(value: &mut Value, dice: &mut Dice) {
    let count = value
        .as_object()
        .map_or(items(value).len(), |object| object.len());
    if count == 0 || dice.percent(3) {
        let awkward = [
            0.0, -0.0, 1e-300, 1e-6, 0.01, 0.3, -1.0, 1.0, 1e5, 1e7, 1e8, 1e9, 1e12, 1e300,
        ]
        .map(|number| json!(number));
        *value = awkward
            .get(dice.roll(0, awkward.len()))
            .cloned()
            .unwrap_or(Value::Null);
        return;
    }
    let index = dice.roll(0, count - 1);
    spoil(
        if value.is_array() {
            &mut value[index]
        } else {
            value
                .as_object_mut()
                .unwrap()
                .values_mut()
                .nth(index)
                .unwrap()
        },
        dice,
    );
}

#[test]
fn awkward_values_give_a_checked_plan_or_a_refusal() {
    let (mut solved, mut replanned) = (0, 0);
    for seed in 0..std::env::var("EXTREME_SEEDS").map_or(1200, |seeds| seeds.parse().unwrap()) {
        let mut dice = Dice::new(seed);
        let clients = dice.roll(1, 16);
        let mut given = dice.problem(clients, 10);
        (0..dice.roll(1, 3)).for_each(|_| spoil(&mut given, &mut dice));
        let Ok(problem) = Problem::parse("p", given.to_string().as_bytes()) else {
            continue;
        };
        let mut settings = counted(300);
        settings.algorithm = if dice.percent(25) {
            Algorithm::Smaa
        } else {
            Algorithm::Auto
        };
        let mut plan = as_json(
            &greenhaul::solve(&problem, &settings)
                .unwrap_or_else(|error| panic!("seed {seed}: {error}: {given}")),
        );
        solved += 1;
        let mut state = json!({"now": 600, "routes": [{"id": "R1", "served": [], "ready_at": 700}], "new_clients": [dice.client("new")]});
        spoil(
            if dice.percent(50) {
                &mut plan
            } else {
                &mut state
            },
            &mut dice,
        );
        if let (Ok(plan), Ok(state)) = (
            Plan::parse("p", plan.to_string().as_bytes()),
            State::parse("s", state.to_string().as_bytes()),
        ) {
            let outcome = greenhaul::replan(&problem, &plan, &state, &settings);
            assert!(
                outcome
                    .as_ref()
                    .err()
                    .is_none_or(|error| error.kind() == ErrorKind::Input),
                "seed {seed}: {outcome:?}"
            );
            replanned += usize::from(outcome.is_ok());
        }
    }
    assert!(solved > 200, "only {solved} problems were valid");
    assert!(replanned > 50, "only {replanned} days were replanned");
}

#[test]
fn a_file_that_is_cut_short_or_garbled_is_read_or_refused_by_name() {
    for name in [
        "prodhon.dat",
        "schneider.json",
        "solomon.txt",
        "vrplib.vrp",
        "vrplib-explicit.vrp",
    ] {
        let (bytes, mut dice) = (
            std::fs::read(fixture(&format!("formats/{name}"))).unwrap(),
            Dice::new(1),
        );
        let mut refused = 0;
        for at in 0..bytes.len() {
            let mut garbled = bytes.clone();
            garbled[at] = b"09-.e \n:x\xff"[dice.roll(0, 9)];
            for error in [&bytes[..at], &garbled]
                .into_iter()
                .filter_map(|bytes| Problem::parse(name, bytes).err())
            {
                assert!(
                    error.to_string().starts_with(name) && error.kind() == ErrorKind::Input,
                    "{error}"
                );
                refused += 1;
            }
        }
        assert!(refused > bytes.len() / 2, "{name}: only {refused} refused");
    }
}
