//! Reading a test by a template, and gathering statistics on the words in each slot.

use super::input_lines::{InputLines, WordClass};
use super::template::*;
use crate::input::validate::read::integer;
use std::collections::BTreeMap;

const MAX_FORMS: usize = 10;
pub const MAX_FORM_WIDTH: usize = 10;
pub const FEW_WORDS: usize = 8;
/// A longer array is not kept for later counts unless one is known to need it.
const MAX_KEPT_LEN: usize = 200_000;

/// How far a test has been read, and the latest value of each slot.
#[derive(Clone)]
pub struct Cursor<'a> {
    pub input: &'a InputLines<'a>,
    pub line: usize,
    pub slot_values: Vec<SlotValue>,
}

/// Statistics on the words that one slot has held.
#[derive(Clone, Default)]
pub struct WordStats {
    pub class: WordClass,
    pub count: usize,
    pub longest: usize,
    /// The different words, until there are more than a few.
    pub words: Vec<Vec<u8>>,
    /// The slots whose number has always been the word's length.
    pub lengths: Vec<Slot>,
}

/// What follows one tag.
#[derive(Clone)]
pub struct TaggedForm {
    /// The shapes that fit every such line. Their slots count from the word after the tag.
    pub shapes: Vec<LineShape>,
    /// Statistics for each word after the tag.
    pub stats: Vec<WordStats>,
}

/// Reads tests by a template. Its methods return None where a test does not match.
#[derive(Default)]
pub struct Matcher {
    /// The forms of each tagged entry, by the entry's index and then by the tag.
    pub forms: BTreeMap<usize, BTreeMap<Vec<u8>, TaggedForm>>,
    /// By slot. Left empty, nothing is noted.
    pub stats: Vec<WordStats>,
    /// For each slot, whether a count needs its array. If this is empty, short arrays are all kept.
    pub needed: Vec<bool>,
    /// How many lines it has looked at, which counts against the search's budget.
    pub work: usize,
}

impl WordStats {
    fn note(&mut self, word: &[u8], slot_values: &[SlotValue]) {
        if self.class != WordClass::Word {
            self.class = self.class.max(WordClass::of(word));
        }
        if self.count == 0 {
            self.lengths = (0..slot_values.len()).collect();
        }
        self.lengths
            .retain(|&slot| slot_values[slot].is(word.len()));
        if self.words.len() <= FEW_WORDS && !self.words.iter().any(|known| known == word) {
            self.words.push(word.to_vec());
        }
        (self.count, self.longest) = (self.count + 1, self.longest.max(word.len()));
    }
}

fn slot_value(word: &[u8]) -> SlotValue {
    integer(word).map_or(SlotValue::Word(word.len() as i64), SlotValue::Number)
}

impl Matcher {
    /// Whether a template reads all of a test.
    pub fn reads(&mut self, template: &Template, input: &InputLines) -> bool {
        let mut cursor = Cursor {
            input,
            line: 0,
            slot_values: vec![SlotValue::Nothing; template.slots],
        };
        let cases = template.cases.as_ref();
        let first_of_case = cases.map_or(template.entries.len(), |(first, _)| *first);
        let entries =
            |matcher: &mut Self, cursor: &mut Cursor, mut range: std::ops::Range<usize>| {
                range.try_for_each(|index| matcher.entry(template, index, cursor))
            };
        let all =
            entries(self, &mut cursor, 0..first_of_case).and_then(|()| match &template.cases {
                Some((_, until)) => self.repeat(until, &mut cursor, |matcher, cursor, _| {
                    entries(matcher, cursor, first_of_case..template.entries.len())
                }),
                None => Some(()),
            });
        all.is_some() && cursor.line >= input.len()
    }

    /// Reads the template's entry number `index`.
    pub fn entry(&mut self, template: &Template, index: usize, cursor: &mut Cursor) -> Option<()> {
        let (entry, first) = &template.entries[index];
        cursor.slot_values.resize(
            cursor.slot_values.len().max(template.slots),
            SlotValue::Nothing,
        );
        match entry {
            Entry::Empty => cursor.line = cursor.input.after_empty(cursor.line),
            Entry::Line(shape) => self.line(*shape, *first, cursor, None)?,
            Entry::Tagged(until) => self.repeat(until, cursor, |matcher, cursor, _| {
                matcher.tagged(index, cursor)
            })?,
            Entry::Rows(until, shape) => {
                let kept: Vec<Slot> = (*first..first + shape.lead)
                    .filter(|&slot| self.needs(slot, 0))
                    .collect();
                let mut columns = vec![Vec::new(); kept.len()];
                self.repeat(until, cursor, |matcher, cursor, row| {
                    matcher.line(*shape, *first, cursor, Some(row))?;
                    for (&slot, column) in kept.iter().zip(&mut columns) {
                        column.push(match cursor.slot_values[slot] {
                            SlotValue::Number(value) => value,
                            _ => -1,
                        });
                    }
                    Some(())
                })?;
                cursor.slot_values[*first..first + shape.slots()].fill(SlotValue::Nothing);
                kept.into_iter().zip(columns).for_each(|(slot, column)| {
                    cursor.slot_values[slot] = SlotValue::Numbers(column.into())
                });
            }
        }
        Some(())
    }

