//! A plan that is named on the command line: one of ours, or VROOM's output.

use std::path::Path;

use crate::commands::console::remark;
use crate::domain::plan::Plan;
use crate::error::Result;
use crate::formats::files;
use crate::problem::Problem;
use crate::solve::given::plan_from_vroom;

pub(super) struct PlanFile {
    name: String,
    /// VROOM's output means nothing without the problem, so its bytes wait for that.
    bytes: Vec<u8>,
    own: Result<Plan>,
}

impl PlanFile {
    pub fn read(path: &Path) -> Result<Self> {
        let (name, bytes) = (path.display().to_string(), files::read(path)?);
        Ok(Self {
            own: Plan::parse(&name, &bytes),
            name,
            bytes,
        })
    }

    /// If it is one of ours.
    pub fn own(&self) -> Option<&Plan> {
        self.own.as_ref().ok()
    }

    pub fn for_problem(self, problem: &Problem) -> Result<Plan> {
        let Some(plan) = plan_from_vroom(problem, &self.bytes) else {
            return self.own;
        };
        remark(&format!(
            "read: {} is VROOM's output; only its vehicles and their orders of tasks count, and its times and costs are worked out afresh",
            self.name
        ));
        plan.map_err(|error| error.within(self.name))
    }
}
