//! `judge check`: auditing a problem, recording its results, and measuring its tests with mutants.

use crate::audit::solutions::{Graded, grade};
use crate::audit::{self, Findings, Severity};
use crate::class::ClassFile;
use crate::grade::{OpenProblem, Options};
use crate::mutants::{self, MutationReport, Plan};
use crate::scoring::Verdict;
use anyhow::{Result, bail};
use serde::Serialize;

/// The result of `judge check`, which is also its JSON.
#[derive(Serialize)]
pub struct Checked {
    format: u32,
    pub problem: String,
    /// Whether there is no defect, and no hole is left open.
    pub clean: bool,
    pub findings: Findings,
    /// How many `[[solution]]` entries `--record` changed.
    pub recorded: Option<usize>,
    pub mutants: Option<MutationReport>,
    pub left_out: Vec<ClassFile>,
}

/// Audits the problem, and runs the mutants of `plan` if there is one.
///
/// If `plan` names solutions, only the points, the tests' validity and those mutants are checked.
/// If it names none, the mutants are of all the problem's right solutions.
pub fn check(open: &OpenProblem, should_record: bool, plan: Option<Plan>) -> Result<Checked> {
    let (problem, mut findings) = (open.problem(), Findings::default());
    let named = plan
        .as_ref()
        .map_or(Vec::new(), |own| own.solutions.clone());
    let found = match &named[..] {
        [] => open.solutions(&[])?,
        named => open.solutions(named)?,
    };
    let left_out = found.left_out.clone();
    let set = audit::points_and_tests(open, &mut findings)?;
    let mut graded = None;
    if let Some(set) = set.as_ref().filter(|_| named.is_empty()) {
        graded = audit::audit(open, set, &found.solutions, should_record, &mut findings)?;
    }
    audit::left_out(problem, &left_out, &mut findings);

    let (mut mutants, mut has_open_holes) = (None, false);
    if let Some((set, mut plan)) = set.as_ref().zip(plan) {
        let solutions = found.or_fail(problem, &named)?.solutions;
        plan.solutions = match &graded {
            Some(graded) => right_sources(graded),
            None => {
                let graded = grade(open, &solutions, set, Options::default())?;
                let mut results = graded.iter().map(|graded| &graded.result);
                if let Some(wrong) = results.find(|result| result.verdict != Verdict::Ac) {
                    let (path, verdict) = (&wrong.path, wrong.verdict);
                    bail!(
                        "{path} gets {verdict}; mutants are made of solutions that pass everything"
                    );
                }
                right_sources(&graded)
            }
        };
        let report = mutants.insert(mutants::run(open, set, &plan)?);
        has_open_holes = !report.holes.is_empty() && !plan.fix;
    }
    // Recording comes last, so that a machine fault before it leaves `problem.toml` as it was.
    let to_record = graded.filter(|_| should_record);
    let recorded = to_record.map(|graded| audit::record(problem, &graded));
    Ok(Checked {
        format: 1,
        problem: problem.name.clone(),
        clean: findings.count(Severity::Defect) == 0 && !has_open_holes,
        findings,
        recorded: recorded.transpose()?,
        mutants,
        left_out,
    })
}

/// Returns the solutions that pass everything and are one file.
fn right_sources(all: &[Graded]) -> Vec<std::path::PathBuf> {
    let right = all.iter().filter(|own| own.result.verdict == Verdict::Ac);
    let paths = right.map(|graded| graded.solution.path.clone());
    paths.filter(|path| path.is_file()).collect()
}
