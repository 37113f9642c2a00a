//! The sums and products that a statement may bound, such as `sum(N)` or `N * M`.

use super::operands::Operand;

/// A sum or a product of operands.
pub struct Quantity {
    pub text: String,
    /// The operands whose maxima, multiplied, it would reach if it had no bound of its own. For a
    /// sum they are the number of terms, and the term.
    pub factors: [usize; 2],
}

pub fn of(operands: &[Operand]) -> Vec<Quantity> {
    let index_of = |var| operands.iter().position(|operand| operand.var == var);
    let cases = operands.iter().position(|operand| operand.counts_cases);
    let is_side = |each: &Operand| each.is_single() && each.is_integer() && !each.counts_cases;
    let mut quantities = Vec::new();
    let mut add = |text, factors| quantities.push(Quantity { text, factors });
    for (at, operand) in operands.iter().enumerate() {
        let terms = match operand.variable.dimensions.len() {
            0 if operand.variable.is_in_case && operand.is_size() => cases,
            1 if operand.is_size() || operand.is_integer() => {
                operand.counter().and_then(|(var, _)| index_of(var))
            }
            _ => None,
        };
        let whole = match operand.is_list() && operand.is_integer() {
            true => operand.name(),
            false => &operand.number,
        };
        if let Some(terms) = terms {
            add(format!("sum({whole})"), [terms, at]);
        }
        for (earlier, side) in operands[..at].iter().enumerate() {
            if is_side(operand) && is_side(side) && side.is_count {
                add(
                    format!("{} * {}", side.number, operand.number),
                    [earlier, at],
                );
            }
        }
    }
    quantities
}
