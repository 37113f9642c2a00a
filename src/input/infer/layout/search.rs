//! Finding the cheapest template that reads some tests, by best-first search.
//!
//! A template grows by one entry at a time, and all tests are read in step, so an entry that fits
//! only some is dropped at once. Within cases only each test's first case is known to be in step,
//! so there each longer template is also tried on the whole tests.

use super::input_lines::InputLines;
use super::matching::{Cursor, Matcher};
use super::proposals::{CASES, EMPTY, Proposer, TAGGED};
use super::template::*;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

const MAX_ENTRIES: usize = 24;
/// At most so many templates are extended from the same place in the tests.
const VISITS: usize = 6;
/// The same within a case. It is larger because the first cases may be alike, and rule little out.
const VISITS_IN_A_CASE: usize = 40;
/// The budget of a search, in lines looked at. A step costs `WORK_OF_A_STEP` for each test.
const MAX_WORK: usize = 30_000_000;
const WORK_OF_A_STEP: usize = 1000;
/// Another template that costs less than this much more is a rival.
const CLOSE: f64 = 0.45;
/// A template that is not whole will cost at least about this much more.
const CHEAPEST_ENTRY: f64 = 0.8;
/// Added to rows with an unusual count if, in every test, the line after them looks like them.
const MID_BLOCK: f64 = 0.7;
/// Added to tagged rows in which no tag comes twice, since any lines would fit those.
const UNREPEATED: f64 = 1.2;
/// Larger tests allow this much more work for each of their lines.
const WORK_PER_LINE: usize = 100;

/// The cheapest template, and whether a different one costs nearly as little.
pub struct BestTemplate {
    pub template: Template,
    pub has_rival: bool,
}

/// A template in the search, with its cost so far.
struct Node<'a> {
    template: Template,
    /// Where each test stands. None once the template reads all tests to their ends.
    cursors: Option<Vec<Cursor<'a>>>,
    /// Where in the first test its cases start.
    cases_from: Option<usize>,
    cost: f64,
}

/// The templates that are still to be extended, and the work done so far.
struct Search<'a> {
    inputs: &'a [InputLines<'a>],
    nodes: Vec<Option<Node<'a>>>,
    /// Indices into `nodes`, ordered by cost in thousandths and then by age.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    work: usize,
}

pub fn find(inputs: &[InputLines]) -> Option<BestTemplate> {
    let mut search = Search {
        inputs,
        nodes: Vec::new(),
        queue: BinaryHeap::new(),
        work: 0,
    };
    let cursors = inputs.iter().map(|input| Cursor {
        input,
        line: 0,
        slot_values: Vec::new(),
    });
    search.push(Node {
        template: Template::default(),
        cursors: Some(cursors.collect()),
        cases_from: None,
        cost: 0.0,
    });
    let max_work = MAX_WORK + WORK_PER_LINE * inputs.iter().map(InputLines::len).sum::<usize>();
    let (mut best, mut has_rival, mut visits) = (None::<Node>, false, HashMap::new());
    while let Some(Reverse((min, index))) = search.queue.pop()
        && let Some(node) = search.nodes[index].take()
        && search.work < max_work
        && best
            .as_ref()
            .is_none_or(|best| min as f64 / 1000.0 < best.cost + CHEAPEST_ENTRY)
    {
        let Some(cursors) = &node.cursors else {
            let (better, worse) = match best {
                Some(best) if best.cost <= node.cost => (best, Some(node)),
                other => (node, other),
            };
            has_rival |= worse.is_some_and(|worse| {
                worse.cost < better.cost + CLOSE && worse.template.differs_from(&better.template)
            });
            best = Some(better);
            continue;
        };
        let lines: Vec<usize> = cursors.iter().map(|cursor| cursor.line).collect();
        let cases = node.template.cases.as_ref();
        let until = cases.map(|(_, until)| std::mem::discriminant(until));
        let visited: &mut usize = visits.entry((lines, node.cases_from, until)).or_default();
        *visited += 1;
        let max_visits = cases.map_or(VISITS, |_| VISITS_IN_A_CASE);
        if *visited <= max_visits && node.template.entries.len() < MAX_ENTRIES {
            search.grow(&node, cursors);
        }
    }
    best.map(|best| BestTemplate {
        template: best.template,
        has_rival,
    })
}

