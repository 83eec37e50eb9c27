//! Reads two spreadsheets, and writes the report and the stop list into a folder.
//!
//!     cargo run --release --example sheets_to_report -- CLIENTS DEPOTS FOLDER

use std::path::PathBuf;

use greenhaul::{Settings, Spreadsheets};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [clients, depots, folder] = paths.as_slice() else {
        return Err("name the clients' sheet, the depots' sheet and a folder".into());
    };
    let mut sheets = Spreadsheets::new(clients);
    sheets.depots = Some(depots.clone());
    let problem = sheets.read()?;
    for note in problem.warnings().iter().chain(problem.assumptions()) {
        eprintln!("{note}");
    }

    let plan = greenhaul::solve(&problem, &Settings::default())?;
    std::fs::write(folder.join("report.html"), plan.to_html(&problem)?)?;
    std::fs::write(folder.join("stops.csv"), plan.to_stop_list(&problem)?)?;
    Ok(())
}
