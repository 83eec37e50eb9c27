//! Reads the sheets that are dropped on the page, and says how.

use std::path::PathBuf;
use std::sync::Arc;

use axum::extract::{Request, State as Shared};
use axum::http::StatusCode;
use axum::response::Response;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Deserialize;
use serde_json::{Value, json};

use super::receive;
use crate::commands::serve::refusal::{Refusal, reply};
use crate::commands::serve::service::Service;
use crate::error::{Error, Result, refuse};
use crate::formats::sheet::{Notes, likely_sheet};
use crate::formats::spreadsheets::Spreadsheets;
use crate::problem::Problem;

const ROLES: [&str; 4] = ["clients", "depots", "vehicles", "settings"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Upload {
    name: String,
    base64: String,
    /// One of [`ROLES`], if the dispatcher has said so.
    role: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Sheets {
    files: Vec<Upload>,
    depot: Option<String>,
    tab: Option<String>,
    columns: Vec<(String, String)>,
}

/// Sheets that are refused are an answer too, as the page offers to correct them.
pub(super) async fn read(
    Shared(service): Shared<Arc<Service>>,
    request: Request,
) -> std::result::Result<Response, Refusal> {
    let (_place, sheets): (_, Sheets) = receive(&service, request).await?;
    let has_router = service.config.router.is_given();
    let work = move || {
        let (mut notes, mut roles) = (Notes::default(), Vec::new());
        let read = problem(sheets, &mut roles, &mut notes);
        let problem = read.as_ref().ok();
        json!({
            "error": read.as_ref().err().map(Error::to_string),
            "problem": problem.map(|problem| json!({"name": problem.name, "text": problem.to_json(), "reading": problem.reading(), "defaults": problem.assumptions()})),
            "depots": problem.map_or(Value::Null, |problem| json!(problem.file.depots)),
            "warnings": ([&notes.warnings[..], problem.map_or(&[][..], Problem::warnings)].concat()),
            "reading": notes.reading, "sheets": notes.columns, "roles": roles, "has_router": has_router,
        })
        .to_string()
    };
    Ok(reply(StatusCode::OK, service.gate.short_task(work).await?))
}

fn problem(sheets: Sheets, roles: &mut Vec<&'static str>, notes: &mut Notes) -> Result<Problem> {
    if sheets.files.len() > ROLES.len() {
        refuse!("there are more than four files; keep the orders, depots, trucks and settings");
    }
    let (mut uploads, is_alone) = (Vec::<(PathBuf, Vec<u8>)>::new(), sheets.files.len() == 1);
    for file in &sheets.files {
        // A name is a label, and never a place on this machine.
        let name: String = file
            .name
            .chars()
            .take(100)
            .map(|c| {
                if matches!(c, '/' | '\\' | ':') {
                    '_'
                } else {
                    c
                }
            })
            .collect();
        let bytes = BASE64_STANDARD
            .decode(&file.base64)
            .map_err(|_| Error::input("it did not arrive whole; drop it again").within(&name))?;
        let is_json = name.to_lowercase().ends_with(".json");
        if is_json && is_alone {
            return Problem::parse(&name, &bytes);
        } else if uploads
            .iter()
            .any(|(known, _)| known.as_os_str() == name.as_str())
        {
            refuse!("{name}: two files have this name; rename one");
        }
        let stated = ROLES
            .into_iter()
            .find(|&role| file.role.as_deref() == Some(role));
        roles.push(match stated {
            _ if is_alone => "clients",
            Some(role) => role,
            None if is_json => "settings",
            None => likely_sheet(&name, &bytes),
        });
        uploads.push((name.into(), bytes));
    }
    if let Some(role) = ROLES
        .into_iter()
        .find(|role| roles.iter().filter(|&own| own == role).count() > 1)
    {
        refuse!("two files are taken for the {role}; say beside each file what it holds");
    }
    let [clients, depots, vehicles, settings] = ROLES.map(|role| {
        Some(
            uploads[roles.iter().position(|&own| own == role)?]
                .0
                .clone(),
        )
    });
    let Some(clients) = clients else {
        refuse!("no file has the orders; add it, or say beside a file that it holds the clients");
    };
    let mut given = Spreadsheets::new(clients);
    (given.depots, given.vehicles, given.settings) = (depots, vehicles, settings);
    (given.depot, given.columns, given.tabs) =
        (sheets.depot, sheets.columns, Vec::from_iter(sheets.tab));
    given.read_noting(&uploads, notes)
}
