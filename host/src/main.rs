//! The `greenhaul` command.

fn main() -> std::process::ExitCode {
    greenhaul::run_command_line()
}