impl<'a> Search<'a> {
    fn push(&mut self, node: Node<'a>) {
        let min = node.cost + node.cursors.as_ref().map_or(0.0, |_| CHEAPEST_ENTRY);
        self.queue
            .push(Reverse(((min * 1000.0) as u64, self.nodes.len())));
        self.nodes.push(Some(node));
    }

    /// Queues each extension of a template: by an entry, or by the start of cases.
    fn grow(&mut self, node: &Node<'a>, cursors: &[Cursor<'a>]) {
        self.work += WORK_OF_A_STEP * cursors.len();
        let proposer = Proposer {
            template: &node.template,
            cursors,
        };
        for (entry, cost) in proposer.entries() {
            self.add(node, cursors, entry, cost);
        }
        if node.template.cases.is_some() {
            return;
        }
        for (until, cost) in proposer.run_ends(true) {
            let has_a_case = |cursor: &&Cursor| match &until {
                Until::Count(count) => count.value(&cursor.slot_values, 0) > Some(0),
                Until::End => cursor.line < cursor.input.len(),
                Until::Sentinel(sentinel) => !cursor
                    .input
                    .is(cursor.input.after_empty(cursor.line), sentinel),
            };
            let cursors: Vec<Cursor> = cursors.iter().filter(has_a_case).cloned().collect();
            let is_plain = until.is_plain() || !matches!(until, Until::Count(_));
            if let Some(first) = cursors.first().filter(|_| is_plain) {
                let mut template = node.template.clone();
                template.cases = Some((template.entries.len(), until));
                let cases_from = Some(first.line);
                self.push(Node {
                    template,
                    cursors: Some(cursors),
                    cases_from,
                    cost: node.cost + CASES + cost,
                });
            }
        }
    }

    /// Queues a template with one more entry, if that entry matches in every test.
    fn add(&mut self, node: &Node<'a>, cursors: &[Cursor<'a>], entry: Entry, cost: f64) {
        let (index, template) = (node.template.entries.len(), node.template.with(entry));
        let mut matcher = Matcher::default();
        let moved = cursors.iter().cloned().map(|mut cursor| {
            matcher
                .entry(&template, index, &mut cursor)
                .map(|()| cursor)
        });
        let moved: Option<Vec<Cursor>> = moved.collect();
        self.work += matcher.work;
        let Some(moved) = moved else { return };
        let forms: usize = matcher.forms.values().map(|forms| forms.len()).sum();
        let mut cost = node.cost + cost + TAGGED * forms as f64;
        if forms > 0 && forms == matcher.work {
            cost += UNREPEATED;
        }
        let is_at_end = moved.iter().all(|cursor| cursor.line >= cursor.input.len());
        let whole = match &template.cases {
            Some((first, _)) => self.closed(&template, *first),
            None => is_at_end.then(|| template.clone()),
        };

        let goes_on = |cursor: &Cursor| {
            cursor.line > 0
                && cursor.input.width(cursor.line) == cursor.input.width(cursor.line - 1)
        };
        let until = template.entries[index].0.until();
        let (template, cursors) = if let Some(whole) = whole {
            cost += EMPTY * (whole.entries.len() - template.entries.len()) as f64;
            (whole, None)
        } else if is_at_end || matches!(until, Some(Until::End)) {
            return;
        } else {
            if until.is_some_and(|until| !until.is_plain()) && moved.iter().all(goes_on) {
                cost += MID_BLOCK;
            }
            (template, Some(moved))
        };
        self.push(Node {
            template,
            cursors,
            cases_from: node.cases_from,
            cost,
        });
    }

    /// Returns the template if it reads the whole tests with its case ending here, or after an
    /// empty line.
    fn closed(&mut self, template: &Template, first: usize) -> Option<Template> {
        // Cases of one line are rows.
        if let [(Entry::Line(_) | Entry::Empty, _)] = template.entries[first..] {
            return None;
        }
        [template.clone(), template.with(Entry::Empty)]
            .into_iter()
            .find(|template| {
                let mut matcher = Matcher {
                    needed: template.counting_slots(),
                    ..Matcher::default()
                };
                let reads = self
                    .inputs
                    .iter()
                    .all(|input| matcher.reads(template, input));
                self.work += matcher.work;
                reads
            })
    }
}
