//! `judge export`: turning a problem into another system's package.
//!
//! The package is put together in a hidden folder, is imported again as a trial, and gets its name
//! only once that has worked.

mod destination;

use super::import::{ImportStatus, import};
use crate::archive::package::Bounds;
use crate::archive::writing::{Files, write_folder, write_zip};
use crate::audit::solutions::{Graded, grade, left_out_notes};
use crate::class::ClassFile;
use crate::export::{Filed, PackageBuilder, plain_file_name};
use crate::fault::SplitFault;
use crate::formats::{Target, sidecar};
use crate::grade::{OpenProblem, Options, TestResult};
use crate::host::Settings;
use crate::import::Request;
use crate::problem::workspace::Workspace;
use crate::problem::{FILE_NAME, Problem, Task};
use crate::progress::Event;
use crate::scoring::Verdict;
use crate::store::files::UnfinishedFolder;
use crate::testset::Selection;
use crate::text::{cannot_write, name_of, shown};
use anyhow::{Context, Result, bail};
use destination::{free_place, is_zip, put_in_place};
use serde::Serialize;
use std::path::Path;

/// One run of `judge export`.
pub struct Export<'a> {
    pub open: &'a OpenProblem<'a>,
    pub target: &'a Target,
    /// A folder that is empty or does not exist, or a zip that does not exist.
    pub destination: &'a Path,
    pub bounds: Bounds,
    pub settings: &'a dyn Fn() -> Settings,
}

/// The result of `judge export`, which is also its JSON.
#[derive(Serialize)]
pub struct Exported {
    format: u32,
    pub problem: String,
    pub path: String,
    pub package_format: &'static str,
    pub tests: usize,
    pub solutions: Vec<Filed>,
    /// The solutions, and the files beside them, that the package lacks.
    pub left_out: Vec<ClassFile>,
    /// How the package differs from the problem, a sentence each.
    pub notes: Vec<String>,
    /// What a right solution got when the package was imported again.
    pub trial: Option<String>,
}

