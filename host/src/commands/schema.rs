//! JSON Schemas and the OpenAPI document, generated from the types that read and write the files.

use schemars::generate::SchemaSettings;
use serde_json::{Value, json};

use crate::check::Verdict;
use crate::domain::plan::Plan;
use crate::domain::problem::ProblemFile;
use crate::domain::state::State;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Document {
    Problem,
    Plan,
    State,
    Openapi,
}

impl Document {
    pub fn text(self) -> String {
        // Draft 7 is what editors support best.
        let generator = SchemaSettings::draft07().into_generator();
        let document = match self {
            Self::Problem => generator.into_root_schema_for::<ProblemFile>().to_value(),
            Self::Plan => generator.into_root_schema_for::<Plan>().to_value(),
            Self::State => generator.into_root_schema_for::<State>().to_value(),
            Self::Openapi => openapi(),
        };
        format!("{document:#}\n")
    }
}

fn openapi() -> Value {
    let mut generator = SchemaSettings::draft2020_12()
        .with(|settings| settings.definitions_path = "/components/schemas".into())
        .into_generator();
    let (problem, plan) = (
        generator.subschema_for::<ProblemFile>().to_value(),
        generator.subschema_for::<Plan>().to_value(),
    );
    let (state, verdict) = (
        generator.subschema_for::<State>().to_value(),
        generator.subschema_for::<Verdict>().to_value(),
    );
    let content = |schema: &Value| json!({"application/json": {"schema": schema}});
    let object = |properties: Value| {
        let keys: Vec<String> = properties
            .as_object()
            .into_iter()
            .flat_map(|map| map.keys().cloned())
            .collect();
        json!({"type": "object", "properties": properties, "required": keys, "additionalProperties": false})
    };
    let parameter = |name: &str, kind: &str, description: &str| json!({"name": name, "in": "query", "description": description, "schema": {"type": kind, "minimum": 0}});
    let mut options = vec![
        parameter(
            "time_limit",
            "number",
            "Seconds. Picked from the problem's size if neither limit is given.",
        ),
        parameter(
            "iterations",
            "integer",
            "With the same seed, gives the same bytes as the command line.",
        ),
        parameter("seed", "integer", "1 unless given."),
        json!({"name": "algorithm", "in": "query", "schema": {"enum": crate::solve::settings::ALGORITHMS.map(|(_, name)| name)}}),
    ];
    let post = |id: &str, summary: &str, parameters: &[Value], body: &Value, answer: &Value| {
        let refusal = |description: &str| json!({"description": description, "content": content(&json!({"$ref": "#/components/schemas/Error"}))});
        let mut busy = refusal("The queue is full, or the service is stopping.");
        busy["headers"] =
            json!({"Retry-After": {"description": "Seconds", "schema": {"type": "integer"}}});
        json!({"post": {
            "operationId": id, "summary": summary, "parameters": parameters, "security": [{"bearer": []}, {}],
            "requestBody": {"required": true, "content": content(body)},
            "responses": {
                "200": {"description": "Done, even if clients are unserved or rules are broken.", "content": content(answer)},
                "400": refusal("Bad input, with the command line's message."),
                "401": refusal("The bearer token is missing or wrong."),
                "403": refusal("A web page has sent it, from an origin that is not allowed."),
                "408": refusal("The body came too slowly."),
                "413": refusal("The body is too large."),
                "422": refusal("The problem or the time limit is past the service's limits."),
                "503": busy,
            },
        }})
    };
    let solve = post("solve", "Plan a day", &options, &problem, &plan);
    options.push(parameter(
        "change_cost",
        "number",
        "What a change must save for each stop that it moves.",
    ));
    let mut schemas = generator.take_definitions(true);
    schemas.insert("Error".into(), json!({"type": "object", "properties": {"error": {"type": "string"}}, "required": ["error"]}));
    let get = |id: &str, description: &str| json!({"get": {"operationId": id, "responses": {"200": {"description": description, "content": content(&json!({"type": "object"}))}}}});
    json!({
        "openapi": "3.1.0",
        "info": {"title": "greenhaul", "version": "1", "description": "Stateless low-carbon location-routing."},
        "paths": {
            "/v1/solve": solve,
            "/v1/check": post("check", "Cost a plan afresh and list its broken rules", &[], &object(json!({"problem": problem, "plan": plan})), &verdict),
            "/v1/replan": post("replan", "Plan the rest of a day", &options, &object(json!({"problem": problem, "plan": plan, "state": state})), &plan),
            "/": {"post": {
                "operationId": "vroom", "summary": "Answer VROOM's input as vroom-express does", "security": [{"bearer": []}, {}],
                "requestBody": {"required": true, "content": content(&json!({"type": "object", "required": ["vehicles"]}))},
                "responses": {"default": {"description": "VROOM's output, or its code and an error.", "content": content(&json!({"type": "object"}))}},
            }},
            "/health": get("health", "The service is up: its load and its limits."),
            "/openapi.json": get("openapi", "This document."),
        },
        "components": {"schemas": schemas, "securitySchemes": {"bearer": {"type": "http", "scheme": "bearer"}}},
    })
}
