//! The relations that inputs of some layout might all have, before the tests are asked.

use super::subjects::Subject;
use crate::input::Description;
use crate::input::language::ast::*;
use crate::input::validate::data::Data;

/// A bound that statements seldom have is believed only if values this large come near it.
const LEAST_WITNESS: usize = 20;

/// How far a conjecture is believed when it holds in only a sample or two.
#[derive(Clone, Copy, PartialEq)]
pub enum Credit {
    /// The input makes no sense without it, whatever a validator says.
    Structural,
    /// Statements promise it far more often than samples have it by chance.
    Firm,
    /// Samples often have it by chance.
    Weak,
    /// It is not mentioned without many tests.
    None,
}

pub struct Conjecture {
    pub text: String,
    /// The subject whose values are the evidence for it.
    pub subject: usize,
    pub credit: Credit,
    /// If this holds in every test too, the conjecture is true only because its sides are far apart.
    pub slack: Option<String>,
    /// The conjectures that make it needless.
    pub unless: Vec<usize>,
    /// The subject by which it bounds its own from above.
    pub cap: Option<usize>,
}

struct List<'a> {
    subjects: &'a [Subject<'a>],
    all: Vec<Conjecture>,
}

/// `first` is one of the tests.
pub fn of(description: &Description, subjects: &[Subject], first: &Data) -> Vec<Conjecture> {
    let mut list = List {
        subjects,
        all: Vec::new(),
    };
    for (at, subject) in subjects
        .iter()
        .enumerate()
        .filter(|(_, subject)| !subject.counts_cases)
    {
        match subject.variable.kind {
            Kind::String => list.of_strings(at, first),
            Kind::Integer if subject.is_single() => list.of_single(at),
            Kind::Integer if !subject.variable.is_implied => list.of_array(at),
            _ => {}
        }
    }
    for second in 0..subjects.len() {
        let is_pair = |&first: &usize| {
            subjects[first].is_beside(&subjects[second])
                && subjects[first].variable.kind == subjects[second].variable.kind
        };
        (0..second)
            .filter(is_pair)
            .for_each(|first| list.of_pair(first, second));
    }
    list.of_kinds(description);
    list.all
}

