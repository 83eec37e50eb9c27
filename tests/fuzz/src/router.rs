//! A router on loopback that answers whatever the input says.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{LazyLock, Mutex};

use crate::{SEPARATOR, command, saved};

const PROBLEM: &[u8] = br#"{"prices": {"distance_per_km": 1}, "vehicle_types": [{"id": "van", "capacity_kg": 9}],
    "depots": [{"id": "D", "lat": 51.33, "lon": 12.37}], "clients": [{"id": "a", "lat": 51.34, "lon": 12.38},
    {"id": "b", "lat": 51.35, "lon": 12.4}, {"id": "island", "lat": 51.3, "lon": 12.3}]}"#;

/// They are given in turn, over and over.
static REPLIES: Mutex<VecDeque<Vec<u8>>> = Mutex::new(VecDeque::new());

static ADDRESS: LazyLock<String> = LazyLock::new(|| {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        listener
            .incoming()
            .flatten()
            .for_each(|stream| _ = answer(&stream))
    });
    address
});

/// Until the caller hangs up.
fn answer(mut stream: &TcpStream) -> Option<()> {
    let mut reader = BufReader::new(stream);
    loop {
        let head: Vec<String> = reader
            .by_ref()
            .lines()
            .map_while(Result::ok)
            .take_while(|line| !line.is_empty())
            .collect();
        head.first()?;
        let length = head
            .iter()
            .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
        reader.read_exact(&mut vec![0; length.unwrap_or(0)]).ok()?;
        let mut replies = REPLIES.lock().ok()?;
        let body = replies.front()?;
        stream
            .write_all(
                &[
                    format!("HTTP/1.1 200 OK\r\ncontent-length: {}\r\n\r\n", body.len()).as_bytes(),
                    body,
                ]
                .concat(),
            )
            .ok()?;
        replies.rotate_left(1);
    }
}

/// The first byte is `o` for OSRM, `v` for Valhalla, and else for a saved table.
pub fn replies(bytes: &[u8]) {
    let Some((kind, bytes)) = bytes.split_first() else {
        return;
    };
    let problem = saved("day.json", PROBLEM);
    let solve = |flags: &[&str]| {
        command(&[&["solve", &problem, "--iterations", "1", "--json"], flags].concat())
    };
    let kind = match kind {
        b'o' => "osrm",
        b'v' => "valhalla",
        _ => return assert_ne!(solve(&["--matrix", &saved("table.json", bytes)]), 1),
    };
    let replies: VecDeque<Vec<u8>> = bytes
        .split(|&byte| byte == SEPARATOR)
        .map(Vec::from)
        .collect();
    // A reply that is cut short is asked for again after a pause, which would only slow the fuzzer.
    if replies
        .iter()
        .all(|reply| serde_json::from_slice::<serde_json::Value>(reply).is_ok())
    {
        *REPLIES.lock().unwrap() = replies;
        solve(&[
            "--router",
            &format!("{kind}:http://{}", *ADDRESS),
            "--router-cache",
            "none",
        ]);
    }
}
