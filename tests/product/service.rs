//! The real service, on a loopback port.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ChildStderr, Stdio};

use serde_json::{Value, json};

use crate::outputs::fleet_example;
use crate::support::*;

const ENDLESS: &str = "/v1/solve?time_limit=9000";

pub struct Server {
    child: Child,
    log: BufReader<ChildStderr>,
    pub address: String,
}

struct Answer {
    status: u16,
    head: String,
    body: String,
}

impl Answer {
    fn from(mut stream: TcpStream) -> Self {
        let mut text = String::new();
        stream.read_to_string(&mut text).unwrap();
        let (head, body) = text
            .split_once("\r\n\r\n")
            .unwrap_or_else(|| panic!("no answer: {text:?}"));
        Self {
            status: head[9..12].parse().unwrap(),
            head: head.to_lowercase(),
            body: body.into(),
        }
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }

    #[track_caller]
    fn refuses(&self, status: u16, phrase: &str) {
        assert!(
            self.status == status && self.json()["error"].as_str().unwrap().contains(phrase),
            "{} {}",
            self.status,
            self.body
        );
    }
}

impl Server {
    pub fn start(options: &[&str], token: Option<&str>) -> Self {
        let mut serve = command(&[&["serve", "--listen", "127.0.0.1:0"], options].concat());
        let mut child = serve
            .envs(token.map(|token| ("GREENHAUL_TOKEN", token)))
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap());
        let address = log
            .by_ref()
            .lines()
            .next()
            .unwrap()
            .unwrap()
            .strip_prefix("listening on http://")
            .unwrap()
            .into();
        Self {
            child,
            log,
            address,
        }
    }

    fn send(&self, text: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.write_all(text.as_bytes()).unwrap();
        stream
    }

    fn begin(&self, target: &str, headers: &str, body: &str) -> TcpStream {
        self.send(&format!("POST {target} HTTP/1.1\r\nhost: test\r\nconnection: close\r\n{headers}content-length: {}\r\n\r\n{body}", body.len()))
    }

    fn post(&self, target: &str, body: &str) -> Answer {
        Answer::from(self.begin(target, "", body))
    }

    fn get(&self, target: &str) -> Answer {
        Answer::from(self.send(&format!(
            "GET {target} HTTP/1.1\r\nhost: test\r\nconnection: close\r\n\r\n"
        )))
    }

    fn await_load(&self, running: u32, queued: u32) {
        eventually(|| {
            [("running", running), ("queued", queued)]
                .iter()
                .all(|&(key, count)| self.get("/health").json()[key] == count)
        });
    }

    /// Returns its log.
    fn terminate(&mut self) -> String {
        signal(&self.child, "TERM");
        assert!(self.child.wait().unwrap().success());
        std::io::read_to_string(&mut self.log).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

fn city() -> String {
    read(&fixture("city-25.json"))
}

#[test]
fn answers_are_the_command_lines_bytes() {
    let server = Server::start(&[], None);
    let files = ["city-25.json", "replan/plan.json", "replan/state.json"].map(fixture);
    let [problem, plan, state] = files.each_ref().map(|file| read_json(file));
    assert_eq!(
        server
            .post("/v1/solve?iterations=2000&seed=3", &city())
            .body,
        quick(&["solve", &files[0], "--seed", "3"]).out
    );
    assert_eq!(
        server
            .post(
                "/v1/check",
                &json!({"problem": problem, "plan": plan}).to_string()
            )
            .body,
        run(&["check", &files[0], &files[1], "--json"]).exits(0).out
    );
    let replanned = server.post(
        "/v1/replan?iterations=2000&change_cost=2",
        &json!({"problem": problem, "plan": plan, "state": state}).to_string(),
    );
    assert_eq!(
        (replanned.status, replanned.body),
        (
            200,
            quick(&[
                "replan",
                &files[0],
                &files[1],
                &files[2],
                "--change-cost",
                "2"
            ])
            .out
        )
    );
    assert_eq!(
        server.get("/openapi.json").body,
        run(&["schema", "openapi"]).out
    );
}

#[test]
fn bad_input_gets_the_command_lines_message() {
    let server = Server::start(&[], None);
    for case in listed("refused/expected.csv") {
        let file = fixture(&format!("refused/{}.json", case[0]));
        let answer = server.post("/v1/solve", &read(&file));
        answer.refuses(400, &case[1]);
        answer.refuses(
            400,
            run(&["solve", &file])
                .err
                .trim()
                .split_once(".json: ")
                .unwrap()
                .1,
        );
    }
    server
        .post("/v1/solve?sed=1", &city())
        .refuses(400, "did you mean seed");
    server
        .post("/v1/solve?iterations=-1", &city())
        .refuses(400, "whole number");
    server
        .post("/v1/check", "{\"problem\": {}}")
        .refuses(400, "`plan` is missing");
    server.get("/v1/solve").refuses(405, "method");
    server.get("/v2/solve").refuses(404, "no such route");
}

#[test]
fn size_and_time_limits_are_kept() {
    let server = Server::start(
        &[
            "--max-body",
            "6000",
            "--max-clients",
            "24",
            "--max-time-limit",
            "0.2",
            "--read-timeout",
            "2",
        ],
        None,
    );
    server
        .post("/v1/solve", &" ".repeat(20 << 20))
        .refuses(413, "6000 bytes");
    let chunked = format!(
        "POST /v1/solve HTTP/1.1\r\nconnection: close\r\ntransfer-encoding: chunked\r\n\r\n2000\r\n{}\r\n0\r\n\r\n",
        " ".repeat(0x2000)
    );
    Answer::from(server.send(&chunked)).refuses(413, "6000 bytes");
    server
        .post("/v1/solve", &city())
        .refuses(422, "25 clients, but this service's limit is 24");
    server
        .post("/v1/solve?time_limit=0.3", "{}")
        .refuses(422, "limit of 0.2 s");
    assert_eq!(
        server
            .post(
                "/v1/solve?iterations=99999999999999",
                &read(&fixture("small/heavy-drop-first.json"))
            )
            .status,
        200
    );
    let (mut slow_head, slow_body) = (
        server.send("POST /v1/so"),
        server.send("POST /v1/solve HTTP/1.1\r\ncontent-length: 100\r\n\r\n{"),
    );
    Answer::from(slow_body).refuses(408, "2 s");
    assert_eq!(slow_head.read(&mut [0]).unwrap(), 0);
}

#[test]
fn a_full_queue_gets_503_and_a_hang_up_frees_its_place() {
    let server = Server::start(
        &[
            "--max-searches",
            "1",
            "--max-queue",
            "1",
            "--max-time-limit",
            "9000",
        ],
        None,
    );
    let running = server.begin(ENDLESS, "", &city());
    server.await_load(1, 0);
    let queued = server.begin("/v1/solve?iterations=100", "", &city());
    server.await_load(1, 1);
    let refused = server.post("/v1/solve", &city());
    refused.refuses(503, "queue");
    assert!(refused.head.contains("retry-after: 1"));
    drop(running);
    assert_eq!(Answer::from(queued).status, 200);
    server.await_load(0, 0);
}

#[test]
fn a_connection_past_the_limit_gets_503() {
    let server = Server::start(&["--max-connections", "1", "--read-timeout", "9000"], None);
    let _idle = server.send("");
    server.get("/health").refuses(503, "connections");
}

#[test]
fn sigterm_gets_running_searches_answered_and_the_log_holds_no_client_data() {
    let mut server = Server::start(&["--max-searches", "1", "--max-time-limit", "9000"], None);
    server.get("/secret?secret").refuses(404, "route");
    server.post("/v1/solve?secret", "{}").refuses(400, "secret");
    let running = server.begin(ENDLESS, "", &city().replace("\"c1\"", "\"secret\""));
    server.await_load(1, 0);
    let queued = server.begin(ENDLESS, "", &city());
    server.await_load(1, 1);
    let log = server.terminate();
    assert!(!orders(&Answer::from(running).json()).is_empty());
    Answer::from(queued).refuses(503, "stopping");
    assert!(
        ["GET - 404 ", "POST /v1/solve 400 ", "POST /v1/solve 200 "]
            .iter()
            .all(|line| log.contains(line))
            && !log.contains("secret"),
        "{log}"
    );
}

#[test]
fn a_token_guards_the_work_and_is_needed_beyond_loopback() {
    let scratch = Scratch::new();
    for server in [
        Server::start(&["--token-file", &scratch.file("token", "s3same\n")], None),
        Server::start(&[], Some("s3same")),
    ] {
        let with =
            |header: &str| Answer::from(server.begin("/v1/solve?iterations=1", header, &city()));
        for header in [
            "",
            "authorization: Bearer s3sam\r\n",
            "authorization: Basic s3same\r\n",
        ] {
            with(header).refuses(401, "Bearer");
        }
        assert_eq!(
            [
                with("authorization: Bearer s3same\r\n").status,
                server.get("/health").status
            ],
            [200; 2]
        );
    }
    assert_eq!(
        Server::start(&["--no-token"], Some("s3same"))
            .post("/v1/solve?iterations=1", &city())
            .status,
        200
    );
    // Refused before anything is bound.
    run(&["serve", "--listen", "0.0.0.0:0"])
        .exits(2)
        .says(&["--token-file", "--no-token"]);
    run(&[
        "serve",
        "--listen",
        "127.0.0.1:0",
        "--token-file",
        &scratch.file("empty", "\n"),
    ])
    .exits(2)
    .says(&["the token must be"]);
}

#[test]
fn a_fleets_day_is_solved_checked_and_replanned() {
    let (server, problem) = (Server::start(&[], None), fleet_example());
    let plan = server
        .post("/v1/solve?iterations=500", &problem.to_string())
        .json();
    assert_eq!(plan["routes"][1]["vehicle"], "van");
    let mut body = json!({"problem": problem, "plan": plan});
    assert_eq!(
        server.post("/v1/check", &body.to_string()).json()["valid"],
        true
    );
    body["state"] = json!({"now": 0});
    let day = server.post("/v1/replan", &body.to_string()).json();
    assert_eq!(day["cost"]["total"], plan["cost"]["total"]);
}

#[test]
fn a_web_page_of_another_origin_is_refused_unless_it_is_allowed() {
    let server = Server::start(&["--allow-origin", "https://fleet.example"], None);
    let from = |server: &Server, origin: &str| {
        Answer::from(server.begin(
            "/v1/solve?iterations=10",
            &format!("origin: {origin}\r\nauthorization: Bearer word\r\n"),
            &city(),
        ))
    };
    for origin in [
        "https://other.example",
        "null",
        "http://localhost.other.example",
        "http://127.0.0.1.other.example",
    ] {
        from(&server, origin).refuses(403, "--allow-origin");
    }
    for origin in [
        "http://localhost:3000",
        "http://127.0.0.1",
        "http://[::1]:8080",
    ] {
        assert_eq!(from(&server, origin).status, 200, "{origin}");
    }
    assert!(
        from(&server, "https://fleet.example")
            .head
            .contains("access-control-allow-origin: https://fleet.example")
    );
    assert_eq!(
        from(&Server::start(&[], Some("word")), "https://other.example").status,
        200
    );
}

#[test]
fn a_caller_who_closes_only_its_sending_side_gets_its_answer() {
    let server = Server::start(&[], None);
    let stream = server.begin("/v1/solve?time_limit=0.5", "", &city());
    stream.shutdown(std::net::Shutdown::Write).unwrap();
    let answer = Answer::from(stream);
    assert!(answer.head.starts_with("http/1.1 200") && answer.json()["routes"].is_array());
}

#[test]
fn the_body_limit_has_room_for_a_matrix_of_the_most_clients() {
    let limits = &Server::start(&[], None).get("/health").json()["limits"];
    assert!(
        number(&limits["body_bytes"])
            > 2.0 * "12345.6, ".len() as f64 * number(&limits["clients"]).powi(2)
    );
}

#[test]
fn a_request_of_the_page_names_no_router_and_no_file_of_this_machine() {
    let server = Server::start(&[], None);
    server
        .post("/page/plan", r#"{"router": "osrm:x"}"#)
        .refuses(400, "router");
    let file = json!({"name": fixture("sheets/depot-first.csv"), "base64": ""});
    let answer = server
        .post(
            "/page/read",
            &json!({"files": [file], "columns": []}).to_string(),
        )
        .json();
    assert!(answer["error"].is_string() && answer["problem"].is_null());
}

#[test]
fn the_root_answers_as_vroom_express_does_under_the_token_and_the_limits() {
    let server = Server::start(&["--max-clients", "2"], Some("word"));
    let ask = |given: &Value| {
        Answer::from(server.begin("/", "authorization: Bearer word\r\n", &given.to_string()))
    };
    let mut given = crate::vroom::input();
    given["options"] = json!({"x": 1, "t": 4, "g": false});
    let answer = ask(&given);
    assert_eq!(
        (answer.status, &answer.json()["summary"]["cost"]),
        (200, &json!(490))
    );
    server.post("/", &given.to_string()).refuses(401, "Bearer");
    assert_eq!(server.get("/").status, 200);

    let job = |id: u32| json!({"id": id, "location_index": 1});
    let by_position = json!({"vehicles": [{"id": 1, "start": [10, 50]}], "jobs": [{"id": 1, "location": [10.1, 50]}]});
    let changed = |key: &str, value: Value| {
        let mut given = given.clone();
        given[key] = value;
        given
    };
    for (body, status, code, phrase) in [
        (changed("options", json!({"c": true})), 400, 2, "plan mode"),
        (changed("vehicles", json!([])), 400, 2, "vehicles is empty"),
        (
            changed("jobs", (1..=3).map(job).collect()),
            413,
            4,
            "limit is 2",
        ),
        (by_position, 500, 3, "this service has none"),
    ] {
        let answer = ask(&body);
        answer.refuses(status, phrase);
        assert_eq!(answer.json()["code"], code);
    }
}