impl List<'_> {
    fn add(&mut self, subject: usize, text: String, credit: Credit, unless: &[usize]) -> usize {
        self.all.push(Conjecture {
            text,
            subject,
            credit,
            slack: None,
            unless: unless.to_vec(),
            cap: None,
        });
        self.all.len() - 1
    }

    /// `left < right` and `left <= right`, where the left at times comes near the right.
    fn below(
        &mut self,
        subject: usize,
        [left, right]: [&str; 2],
        credit: Credit,
        unless: &[usize],
    ) -> [usize; 2] {
        // A length that equals a count is spoken of as that count.
        let is_alias = |index: &usize| {
            self.all[*index].credit == Credit::Structural
                && self.all[*index].text.starts_with(&format!("{right} == "))
        };
        let unless = &[
            unless,
            &Vec::from_iter((0..self.all.len()).filter(is_alias)),
        ]
        .concat()[..];
        // Small numbers meet a formula by chance.
        let least = if credit == Credit::None {
            LEAST_WITNESS
        } else {
            0
        };
        let strictly = self.add(
            subject,
            format!("{left} < {right}"),
            if credit == Credit::None {
                credit
            } else {
                Credit::Weak
            },
            unless,
        );
        let at_most = self.add(
            subject,
            format!("{left} <= {right}"),
            credit,
            &[unless, &[strictly]].concat(),
        );
        for index in [strictly, at_most] {
            self.all[index].slack = Some(format!(
                "abs({left}) < {least} or 2 * abs({left}) + 2 < abs({right})"
            ));
        }
        [strictly, at_most]
    }

    /// The single values, and lengths of single strings, that come before a subject.
    fn singles_before(&self, at: usize) -> Vec<usize> {
        let is_single = |other: &Subject| {
            other.is_single() && !other.counts_cases && other.variable.kind != Kind::Real
        };
        (0..at)
            .filter(|&other| is_single(&self.subjects[other]))
            .collect()
    }

    /// Whether it says how large an array or a string is, or is the first number of all.
    fn is_size(&self, at: usize) -> bool {
        self.subjects[at].is_count
            || self.subjects[at].is_string()
            || self.singles_before(at).is_empty()
    }

    fn of_single(&mut self, at: usize) {
        let subjects = self.subjects;
        let own = &subjects[at].number;
        for other in self.singles_before(at) {
            let earlier = &subjects[other].number;
            let equal = self.add(at, format!("{own} == {earlier}"), Credit::Weak, &[]);
            let one_less = self.add(
                at,
                format!("{own} == {earlier} - 1"),
                if subjects[at].is_count {
                    Credit::Weak
                } else {
                    Credit::None
                },
                &[],
            );
            let credit = if self.is_size(other) && !subjects[at].is_count {
                Credit::Firm
            } else {
                Credit::Weak
            };
            let below = self.below(at, [own, earlier], credit, &[equal, one_less]);
            below
                .iter()
                .for_each(|&index| self.all[index].cap = Some(other));
            self.below(at, [earlier, own], Credit::Weak, &[equal]);
            let mut tighter = [&below[..], &[equal, one_less]].concat();
            for most in [
                format!("{earlier} * ({earlier} - 1) / 2"),
                format!("{earlier} * {earlier}"),
            ] {
                tighter.extend(self.below(at, [own, &most], Credit::None, &tighter.clone()));
            }
        }
        self.of_parity(at);
    }

    fn of_parity(&mut self, at: usize) {
        for rest in 0..2 {
            self.add(
                at,
                format!("{} % 2 == {rest}", self.subjects[at].cell),
                Credit::None,
                &[],
            );
        }
    }

    fn of_array(&mut self, at: usize) {
        let subjects = self.subjects;
        let (subject, cell) = (&subjects[at], &subjects[at].cell);
        let whole = if subject.is_list() {
            subject.name().to_owned()
        } else {
            format!("{}[i]", subject.name())
        };
        let mut settled = Vec::new();
        if subject.is_list() && subject.variable.presence.is_none() {
            settled.extend(
                ["i", "i + 1", "i + 2"]
                    .map(|index| self.add(at, format!("{cell} == {index}"), Credit::None, &[])),
            );
        }
        let permutations = ["", ", 0"].map(|first| {
            self.add(
                at,
                format!("permutation({whole}{first})"),
                Credit::Firm,
                &settled,
            )
        });
        self.of_order(at, &whole, &settled, &permutations);
        if subject.is_list() && subject.variable.presence.is_none() {
            // Parents are one fewer than the vertices.
            let credit = if subject.counter().is_some_and(|(_, more)| more == -1) {
                Credit::Firm
            } else {
                Credit::None
            };
            let mut tighter = settled.clone();
            for most in ["i - 1", "i", "i + 1"] {
                tighter.push(self.add(
                    at,
                    format!("{cell} <= {most}"),
                    if most == "i - 1" {
                        Credit::None
                    } else {
                        credit
                    },
                    &tighter.clone(),
                ));
                let least = if credit == Credit::None || most == "i - 1" {
                    LEAST_WITNESS
                } else {
                    1
                };
                self.all
                    .last_mut()
                    .into_iter()
                    .for_each(|last| last.slack = Some(format!("i < {least} or 2 * {cell} < i")));
            }
            for tree in [
                format!("tree({cell}, i + 1, 0)"),
                format!("tree({cell}, i + 2)"),
            ]
            .into_iter()
            .filter(|_| credit == Credit::Firm)
            {
                self.add(at, tree, credit, &tighter);
            }
        }
        self.of_extents(at);
        self.of_sum(at);
        self.of_parity(at);
        if subject.variable.dimensions.len() == 2
            && subject.counter().is_some()
            && subject.counter() == subject.variable.dimensions[1].counter()
        {
            let name = subject.name();
            self.add(
                at,
                format!("{name}[i][j] == {name}[j][i]"),
                Credit::Firm,
                &[],
            );
            self.add(at, format!("{name}[i][i] == 0"), Credit::Firm, &[]);
        }
    }

    fn of_order(&mut self, at: usize, whole: &str, settled: &[usize], permutations: &[usize]) {
        let subject = &self.subjects[at];
        let mut equal = settled.to_vec();
        if subject.is_list() && subject.variable.presence.is_none() {
            equal.push(self.add(
                at,
                format!("{0}[i] == {0}[i+1]", subject.name()),
                Credit::None,
                &[],
            ));
        }
        let mut distinct = [settled, permutations].concat();
        for (strictly, loosely) in [("increasing", "sorted"), ("decreasing", "nonincreasing")] {
            let strict = self.add(at, format!("{strictly}({whole})"), Credit::Weak, &equal);
            self.add(
                at,
                format!("{loosely}({whole})"),
                Credit::Weak,
                &[&equal[..], &[strict]].concat(),
            );
            distinct.push(strict);
        }
        distinct.push(self.add(
            at,
            format!("distinct({whole})"),
            Credit::Weak,
            &distinct.clone(),
        ));
        if subject.is_list() {
            self.add(
                at,
                format!("max_count({whole}) <= 2"),
                Credit::None,
                &distinct,
            );
        }
    }

    /// `X[i] < N` and its like.
    fn of_extents(&mut self, at: usize) {
        let subjects = self.subjects;
        let (subject, own) = (&subjects[at], &subjects[at].number);
        let (singles, mut caps) = (self.singles_before(at), Vec::new());
        let is_own_count = |other: usize| subject.counter() == Some((subjects[other].var, 0));
        for &other in singles
            .iter()
            .filter(|&&other| !is_own_count(other))
            .chain(singles.iter().filter(|&&other| is_own_count(other)))
        {
            let credit = if caps.is_empty() || self.is_size(other) && !is_own_count(other) {
                Credit::Firm
            } else {
                Credit::Weak
            };
            let below = self.below(at, [own, &subjects[other].number], credit, &[]);
            below
                .iter()
                .for_each(|&index| self.all[index].cap = Some(other));
            caps.extend(below);
            let negated = format!("-{}", subjects[other].number);
            let above = self.add(at, format!("{negated} <= {own}"), Credit::None, &[]);
            let strictly = self.add(at, format!("{negated} < {own}"), Credit::None, &[]);
            self.all[above].unless.push(strictly);
            [above, strictly].into_iter().for_each(|index| {
                self.all[index].slack =
                    Some(format!("{own} > -{LEAST_WITNESS} or 2 * {own} > {negated}"))
            });
        }
        let sizes: Vec<usize> = singles
            .into_iter()
            .filter(|&other| self.is_size(other))
            .take(2)
            .collect();
        if let (Some(&first), Some(&last)) = (sizes.first(), sizes.last()) {
            let [a, b] = [first, last].map(|size| &subjects[size].number);
            for most in [
                format!("2 * {a}"),
                format!("{a} + {b}"),
                format!("{a} * {b}"),
            ] {
                caps.extend(self.below(at, [own, &most], Credit::None, &caps.clone()));
            }
        }
    }

    fn of_sum(&mut self, at: usize) {
        let subjects = self.subjects;
        let sum = format!("sum({})", subjects[at].name());
        for other in self.singles_before(at) {
            let single = &subjects[other].number;
            let equal = self.add(at, format!("{sum} == {single}"), Credit::Firm, &[]);
            let index = self.add(at, format!("{sum} <= {single}"), Credit::Weak, &[equal]);
            self.all[index].slack = Some(format!(
                "max({}) < 2 or {sum} < 10 or 2 * {sum} < {single}",
                subjects[at].name()
            ));
        }
    }

    fn of_strings(&mut self, at: usize, first: &Data) {
        let subjects = self.subjects;
        let (subject, length) = (&subjects[at], &subjects[at].number);
        let mut exact = Vec::new();
        let is_free = |other: &usize| {
            subject
                .counter()
                .is_none_or(|(count, _)| count != subjects[*other].var)
        };
        let (free, counting): (Vec<usize>, Vec<usize>) =
            self.singles_before(at).into_iter().partition(is_free);
        for other in free.into_iter().chain(counting) {
            let credit = if subjects[other].is_string() {
                Credit::Weak
            } else {
                Credit::Structural
            };
            exact.push(self.add(
                at,
                format!("{length} == {}", subjects[other].number),
                credit,
                &exact.clone(),
            ));
            self.all
                .last_mut()
                .into_iter()
                .for_each(|last| last.cap = Some(other));
        }
        for beside in subjects[..at]
            .iter()
            .filter(|other| other.is_beside(subject) && other.is_integer())
        {
            exact.push(self.add(
                at,
                format!("{length} == {}", beside.cell),
                Credit::Structural,
                &exact.clone(),
            ));
        }
        if subject.is_list() && subject.variable.presence.is_none() {
            self.add(
                at,
                format!("{length} == len({}[0])", subject.name()),
                Credit::Firm,
                &exact,
            );
            self.add(
                at,
                format!("distinct({})", subject.name()),
                Credit::Weak,
                &[],
            );
        } else if subject.is_single() {
            self.add(
                at,
                format!("{}[0] != '0'", subject.name()),
                Credit::None,
                &[],
            );
            self.all
                .last_mut()
                .into_iter()
                .for_each(|last| last.slack = Some(format!("count({}, '0') == 0", subject.name())));
        }
        let column = first.cases.first().and_then(|case| {
            case.get((subject.var + case.len()).checked_sub(first.columns.len())?)
        });
        let strings = column
            .unwrap_or(&first.columns[subject.var])
            .cells()
            .iter()
            .map(|&string| &first.strings[string as usize]);
        let mut counts = [0usize; 256];
        strings.flatten().for_each(|&c| counts[usize::from(c)] += 1);
        let is_rare =
            |c: &u8| counts[usize::from(*c)] == 1 && c.is_ascii_graphic() && !b"'-".contains(c);
        for mark in (0..=u8::MAX).filter(is_rare).take(6) {
            // As the start and the goal in a maze.
            let is_maze = subject.is_list()
                && counts.iter().filter(|&&count| count > 0).count() <= 6
                && !b".#01".contains(&mark);
            self.add(
                at,
                format!("count({}, '{}') == 1", subject.name(), mark as char),
                if is_maze { Credit::Firm } else { Credit::None },
                &[],
            );
        }
    }

    fn of_pair(&mut self, first: usize, second: usize) {
        let subjects = self.subjects;
        let (a, b) = (&subjects[first], &subjects[second]);
        let is_distinct = |list: &Self, subject: &Subject| {
            let texts = [
                "distinct(#)",
                "increasing(#)",
                "decreasing(#)",
                "permutation(#)",
                "permutation(#, 0)",
            ]
            .map(|text| text.replace('#', subject.name()));
            (0..list.all.len())
                .filter(|&index| texts.contains(&list.all[index].text))
                .collect::<Vec<_>>()
        };
        let mut apart = [is_distinct(self, a), is_distinct(self, b)].concat();
        let (pair, mut differ) = (format!("{}, {}", a.name(), b.name()), Vec::new());
        if a.is_integer() {
            let next = self.add(
                second,
                format!("{} == {} + 1", b.cell, a.cell),
                Credit::None,
                &[],
            );
            let equal = self.add(
                second,
                format!("{} == {}", b.cell, a.cell),
                Credit::None,
                &[],
            );
            let is_neighbour = second == first + 1;
            // An edge's ends come first on their line, or after its kind.
            let is_early = subjects[..first]
                .iter()
                .filter(|other| other.is_beside(a))
                .count()
                < 2;
            let trees = if is_neighbour && is_early {
                self.of_graph(first, &pair, &mut apart, &mut differ)
            } else {
                Vec::new()
            };
            let rising = self.below(
                second,
                [&a.cell, &b.cell],
                if is_neighbour && trees.is_empty() {
                    Credit::Firm
                } else {
                    Credit::Weak
                },
                &[next, equal],
            );
            let falling = self.below(second, [&b.cell, &a.cell], Credit::Weak, &[equal]);
            differ.extend([next, rising[0], falling[0]]);
            for conjecture in self
                .all
                .iter_mut()
                .filter(|each| each.text == format!("acyclic({pair})"))
            {
                conjecture.unless.extend([next, rising[0], falling[0]]);
            }
            let unequal = self.add(
                second,
                format!("{} != {}", a.cell, b.cell),
                if is_neighbour {
                    Credit::Weak
                } else {
                    Credit::None
                },
                &differ,
            );
            self.all[unequal].slack = Some(format!("abs({} - {}) > 2", a.cell, b.cell));
            if !a.variable.is_repeated {
                self.add(
                    second,
                    format!("sum({}) == sum({})", a.name(), b.name()),
                    Credit::Firm,
                    &[equal],
                );
                let at_most = self.add(
                    second,
                    format!("sum({}) <= sum({})", b.name(), a.name()),
                    Credit::Weak,
                    &[equal, falling[0], falling[1], self.all.len() - 1],
                );
                self.all[at_most].slack =
                    Some(format!("2 * sum({}) < sum({})", b.name(), a.name()));
            }
        }
        if second == first + 1 {
            self.add(second, format!("distinct({pair})"), Credit::Weak, &apart);
        }
    }

    /// Returns the conjectures that it is a tree, if it has as many edges as one.
    fn of_graph(
        &mut self,
        first: usize,
        pair: &str,
        apart: &mut Vec<usize>,
        differ: &mut Vec<usize>,
    ) -> Vec<usize> {
        let subjects = self.subjects;
        let (u, v) = (&subjects[first].cell, &subjects[first + 1].cell);
        let is_short = subjects[first]
            .counter()
            .is_some_and(|(_, more)| more == -1);
        let trees = ["", ", 0"].map(|from| {
            self.add(
                first,
                format!("tree({pair}{from})"),
                if is_short { Credit::Firm } else { Credit::None },
                &[],
            )
        });
        apart.extend(trees);
        differ.extend(trees);
        let Some(vertices) = self
            .singles_before(first)
            .into_iter()
            .find(|&single| subjects[single].is_integer())
        else {
            return Vec::new();
        };
        let vertices = &subjects[vertices].number;
        // Pairs that follow an array are more often queries than edges.
        let credit = if subjects[..first].iter().all(Subject::is_single) {
            Credit::Firm
        } else {
            Credit::Weak
        };
        let mut stronger = if is_short { trees.to_vec() } else { Vec::new() };
        let start = self.all.len();
        for from in ["", ", 0"] {
            self.add(
                first,
                format!("connected({pair}, {vertices}{from})"),
                credit,
                &stronger,
            );
        }
        stronger.push(self.add(first, format!("forest({pair})"), Credit::None, &trees));
        stronger.extend(trees);
        let simple = self.add(first, format!("simple({pair})"), credit, &stronger);
        let acyclic = self.add(first, format!("acyclic({pair})"), Credit::Weak, &stronger);

        // Large numbers that are far apart make a forest by chance.
        for conjecture in &mut self.all[start + 2..] {
            conjecture.slack = Some(format!(
                "max({u}) > {vertices} or max({v}) > {vertices} or len({}) < 2",
                subjects[first].name()
            ));
        }
        apart.extend([simple, simple - 1]);
        differ.extend([simple, simple - 1, acyclic]);
        if is_short { trees.to_vec() } else { Vec::new() }
    }

    /// `count(T[i] == 1) == M`, where a heading says how many lines there are of each kind.
    fn of_kinds(&mut self, description: &Description) {
        for line in &description.lines {
            let Some(counts) = line
                .rows
                .as_ref()
                .map(|rows| rows.end.variables())
                .filter(|counts| counts.len() == 2)
            else {
                continue;
            };
            let (first, count) = (&description.variables[line.items[0]], counts[0]);
            let tags = line
                .forms
                .iter()
                .flat_map(|form| &form.tag)
                .map(|tag| match tag {
                    Tag::Int(value) => value.to_string(),
                    Tag::Text(word) => format!("'{}'", String::from_utf8_lossy(word)),
                });
            let numbers = (0..3)
                .map(|kind| kind.to_string())
                .filter(|_| line.forms.len() == 1 && first.kind == Kind::Integer);
            let at = self
                .subjects
                .iter()
                .position(|subject| subject.var == count)
                .unwrap_or(0);
            for kind in tags.chain(numbers) {
                let text = format!(
                    "count({}[i] == {kind}) == {}",
                    first.name, description.variables[count].name
                );
                self.add(at, text, Credit::Structural, &[]);
            }
        }
    }
}
