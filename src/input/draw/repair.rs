//! Nudging a drawn input until it meets the constraints that drawing does not aim at, such as
//! counts of characters.

use crate::input::analysis::structure::Analysis;
use crate::input::language::ast::*;
use crate::input::validate::data::Data;
use crate::input::validate::eval::Scope;
use crate::input::validate::value::Value;
use fastrand::Rng;

/// The budget of one repair, in cells checked. Each step checks the whole input.
const WORK: usize = 200_000;
const MAX_STEPS: usize = 400;

/// How far an input is from valid.
struct Distance<'a> {
    /// The sum of the gaps of all broken constraints. Zero if there are none.
    total: f64,
    /// One broken part, and its gap.
    first: Option<(&'a Expr, f64)>,
}

/// How far a broken comparison is from holding.
fn gap<'a>(part: &'a Expr, scope: &mut Scope<'a>) -> f64 {
    let Expr::Compare(_, left, right) = part else {
        return 1.0;
    };
    let mut real = |side| scope.value(side).map_or(0.0, Value::real);
    (real(left) - real(right)).abs().max(1.0)
}

fn measure<'a>(
    analysis: &Analysis<'a>,
    data: &Data,
    level: Level,
    goal: Option<&'a Expr>,
) -> Distance<'a> {
    let mut distance = Distance {
        total: 0.0,
        first: None,
    };
    for constraint in analysis.space.constraints_at(level) {
        let mut scope = Scope::new(analysis.space.description, data);
        let Some((part, _)) = constraint.first_failure(&mut scope) else {
            continue;
        };
        let is_global = part.free_slots().is_empty();
        let gap = gap(part, &mut scope);
        // Breaking a bound is never the way to mend a sum.
        distance.total += if is_global { gap } else { 1e30 };
        let part = constraint.parts.iter().find(|own| std::ptr::eq(*own, part));
        distance.first = distance.first.or(part.map(|part| (part, gap)));
    }
    let mut scope = Scope::new(analysis.space.description, data);
    if let Some(goal) = goal.filter(|goal| scope.holds(goal) != Ok(true)) {
        let gap = gap(goal, &mut scope);
        // A constraint comes before the goal, however near that is.
        distance.total = distance.total * 1e6 + gap;
        distance.first = distance.first.or(Some((goal, gap)));
    }
    distance
}

/// Recognises a condition such as `count(G, 'S') == 1`. Returns the variable, the characters, the
/// comparison, the count and its limit.
fn character_count<'a>(
    part: &'a Expr,
) -> Option<(VarId, &'a [u8], Comparison, &'a Expr, &'a Expr)> {
    let Expr::Compare(comparison, left, right) = part else {
        return None;
    };
    let counted = |side: &'a Expr| {
        let term = match side {
            Expr::Aggregate(sum) => &sum.terms[0],
            other => other,
        };
        match term {
            Expr::Apply(Operator::CountChars, operands) => match &operands[..] {
                [text, Expr::Text(set)] => Some((text.as_plain_cell()?.0, &set[..])),
                _ => None,
            },
            _ => None,
        }
    };
    match (counted(left), counted(right)) {
        _ if !part.free_slots().is_empty() => None,
        (Some((var, set)), _) => Some((var, set, *comparison, left, right)),
        (_, Some((var, set))) => Some((var, set, comparison.mirrored(), right, left)),
        _ => None,
    }
}