    fn needs(&self, slot: Slot, length: usize) -> bool {
        *self.needed.get(slot).unwrap_or(&(length <= MAX_KEPT_LEN))
    }

    fn repeat(
        &mut self,
        until: &Until,
        cursor: &mut Cursor,
        mut read: impl FnMut(&mut Self, &mut Cursor, usize) -> Option<()>,
    ) -> Option<()> {
        let input = cursor.input;
        if let Until::Count(count) = until {
            // The last rows may be empty lines, which `InputLines` leaves out.
            let count = count
                .value(&cursor.slot_values, 0)
                .filter(|&count| count <= 2 * input.len() + 2)?;
            return (0..count).try_for_each(|row| read(self, cursor, row));
        }
        for row in 0.. {
            let (before, next) = (cursor.line, input.after_empty(cursor.line));
            match until {
                Until::Sentinel(sentinel) if input.is(next, sentinel) => {
                    cursor.line = next + 1;
                    break;
                }
                Until::End if before >= input.len() => break,
                _ => read(self, cursor, row)
                    .filter(|()| before < input.len() && cursor.line > before)?,
            }
        }
        Some(())
    }

    /// Reads one line, into the slots from `first` on. `row` is its index if it repeats.
    fn line(
        &mut self,
        shape: LineShape,
        first: Slot,
        cursor: &mut Cursor,
        row: Option<usize>,
    ) -> Option<()> {
        self.work += 1;
        let width = cursor.input.width(cursor.line);
        let mut words = cursor.input.words(cursor.line);
        let between = width.checked_sub(shape.lead + shape.trail)?;
        let single =
            |matcher: &mut Self, slot: Slot, word: &[u8], slot_values: &mut [SlotValue]| {
                if let Some(stats) = matcher.stats.get_mut(slot) {
                    stats.note(word, &slot_values[..slot]);
                }
                slot_values[slot] = slot_value(word);
            };
        if between > 0 && matches!(shape.middle, Middle::Nothing) {
            return None;
        }
        (first..)
            .zip(words.by_ref().take(shape.lead))
            .for_each(|(slot, word)| single(self, slot, word, &mut cursor.slot_values));
        let middle = first + shape.lead;
        match shape.middle {
            Middle::Array(count)
                if count.value(&cursor.slot_values, row.unwrap_or(0))? != between =>
            {
                return None;
            }
            Middle::Text | Middle::Open if cursor.line >= cursor.input.len() => return None,
            _ if cursor.line > 2 * cursor.input.len() => return None,
            _ => {}
        }
        if matches!(shape.middle, Middle::Array(_) | Middle::Open) {
            let array = words.clone().take(between);
            self.work += between / 16;
            if row.is_none() && self.needs(middle, between) {
                let numbers: Option<_> = array.clone().map(integer).collect();
                cursor.slot_values[middle] = numbers.map_or(SlotValue::Nothing, SlotValue::Numbers);
            }
            if let Some(stats) = self.stats.get_mut(middle) {
                array.for_each(|word| stats.note(word, &cursor.slot_values[..middle]));
            }
        }
        if shape.trail > 0 {
            (middle + 1..)
                .zip(words.skip(between))
                .for_each(|(slot, word)| single(self, slot, word, &mut cursor.slot_values));
        }
        cursor.line += 1;
        Some(())
    }

    /// Reads one tagged line, and keeps the shapes of its form that still fit.
    fn tagged(&mut self, entry: usize, cursor: &mut Cursor) -> Option<()> {
        self.work += 1;
        let mut words = cursor.input.words(cursor.line);
        let rest = cursor.input.width(cursor.line).checked_sub(1)?;
        let (tag, forms) = (words.next()?, self.forms.entry(entry).or_default());
        if !forms.contains_key(tag) {
            let is_name = WordClass::of(tag) == WordClass::Word
                && tag.len() <= 20
                && tag.is_ascii()
                && !tag.contains(&b'\'');
            let is_tag = is_name
                || integer(tag).is_some_and(|number| (-1..=MAX_FORMS as i64).contains(&number));
            let counted = (1..=3).map(|lead| {
                let last = Term::Value(lead - 1);
                LineShape::new(lead, Middle::Array(Count::Of(&OF_ONE[0], last, last)))
            });
            let shapes = (rest <= MAX_FORM_WIDTH)
                .then(|| LineShape::new(rest, Middle::Nothing))
                .into_iter()
                .chain(counted)
                .collect();
            (is_tag && forms.len() < MAX_FORMS).then_some(())?;
            let stats = vec![WordStats::default(); MAX_FORM_WIDTH];
            forms.insert(tag.to_vec(), TaggedForm { shapes, stats });
        }
        let form = forms.get_mut(tag)?;
        form.shapes.retain(|shape| match shape.middle {
            Middle::Nothing => shape.lead == rest,
            _ => {
                words.clone().nth(shape.lead - 1).and_then(integer)
                    == Some(rest as i64 - shape.lead as i64)
            }
        });
        for (place, word) in words.enumerate().take_while(|_| !self.stats.is_empty()) {
            form.stats[place.min(MAX_FORM_WIDTH - 1)].note(word, &[]);
        }
        cursor.line += 1;
        form.shapes.first().map(drop)
    }
}
