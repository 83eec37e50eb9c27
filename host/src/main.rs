//! The `greenhaul` command.

fn main() -> std::process::ExitCode {
    for (i, v) in std::env::var("KNOBS").unwrap_or_default().split(',').filter_map(|p| p.split_once('=')) { greenhaul_core::knob::K[i.parse::<usize>().unwrap()].store(v.parse::<f32>().unwrap().to_bits(), std::sync::atomic::Ordering::Relaxed); }
    greenhaul::run_command_line()
}
