//! Limits as people write them: `1.5`, `"1500ms"`, `"256 MiB"`.

use super::file::Quantity;
use std::time::Duration;

const TIME_UNITS: &[(&[&str], f64)] = &[
    (&["", "s", "sec", "second", "seconds"], 1.0),
    (&["ms"], 0.001),
];
/// Each unit in MiB. Statements say MB and mean MiB.
const SIZE_UNITS: &[(&[&str], f64)] = &[
    (&["", "m", "mb", "mib"], 1.0),
    (&["k", "kb", "kib"], 1.0 / 1024.0),
    (&["g", "gb", "gib"], 1024.0),
];

impl Quantity {
    pub fn time(&self) -> Result<Duration, String> {
        match self.in_units(TIME_UNITS, "1.5, \"1.5s\" or \"1500ms\"")? {
            seconds @ 0.001..=600.0 => Ok(Duration::from_micros((seconds * 1e6).round() as u64)),
            seconds @ 600.0.. => Err(format!(
                "a time limit is at most 600 seconds; for milliseconds write \"{seconds}ms\""
            )),
            _ => Err("a time limit must be above zero; write the seconds, such as 1.0".into()),
        }
    }

    pub fn bytes(&self) -> Result<u64, String> {
        match self.in_units(SIZE_UNITS, "256 or \"256 MiB\"")? {
            mib @ 0.0009..=1_048_576.0 => Ok((mib * 1_048_576.0).round() as u64),
            1_048_576.0.. => Err("this is more than 1 TiB; the unit is MiB, as in 256".into()),
            _ => Err("this limit must be above zero; write it in MiB, such as 256".into()),
        }
    }

    fn in_units(&self, units: &[(&[&str], f64)], examples: &str) -> Result<f64, String> {
        let text = match self {
            Quantity::Number(number) => return Ok(*number),
            Quantity::WithUnit(text) => text.trim().to_lowercase(),
        };
        if text.contains(',') {
            return Err(format!(
                "a number cannot have a comma; write \"{}\" for a decimal",
                text.replace(',', ".")
            ));
        }
        let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let factor = units
            .iter()
            .find(|(names, _)| names.contains(&unit))
            .map(|(_, factor)| factor);
        let number = number.trim().parse::<f64>().ok();
        number
            .zip(factor)
            .map(|(number, factor)| number * factor)
            .ok_or(format!("cannot read this limit; write it as {examples}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded(500))]

        #[test]
        fn spellings_of_a_limit_agree(n in 1..600_000u64) {
            let written = |text: String| Quantity::WithUnit(text);
            prop_assert_eq!(written(format!("{n}ms")).time(), Ok(Duration::from_millis(n)));
            prop_assert_eq!(Quantity::Number(n as f64 / 1000.0).time(), Ok(Duration::from_millis(n)));
            prop_assert_eq!(written(format!(" {n} MB")).bytes(), Ok(n << 20));
        }

        #[test]
        fn any_limit_is_refused_or_positive(text in "[-0-9.,e ]{0,8}(s|ms|MiB|g|nan|inf|é)?", number: f64) {
            for quantity in [Quantity::WithUnit(text), Quantity::Number(number)] {
                prop_assert!(quantity.time() != Ok(Duration::ZERO) && quantity.bytes() != Ok(0));
            }
        }
    }
}
