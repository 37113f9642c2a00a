//! The list of what an audit has found.

use crate::problem::Problem;
use serde::Serialize;

/// How serious a finding is.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Ok,
    Warning,
    /// The problem is wrong. The report and the JSON call this a fault.
    #[serde(rename = "fault")]
    Defect,
}

impl Severity {
    /// Returns the severity of a weakness in the tests. Official tests stay as the contest had
    /// them, so there it is only a warning.
    pub(super) fn of_weak_tests(problem: &Problem) -> Severity {
        match problem.official_tests {
            true => Severity::Warning,
            false => Severity::Defect,
        }
    }
}

/// One result of one check.
#[derive(Serialize)]
pub struct Finding {
    /// The name of the check, as docs/check.md lists it.
    pub check: &'static str,
    pub severity: Severity,
    pub message: String,
    /// What to do about it.
    pub fix: String,
}

/// All findings, in the order in which they are shown.
#[derive(Default, Serialize)]
pub struct Findings(pub Vec<Finding>);

impl Findings {
    pub(super) fn add(&mut self, check: &'static str, severity: Severity, text: String, fix: &str) {
        self.0.push(Finding {
            check,
            severity,
            message: text,
            fix: fix.into(),
        });
    }

    pub(super) fn defect(&mut self, check: &'static str, message: String, fix: &str) {
        self.add(check, Severity::Defect, message, fix);
    }

    pub(super) fn warning(&mut self, check: &'static str, message: impl Into<String>, fix: &str) {
        self.add(check, Severity::Warning, message.into(), fix);
    }

    /// Adds an `Ok` finding, unless `check` has a finding already.
    pub(super) fn otherwise(&mut self, check: &'static str, message: impl Into<String>) {
        if self.0.iter().all(|finding| finding.check != check) {
            self.add(check, Severity::Ok, message.into(), "");
        }
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.0.iter().filter(|own| own.severity == severity).count()
    }
}
