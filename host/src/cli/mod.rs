pub fn run_command_line() -> std::process::ExitCode {
    let a: Vec<String> = std::env::args().collect();
    if a[1] == "b" { print!("{}", crate::Problem::new("x", crate::formats::benchmark::barreto::read(a[2].as_ref(), a[3].as_ref(), a[4].parse().unwrap(), a[5] == "1", None).unwrap()).unwrap().to_json()); return 0.into(); }
    let mut s = crate::Settings::default();
    s.began = Some(std::time::Instant::now());
    let p = crate::Problem::read(&a[2]).unwrap();
    for w in a[3..].windows(2) { match w[0].as_str() { "--time-limit" => s.time_limit = Some(std::time::Duration::from_secs_f64(w[1].parse().unwrap())), "--seed" => s.seed = w[1].parse().unwrap(), "--threads" => s.threads = w[1].parse().ok(), "--iterations" => s.iterations = w[1].parse().ok(), "--algorithm" => s.algorithm = crate::solve::ALGORITHMS.iter().find(|x| x.1 == w[1]).unwrap().0, _ => {} } }
    print!("{}", crate::solve(&p, &s).unwrap().to_json());
    0.into()
}