impl Export<'_> {
    /// Makes the package. An error leaves nothing at the destination.
    pub fn run(&self) -> Result<Exported> {
        let (open, problem, target) = (self.open, self.open.problem(), self.target);
        let place = free_place(self.destination)?;
        let failed = || format!("cannot export {} as {}", problem.name, target.in_words);
        let unwritable = || cannot_write(self.destination);
        (target.check)(problem).with_context(failed)?;
        let beside = place.ancestors().find(|folder| folder.is_dir());
        let staging = UnfinishedFolder::new_in(beside.unwrap_or(Path::new("/")));
        let staging = staging.with_context(unwritable)?;

        let (found, set) = (open.solutions(&[])?, open.tests(&Selection::default())?);
        let (programs, outputs) = match problem.task {
            Task::OutputOnly => (Vec::new(), found.solutions),
            _ => (found.solutions, Vec::new()),
        };
        let graded = grade(open, &programs, &set, Options::default()).with_context(failed)?;
        let mut built = graded.iter().filter(|own| !own.result.is_unbuilt());
        built
            .try_for_each(Graded::require_no_judge_error)
            .with_context(failed)?;
        let folder_name = match is_zip(&place) {
            true => name_of(&place.with_extension("")),
            false => name_of(&place),
        };
        let mut builder = PackageBuilder {
            open,
            problem,
            set: &set,
            graded: &graded,
            scratch: staging.path().join("sources"),
            folder_name: &folder_name,
            files: Files::new(),
            filed: Vec::new(),
            left_out: found.left_out,
            notes: Vec::new(),
        };
        for solution in outputs {
            builder.leave_out(&solution.path, "an output-only task takes no solutions");
        }
        (target.write)(&mut builder).with_context(failed)?;
        sidecar::write(&mut builder)?;
        if problem.has_generated_tests() {
            builder.note("The tests are there as files, without their generators.");
        }
        if problem.visualizer.is_some() {
            builder.note("The visualizer is left out.");
        }
        problem.caveats.iter().for_each(|own| builder.note(own));

        open.host().workers.tell(Event::Note("writing the package"));
        let mut made = staging.path().join("package");
        write_folder(&builder.files, &made, &self.bounds)?;
        let trial = self.try_package(&made, staging.path(), &mut builder);
        let trial = trial.with_context(failed)?;
        if is_zip(&place) {
            let top = format!("{}/", plain_file_name(&folder_name));
            let prefix = if target.zips_its_folder { &top } else { "" };
            made.set_extension("zip");
            write_zip(&builder.files, prefix, &made, &self.bounds).with_context(unwritable)?;
        }
        self.bounds.check_interrupt()?;
        put_in_place(&made, &place).with_context(unwritable)?;
        let left_out = left_out_notes(&builder.left_out).map(|(_, note)| note);
        Ok(Exported {
            format: 1,
            problem: problem.name.clone(),
            path: shown(&place),
            package_format: target.id,
            tests: set.tests.len(),
            solutions: builder.filed,
            notes: left_out.chain(builder.notes).collect(),
            left_out: builder.left_out,
            trial,
        })
    }

    /// Imports `package` into `staging`, which builds and runs its wrapped programs.
    ///
    /// Returns what a right solution got, if there is one. Fails if that is not what it gets here.
    fn try_package(
        &self,
        package: &Path,
        staging: &Path,
        builder: &mut PackageBuilder,
    ) -> Result<Option<String>> {
        let host = self.open.host();
        host.workers
            .tell(Event::Note("importing it again, as a trial"));
        let request = Request {
            package,
            name: Some("trial"),
            seconds: None,
            memory_mib: None,
            bounds: Bounds {
                max_bytes: u64::MAX,
                linkable: Vec::new(),
                interrupt: self.bounds.interrupt.clone(),
            },
            settings: self.settings,
        };
        let root = staging.to_path_buf();
        let status = import(&Workspace { root }, &request).context("cannot import it again")?;
        let ImportStatus::Problem(imported) = status else {
            bail!("the package does not load as one problem");
        };
        let trial = imported.trial;
        if trial.as_ref().is_none_or(|own| own.verdict == Verdict::Je) {
            self.build_helpers(&staging.join("problems/trial"))?;
        }
        // Its other notes are about settings that judge wrote for the target system.
        let again = Problem::load(&staging.join("problems/trial").join(FILE_NAME))?;
        let lost_validators = again.validators.is_empty() && self.open.validation()?.can_tell();
        for note in imported.left_out.iter().filter(|_| lost_validators) {
            builder.note(format!("When it was imported again: {note}"));
        }
        match trial {
            Some(trial) if !trial.full_marks && !fails_here_too(builder, trial.verdict) => bail!(
                "the package would not grade as the problem does. {}. A wrapped program must end \
                 by `exit` or by returning, and gets only what that system gives it.",
                trial.finding
            ),
            trial => Ok(trial.map(|trial| trial.message)),
        }
    }

    /// Builds the checker and the interactor of the imported problem in `folder`.
    fn build_helpers(&self, folder: &Path) -> Result<()> {
        let problem = Problem::load(&folder.join(FILE_NAME))?;
        let open = OpenProblem::new(&problem, self.open.host())?;
        for helper in problem.judging_helpers() {
            if let Err(error) = open.programs().helper(&helper.path).split_fault()? {
                // The folder is gone by the time the message is read.
                let error = format!("{error:#}").replace(&format!("{}/", folder.display()), "");
                bail!(
                    "a program does not compile once it is wrapped; rename what clashes with the \
                     adapter or its headers, such as a global `link`: {}",
                    error.replace(&format!("{}/", shown(folder)), "")
                );
            }
        }
        Ok(())
    }
}

/// Whether a right solution can get `verdict` on the problem itself, so the package is not to blame.
fn fails_here_too(builder: &PackageBuilder, verdict: Verdict) -> bool {
    let problem = builder.problem;
    let half_the_limit_ms = problem.time_limit.as_secs_f64() * 500.0;
    let is_slow = |test: &TestResult| test.cpu_ms > half_the_limit_ms;
    let can_get_it = |Graded {
                          solution, result, ..
                      }: &Graded| {
        let is_full = result.score >= problem.max_score;
        match verdict {
            Verdict::Tle => {
                (is_full || problem.is_jurys(&solution.path)) && result.tests.iter().any(is_slow)
            }
            // A solution may have full marks and fail a sample.
            _ => is_full && result.verdict == verdict,
        }
    };
    !problem.has_full_marks() || builder.graded.iter().any(can_get_it)
}
