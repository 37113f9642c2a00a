//! Putting result files together, such as the shards of one run.

use super::standing::Standing;
use crate::grade::{Report, Shard};
use crate::text::{listed, shown};
use anyhow::{Result, bail};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// Fails if two reports of one problem were not graded alike.
pub fn check_comparable<'a>(
    reports: impl IntoIterator<Item = (&'a PathBuf, &'a Report)>,
) -> Result<()> {
    let mut unlike: Vec<(&PathBuf, &Report)> = Vec::new();
    for (path, report) in reports {
        // Reports that made different tests must each agree with all the others.
        let mut earlier = unlike
            .iter()
            .filter(|(_, other)| other.problem == report.problem);
        if let Some((other_path, other)) = earlier.find(|(_, other)| {
            !report.has_conditions_of(other) || report.selection != other.selection
        }) {
            let (were, or) = match report.has_unmade_tests() || other.has_unmade_tests() {
                true => ("may have been", ", and with --all"),
                false => ("were", ""),
            };
            bail!(
                "{} and {} {were} graded on different tests or limits, so their scores do not \
                 compare; grade both with the same problem and options{or}",
                shown(other_path),
                shown(path)
            );
        }
        let is_known = |(_, other): &(_, &Report)| {
            (&other.problem, &other.conditions) == (&report.problem, &report.conditions)
        };
        if !unlike.iter().any(is_known) {
            unlike.push((path, report));
        }
    }
    Ok(())
}

/// Returns the shards that are not among these, each as `K/N`. Fails if they are not of one split.
pub fn missing_shards<'a>(
    shards: impl IntoIterator<Item = (&'a PathBuf, &'a Shard)>,
) -> Result<Vec<String>> {
    // The shards of each list of solutions, by their index.
    let mut splits: BTreeMap<&String, (usize, &PathBuf, Vec<usize>)> = BTreeMap::new();
    for (path, shard) in shards {
        let split = splits.entry(&shard.of);
        let (count, other, given) = split.or_insert((shard.count, path, Vec::new()));
        if *count != shard.count || shard.count > Shard::MAX {
            bail!(
                "{} is one of {count} shards, and {} one of {}; merge the shards of one split",
                shown(other),
                shown(path),
                shard.count
            );
        }
        given.push(shard.index);
    }
    if splits.len() > 1 {
        bail!(
            "these shards were split from different lists of solutions: {}; grade all of them on \
             the same folder",
            listed(splits.values().map(|(_, path, _)| shown(path)))
        );
    }
    let missing = splits.values().flat_map(|(count, _, given)| {
        (1..=*count)
            .filter(|index| !given.contains(index))
            .map(move |index| format!("{index}/{count}"))
    });
    Ok(missing.collect())
}

/// Merges one or more reports of one problem. Also returns the shards that are missing.
pub fn merge(mut files: Vec<(PathBuf, Report)>) -> Result<(Standing, Vec<String>)> {
    check_comparable(files.iter().map(|(path, report)| (path, report)))?;
    let shards = (files.iter()).filter_map(|(path, report)| Some((path, report.shard.as_ref()?)));
    let missing = missing_shards(shards)?;

    // Solutions were dealt out in turn, so this is the order of a single run.
    let mut order = BTreeMap::new();
    for (_, report) in &files {
        for (turn, solution) in report.solutions.iter().enumerate() {
            let place = report.shard.as_ref().map(|shard| (turn, shard.index));
            order.extend(place.map(|place| (solution.location.clone(), place)));
        }
    }
    files.sort_by(|a, b| a.1.date.cmp(&b.1.date));
    let latest = files[files.len() - 1].1.clone();
    let unmade = |report: &Report| report.outline.clone().unwrap_or_default().unmade;
    let is_uneven = files.iter().any(|(_, run)| unmade(run) != unmade(&latest));
    let mut standing = Standing::new(&latest, files.into_iter().map(|(_, report)| report));
    standing.report.notes.extend(is_uneven.then(|| {
        "Not every run made every test. A test that only some made is taken to be the same for \
         all; grade with --all to be sure of that."
            .to_owned()
    }));
    let solutions = &mut standing.report.solutions;
    solutions.sort_by_key(|solution| order.get(&solution.location).copied());
    Ok((standing, missing))
}