/// Fixes counts of characters directly. It changes as many characters as each count is off by, and
/// spares those that another count is about.
fn count_characters(analysis: &Analysis, data: &mut Data, level: Level, rng: &mut Rng) {
    let constraints = analysis.space.constraints_at(level);
    let counts: Vec<_> = constraints
        .flat_map(|constraint| &constraint.parts)
        .filter_map(character_count)
        .collect();
    for &(var, set, comparison, count, limit) in &counts {
        let mut scope = Scope::new(analysis.space.description, data);
        let (Ok(have), Ok(wanted)) = (scope.integer(count), scope.integer(limit)) else {
            continue;
        };
        if comparison.accepts(have.cmp(&wanted)) {
            continue;
        }
        let step = comparison.step().into();
        // Between two counts of one string, each change moves both.
        let is_balance = limit.variables().contains(&var) && limit.children().len() == 2;
        let excess =
            have.saturating_sub(wanted.saturating_add(step)) / (1 + i128::from(is_balance));
        let is_counted = |c: &u8| counts.iter().any(|own| own.0 == var && own.1.contains(c));
        let mut others = analysis.alphabet(var).to_vec();
        others.retain(|c| !is_counted(c));
        if others.is_empty() {
            others.extend(analysis.alphabet(var).iter().filter(|c| !set.contains(c)));
        }
        let (from, to) = if excess > 0 {
            (set, &others[..])
        } else {
            (&others[..], set)
        };
        let strings = data.columns[var]
            .cells()
            .iter()
            .map(|&string| string as usize);
        let places =
            strings.flat_map(|string| (0..data.strings[string].len()).map(move |at| (string, at)));
        let mut places: Vec<_> = places
            .filter(|&(string, at)| from.contains(&data.strings[string][at]))
            .collect();
        rng.shuffle(&mut places);
        for (string, at) in places.into_iter().take(excess.unsigned_abs() as usize) {
            data.strings[string][at] = rng.choice(to).copied().unwrap_or(data.strings[string][at]);
        }
    }
}

/// Changes random cells, and keeps each change that leaves the input no further from valid. `goal`
/// is one more condition to meet. The caller must validate the result.
pub fn repair<'a>(
    analysis: &Analysis<'a>,
    data: &mut Data,
    level: Level,
    goal: Option<&'a Expr>,
    rng: &mut Rng,
) {
    let measure = |data: &Data| measure(analysis, data, level, goal);
    count_characters(analysis, data, level, rng);
    let mut settled = data.clone();
    analysis.apply_equalities(&mut settled, false);
    let mut distance = measure(data);
    if measure(&settled).total < distance.total {
        *data = settled;
        distance = measure(data);
    }
    let cells: usize = data.columns.iter().map(|column| column.cells().len()).sum();
    let size = cells + data.strings.iter().map(Vec::len).sum::<usize>();
    for _ in 0..MAX_STEPS.min(WORK / size.max(1)) {
        let Some((part, gap)) = distance.first else {
            return;
        };
        let vars: Vec<VarId> = part
            .variables()
            .into_iter()
            .filter(|&var| analysis.variable(var).is_in_case == (level == Level::EachCase))
            .filter(|&var| !analysis.sets_size[var] && !data.columns[var].cells().is_empty())
            .collect();
        let Some(&var) = rng.choice(&vars) else {
            return;
        };
        let position = rng.usize(..data.columns[var].cells().len());
        let old = data.columns[var].cells()[position];
        let step = if rng.bool() {
            gap
        } else {
            (gap * rng.f64().powi(3)).ceil()
        } * if rng.bool() { 1.0 } else { -1.0 };
        let new = match analysis.variable(var).kind {
            Kind::Integer if rng.u8(..4) == 0 => old / 2,
            Kind::Integer => old.saturating_add(step as i64),
            Kind::Real => (f64::from_bits(old as u64) + step).to_bits() as i64,
            Kind::String => {
                let mut text = data.strings[old as usize].clone();
                let (alphabet, at) = (analysis.alphabet(var), rng.usize(..text.len().max(1)));
                // Far from the goal, one character at a time would never get there.
                let from = text.get(at).copied().filter(|_| gap > 3.0);
                let to = alphabet[rng.usize(..alphabet.len())];
                text.iter_mut()
                    .enumerate()
                    .filter(|(index, c)| *index == at || Some(**c) == from)
                    .for_each(|(_, c)| *c = to);
                data.add_string(text)
            }
        };
        data.columns[var].cells_mut()[position] = new;
        match measure(data) {
            next if next.total <= distance.total => distance = next,
            _ => data.columns[var].cells_mut()[position] = old,
        }
    }
}
