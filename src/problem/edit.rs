//! Changing `problem.toml` at the user's request, with its comments, layout and encoding kept.

use super::Problem;
use crate::store::files;
use crate::text::{self, cannot_write, shown};
use anyhow::{Context, Result, bail};
use std::io::Write;
use std::path::{Path, PathBuf};
use toml_edit::{Array, ArrayOfTables, DocumentMut, Item, RawString, Table, TableLike, Value};

/// The folder for tests that `judge stress --save` and `judge check --fix` add.
const SAVED: &str = "saved";

/// Changes to a `problem.toml`, which `save` writes.
pub struct Editor<'a> {
    problem: &'a Problem,
    document: DocumentMut,
}

impl<'a> Editor<'a> {
    pub fn new(problem: &'a Problem) -> Result<Editor<'a>> {
        Ok(Editor {
            problem,
            document: problem.document.text.parse()?,
        })
    }

    /// Writes a test into the problem's folder. Without a description it counts in `subtasks`.
    pub fn add_test(
        &mut self,
        name: &str,
        input: &[u8],
        answer: Option<&[u8]>,
        subtasks: &[usize],
    ) -> Result<PathBuf> {
        let path = self.problem.folder.join(SAVED).join(format!("{name}.in"));
        answer
            .map(|answer| files::create_or_keep(&path.with_extension("ans"), answer))
            .transpose()?;
        files::create_or_keep(&path, input)?;
        if self.problem.input.is_some() {
            push(
                self.document.as_table_mut(),
                "tests",
                format!("{SAVED}/*.in"),
            );
        }
        for &id in subtasks
            .iter()
            .filter(|&&id| id > 0 && self.problem.input.is_none())
        {
            push(
                self.entry("subtask", id - 1)?,
                "tests",
                format!("{SAVED}/{name}.in"),
            );
        }
        Ok(path)
    }

    /// Adds `[input]`, and each subtask's constraints by its number. No test changes its subtasks.
    pub fn describe(&mut self, input: Table, subtasks: &[Vec<String>]) -> Result<()> {
        for (id, constraints) in subtasks
            .iter()
            .enumerate()
            .skip(1)
            .filter(|(_, own)| !own.is_empty())
        {
            set(
                self.entry("subtask", id - 1)?,
                "constraints",
                Array::from_iter(constraints).into(),
            );
        }
        self.document.insert("input", input.into());
        Ok(())
    }

    /// Records what a solution gets. `score` is given where the subtasks alone do not tell it.
    /// `fails_with` replaces that key, unless it is None.
    pub fn record(
        &mut self,
        solution: &Path,
        passes: &[usize],
        score: Option<f64>,
        fails_with: Option<&[&str]>,
    ) -> Result<()> {
        let known = self
            .problem
            .expectations
            .iter()
            .position(|expectation| expectation.path == solution);
        let index = match known {
            Some(index) => index,
            None => self.add_solution(&relative(solution, &self.problem.folder)),
        };
        let table = self.entry("solution", index)?;
        set_list(
            table,
            "passes",
            passes.iter().map(|&id| Value::from(id as i64)).collect(),
        );
        if let Some(verdicts) =
            fails_with.filter(|verdicts| !verdicts.is_empty() || table.contains_key("fails_with"))
        {
            set_list(
                table,
                "fails_with",
                verdicts.iter().map(|&verdict| verdict.into()).collect(),
            );
        }
        match score {
            Some(score) if score.fract() == 0.0 => set(table, "score", (score as i64).into()),
            Some(score) => set(table, "score", score.into()),
            None => {}
        }
        Ok(())
    }

    fn add_solution(&mut self, path: &Path) -> usize {
        let table = Table::from_iter([("path", path.to_string_lossy().as_ref())]);
        match self
            .document
            .entry("solution")
            .or_insert(Item::ArrayOfTables(ArrayOfTables::new()))
        {
            Item::Value(Value::Array(list)) => {
                list.push(table.into_inline_table());
                list.len() - 1
            }
            tables => tables.as_array_of_tables_mut().map_or(0, |tables| {
                tables.push(table);
                tables.len() - 1
            }),
        }
    }

    fn entry(&mut self, key: &str, index: usize) -> Result<&mut dyn TableLike> {
        let entry = self
            .document
            .get_mut(key)
            .and_then(|list| list.get_mut(index))
            .and_then(Item::as_table_like_mut);
        entry.with_context(|| format!("problem.toml has no {key} number {}", index + 1))
    }

    pub fn save(self) -> Result<()> {
        let (path, before) = (
            self.problem.document.path.canonicalize()?,
            &self.problem.document.text,
        );
        let saved = std::fs::read(&path)?;
        if text::decode(&saved) != *before {
            bail!(
                "{} changed while judge ran, and is left as it is; run the command again",
                shown(&path)
            );
        }
        let mut after = self.document.to_string();
        if before.contains("\r\n") {
            after = after.replace("\r\n", "\n").replace('\n', "\r\n");
        }
        let write = || -> Result<()> {
            let mut file = files::unfinished_beside(&path)?;
            file.write_all(&text::encode_like(&saved, &after))?;
            file.as_file()
                .set_permissions(path.metadata()?.permissions())?;
            file.as_file().sync_all()?;
            file.persist(&path)?;
            Ok(())
        };
        write().with_context(|| cannot_write(&path))
    }
}

/// Sets a key, and keeps the comment after its old value.
fn set(table: &mut dyn TableLike, key: &str, mut value: Value) {
    match table.get_mut(key).and_then(Item::as_value_mut) {
        Some(old) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
        }
        None => drop(table.insert(key, value.into())),
    }
}

/// Sets a list, and keeps the comments in its old value. Each stays before the next item, or at the
/// end.
fn set_list(table: &mut dyn TableLike, key: &str, items: Vec<Value>) {
    let text = |raw: Option<&RawString>| raw.and_then(RawString::as_str).unwrap_or("").to_owned();
    let old = table.get(key).and_then(Item::as_array).filter(|old| {
        old.to_string()
            .rsplit_once(']')
            .is_some_and(|(inside, _)| inside.contains('\n'))
    });
    let Some(old) = old else {
        return set(table, key, Array::from_iter(items).into());
    };
    let mut gaps: Vec<String> = old.iter().map(|item| text(item.decor().prefix())).collect();
    gaps.push(
        old.iter()
            .map(|item| text(item.decor().suffix()))
            .collect::<String>()
            + &text(Some(old.trailing())),
    );
    let mut list = Array::new();
    let trailing = gaps.split_off(items.len().min(old.len())).concat();
    for (index, item) in items.into_iter().enumerate() {
        list.push_formatted(item.decorated(gaps.get(index).map_or(" ", String::as_str), ""));
    }
    list.set_trailing_comma(!list.is_empty());
    list.set_trailing(trailing);
    set(table, key, list.into());
}

fn push(table: &mut dyn TableLike, key: &str, text: String) {
    let list = table
        .entry(key)
        .or_insert(Array::new().into())
        .as_array_mut();
    if let Some(list) = list.filter(|list| list.iter().all(|known| known.as_str() != Some(&text))) {
        list.push(text);
    }
}

fn relative(path: &Path, folder: &Path) -> PathBuf {
    let shared = path.iter().zip(folder).take_while(|(a, b)| a == b).count();
    folder
        .iter()
        .skip(shared)
        .map(|_| "..".as_ref())
        .chain(path.iter().skip(shared))
        .collect()
}
