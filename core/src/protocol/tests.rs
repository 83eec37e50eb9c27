use super::frame::{self, Damage, Receiver};
use super::message::{Command, Fault, Reply, Request, Response, State};
use super::{Closed, LIMITS, Port, STORAGE_WORDS, serve};
use crate::random::Random;
use crate::testing::{Sample, Vec, vec};
use crate::{Day, Options, Order, Search, Trip, TripStatus, Zone};

/// A job of one depot and two clients, as a client in another language would write it.
const JOB: [&str; 6] = [
    r#"{"begin":{"depots":1,"clients":2,"vehicle_types":1,"kmh":60}}"#,
    r#"{"prices":{"per_km":1}}"#,
    r#"{"vehicle":{"i":0,"kg":10}}"#,
    r#"{"depot":{"i":0,"at":[0,0]}}"#,
    r#"{"client":{"i":0,"at":[3,4],"delivery":2,"closes":300}}"#,
    r#"{"client":{"i":1,"at":[3,0],"delivery":2}}"#,
];
const START: &str = r#"{"start":{"seed":1,"iterations":50}}"#;
const ROUTE: &str = r#"{"route":{"i":0}}"#;

fn sealed(body: &[u8]) -> Vec<u8> {
    extern crate std;
    let crc = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(body);
    [body, std::format!(",\"crc\":\"{crc:08x}\"}}\n").as_bytes()].concat()
}

