//! The sums and products that a statement may bound, such as `sum(N)` or `N * M`.

use super::subjects::Subject;

/// A sum or a product of subjects.
pub struct Quantity {
    pub text: String,
    /// With no bound of its own, it would reach the product of these subjects' greatest values. For
    /// a sum they are the number of terms, and the term.
    pub factors: [usize; 2],
}

pub fn of(subjects: &[Subject]) -> Vec<Quantity> {
    let index_of = |var| subjects.iter().position(|subject| subject.var == var);
    let cases = subjects.iter().position(|subject| subject.counts_cases);
    let is_side = |each: &Subject| each.is_single() && each.is_integer() && !each.counts_cases;
    let mut quantities = Vec::new();
    let mut add = |text, factors| quantities.push(Quantity { text, factors });
    for (at, subject) in subjects.iter().enumerate() {
        let terms = match subject.variable.dimensions.len() {
            0 if subject.variable.is_in_case && subject.is_size() => cases,
            1 if subject.is_size() || subject.is_integer() => {
                subject.counter().and_then(|(var, _)| index_of(var))
            }
            _ => None,
        };
        let whole = match subject.is_list() && subject.is_integer() {
            true => subject.name(),
            false => &subject.number,
        };
        if let Some(terms) = terms {
            add(format!("sum({whole})"), [terms, at]);
        }
        for (earlier, side) in subjects[..at].iter().enumerate() {
            if is_side(subject) && is_side(side) && side.is_count {
                add(
                    format!("{} * {}", side.number, subject.number),
                    [earlier, at],
                );
            }
        }
    }
    quantities
}