fn body(command: &str) -> Vec<u8> {
    [br#"{"v":1,"seq":5,"job":9,"cmd":"#, command.as_bytes()].concat()
}

fn line(command: &str) -> Vec<u8> {
    sealed(&body(command))
}

/// Plays bytes to a device. While it searches, it gets them only if `eager`.
struct Script {
    input: vec::IntoIter<u8>,
    eager: bool,
    output: Vec<u8>,
    ticks: u64,
}

impl Port for Script {
    fn receive(&mut self, wait: bool) -> Result<Option<u8>, Closed> {
        match (wait, self.eager) {
            (true, _) => self.input.next().map(Some).ok_or(Closed),
            (false, true) => Ok(self.input.next()),
            // A damaged request may ask for an endless search.
            (false, false) if self.ticks > 5_000 => Err(Closed),
            (false, false) => Ok(None),
        }
    }

    fn send(&mut self, bytes: &[u8]) {
        self.output.extend(bytes);
    }

    fn micros(&mut self) -> u64 {
        self.ticks += 1;
        self.ticks * 100
    }
}

/// The replies, without the greeting.
fn play(input: Vec<u8>, eager: bool) -> Vec<Reply> {
    let (mut script, mut receiver) = (
        Script {
            input: input.into_iter(),
            eager,
            output: Vec::new(),
            ticks: 0,
        },
        Receiver::new(),
    );
    serve(&mut script, &mut vec![0; STORAGE_WORDS]);
    let mut replies = script
        .output
        .iter()
        .filter_map(|&byte| receiver.push::<Response>(byte))
        .map(|response| response.unwrap().reply);
    assert_eq!(replies.next(), Some(Reply::Limits(LIMITS)));
    replies.collect()
}

fn converse(commands: &[&str], eager: bool) -> Vec<Reply> {
    play(
        commands.iter().flat_map(|command| line(command)).collect(),
        eager,
    )
}

fn refusal(reply: Option<&Reply>) -> (Fault, &str) {
    let Some(Reply::Error(refusal)) = reply else {
        panic!("{reply:?} is no refusal")
    };
    (refusal.code, &refusal.text)
}

#[test]
fn a_job_is_solved_and_repeating_every_message_does_no_harm() {
    let commands = [&JOB[..], &[START, ROUTE]].concat();
    let once = converse(&commands, false);
    let Some(Reply::Route(route)) = once.last() else {
        panic!("{once:?}")
    };
    assert_eq!(
        (&route.stops[..], &route.starts[..], route.back),
        (&[0, 1][..], &[300, 540][..], 720)
    );
    let twice: Vec<&str> = commands
        .iter()
        .flat_map(|&command| [command; 2])
        .chain(commands.iter().copied())
        .collect();
    assert_eq!(converse(&twice, false).last(), once.last());
}

#[test]
fn status_and_cancel_are_answered_during_a_search() {
    let commands = [
        &JOB[..],
        &[
            r#"{"start":{"iterations":99999999999}}"#,
            r#""status""#,
            ROUTE,
            r#""cancel""#,
        ],
    ]
    .concat();
    let replies = converse(&commands, true);
    assert!(matches!(replies[7], Reply::Status(progress) if progress.state == State::Searching));
    assert_eq!(refusal(replies.get(8)).0, Fault::Busy);
    // That the conversation ended at all shows that the search did.
    assert!(matches!(replies[9], Reply::Status(_)));
}

#[test]
fn a_search_ends_with_its_time_budget() {
    let replies = converse(
        &[&JOB[..], &[r#"{"start":{"millis":20}}"#, r#""status""#]].concat(),
        false,
    );
    assert!(
        matches!(replies[7], Reply::Status(progress) if progress.state == State::Done && progress.served == 2 && progress.micros <= 20_200)
    );
}

#[test]
fn refusals_name_the_limit_the_gap_or_the_value() {
    assert_eq!(
        refusal(converse(&[r#"{"begin":{"depots":1,"clients":101}}"#], false).last()),
        (Fault::Limit, "101 clients, but the limit is 100")
    );
    assert_eq!(
        refusal(converse(&[&JOB[..5], &[START]].concat(), false).last()),
        (Fault::Missing, "client 1 has not come")
    );
    assert_eq!(
        refusal(converse(&[JOB[4]], false).last()).0,
        Fault::UnknownJob
    );
    let negative = converse(
        &[&JOB[..5], &[r#"{"client":{"i":1,"delivery":-1}}"#, START]].concat(),
        false,
    );
    assert!(
        refusal(negative.last())
            .1
            .starts_with("client 1: delivery_kg is -1")
    );
    assert_eq!(
        refusal(play(sealed(br#"{"v":2,"seq":1,"cmd":"hello""#), false).last()).0,
        Fault::Version
    );
}

#[test]
fn the_next_good_line_works_after_noise_a_cut_or_an_over_long_line() {
    let good = line(r#""hello""#);
    let deep = sealed(&[&br#"{"v":1,"seq":1,"x":"#[..], &[b'['; 200], &[b']'; 200]].concat());
    let long = [vec![b'x'; 3 * frame::LINE], vec![b'\n']].concat();
    for damage in [
        &b"\x00\xff noise"[..],
        &good[..20],
        &good[..good.len() - 1],
        &long,
        &long[..frame::LINE - 3],
        &deep,
    ] {
        assert_eq!(
            play([damage, &good].concat(), false).last(),
            Some(&Reply::Limits(LIMITS))
        );
    }
    let mut receiver = Receiver::new();
    assert_eq!(
        long.iter().find_map(|&byte| receiver.push::<Request>(byte)),
        Some(Err(Damage::TooLong))
    );
}

fn mutate(bytes: &mut Vec<u8>, random: &mut Random) {
    const PIECES: [&[u8]; 12] = [
        b"null",
        b"1e999",
        b"-",
        b"9999999999",
        b"[",
        b"}",
        b"\"",
        b"\\",
        b",",
        b".5",
        b"0",
        b"\xff",
    ];
    let at = random.below(bytes.len());
    match random.below(4) {
        0 => _ = bytes.remove(at),
        1 => bytes.insert(at, bytes[at]),
        2 => bytes[at] ^= 1 << random.below(8),
        _ => {
            _ = bytes.splice(
                at..at + random.below(2),
                PIECES[random.below(PIECES.len())].iter().copied(),
            )
        }
    }
}

#[test]
fn a_mutated_line_is_never_taken_for_another_message() {
    let mut random = Random::new(1, 0);
    for round in 0..20_000 {
        let (mut bytes, mut receiver) = (line(JOB[round % JOB.len()]), Receiver::new());
        let original: Request = bytes
            .iter()
            .find_map(|&byte| receiver.push(byte))
            .unwrap()
            .unwrap();
        (0..=round % 3).for_each(|_| mutate(&mut bytes, &mut random));
        assert!(
            bytes
                .iter()
                .filter_map(|&byte| receiver.push::<Request>(byte)?.ok())
                .all(|request| request == original)
        );
        assert_eq!(
            line(r#""status""#)
                .iter()
                .find_map(|&byte| receiver.push(byte)),
            Some(Ok(Request::new(5, 9, Command::Status)))
        );
    }
}

#[test]
fn mutated_requests_with_a_good_crc_never_stop_the_device() {
    let (mut random, mut solved) = (Random::new(2, 0), 0);
    for _ in 0..3_000 {
        let mut bodies: Vec<Vec<u8>> = JOB
            .iter()
            .chain(&[START, ROUTE])
            .map(|command| body(command))
            .collect();
        let victim = random.below(JOB.len());
        (0..=random.below(2)).for_each(|_| mutate(&mut bodies[victim], &mut random));
        let replies = play(
            bodies
                .iter()
                .flat_map(|body| sealed(body))
                .chain(line(r#""hello""#))
                .collect(),
            false,
        );
        assert_eq!(replies.last(), Some(&Reply::Limits(LIMITS)));
        solved += usize::from(replies.iter().any(|reply| matches!(reply, Reply::Route(_))));
    }
    assert!(solved > 100, "only {solved} mutants reached the search");
}

#[test]
fn every_problem_within_the_limits_fits_the_storage() {
    let (clients, depots, matrix_sites) = (
        usize::from(LIMITS.clients),
        usize::from(LIMITS.depots),
        usize::from(LIMITS.matrix_sites),
    );
    let zoned = |clients| {
        let zones = (0..LIMITS.zones)
            .map(f64::from)
            .map(|inset| Zone::new([inset; 2], [10.0 - inset; 2], 30.0))
            .collect();
        let mut sample = Sample::new(1, clients, depots);
        sample.zones = zones;
        sample
    };
    for sample in [
        zoned(clients),
        zoned(10),
        Sample::new(2, matrix_sites - 1, 1),
        Sample::new(2, matrix_sites - depots, depots),
    ] {
        let under_way = Trip {
            status: TripStatus::UnderWay,
            ..Trip::default()
        };
        let (trips, orders) = (
            vec![under_way; usize::from(LIMITS.trips)],
            vec![Order::default(); sample.clients.len()],
        );
        for day in [
            None,
            Some(Day {
                change_cost: 1.0,
                ..Day::new(0.0, &trips, &orders)
            }),
        ] {
            let words = Search::words(
                &crate::Problem {
                    day,
                    ..sample.problem()
                },
                &Options {
                    compact: true,
                    ..Options::default()
                },
            )
            .unwrap();
            let words = words + 2 * sample.matrix[0].len();

            assert!(
                words <= STORAGE_WORDS,
                "{words} words for {} clients",
                sample.clients.len()
            );
        }
    }
}

#[test]
fn a_line_is_read_as_other_languages_write_it_or_refused_by_its_key() {
    let read = |command: &str| {
        let mut receiver = Receiver::new();
        line(command)
            .into_iter()
            .find_map(|byte| receiver.push::<Request>(byte))
            .unwrap()
            .map(|request| request.cmd)
    };
    assert_eq!(
        read(r#"{"start":{"iterations":1000.0}}"#),
        read(r#"{"start":{"iterations":1000}}"#)
    );
    assert_eq!(
        read(r#"{"start":{"iterations":1000.5}}"#),
        Err(Damage::Fraction {
            seq: 5,
            key: "iterations"
        })
    );
    assert_eq!(
        read(r#"{"route":{}}"#),
        Ok(Command::Route { i: 0, from: 0 })
    );
    assert_eq!(
        read(r#"{"client":{"skills":1}}"#),
        Err(Damage::Rule {
            seq: 5,
            key: "skills"
        })
    );
    assert_eq!(
        read(r#"{"prices":{"x":1","y":[[[[[[[[1]]]]]]]]}}"#),
        Err(Damage::Malformed(0))
    );
    assert_eq!(
        read(r#"{"day":{"rules":{"hazard_class":3}}}"#),
        Err(Damage::Malformed(5))
    );
}

/// Clients in other languages know these numbers.
#[test]
fn each_rule_keeps_its_bit_and_a_job_that_needs_another_is_refused() {
    for (bit, name) in [
        (1, "fuel"),
        (8, "stability"),
        (13, "skills"),
        (17, "breaks"),
        (23, "setup_s"),
        (26, "shipments"),
        (30, "speed_profile"),
    ] {
        assert_eq!(crate::rules::name(bit), Some(name));
    }
    let refusal = super::lower::require_rules(1 << 13 | 1, LIMITS.rules).unwrap_err();
    assert!(refusal.code == Fault::Unsupported && refusal.text.contains("skills"));
}
