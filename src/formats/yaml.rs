//! Reading the YAML files of packages, leniently: a missing key is an absent value.

use crate::archive::package::Package;
use crate::text::printable;
use anyhow::{Context, Result, bail};
use yaml_rust2::parser::{Event, Parser};
pub use yaml_rust2::{Yaml, YamlLoader};

const MAX_NODES: usize = 1_000_000;
const MAX_DEPTH: usize = 64;

/// Returns the file's mapping, or null if the file is empty or absent.
pub fn read(package: &Package, name: &str) -> Result<Yaml> {
    parse(&package.text_or_empty(name)?, name)
}

pub fn parse(text: &str, name: &str) -> Result<Yaml> {
    let documents = check_size(text).and_then(|()| Ok(YamlLoader::load_from_str(text)?));
    match documents
        .with_context(|| format!("cannot understand the package's {name}"))?
        .into_iter()
        .next()
    {
        Some(mapping @ Yaml::Hash(_)) => Ok(mapping),
        None | Some(Yaml::Null | Yaml::BadValue) => Ok(Yaml::Null),
        Some(_) => bail!("the package's {name} is not a list of keys and values"),
    }
}

/// Fails if the document is too large once its aliases are expanded. A few lines could otherwise
/// fill the memory.
fn check_size(text: &str) -> Result<()> {
    let mut parser = Parser::new_from_str(text);
    let (mut nodes, mut open, mut anchored) = (0, Vec::new(), std::collections::HashMap::new());
    loop {
        match parser.next_token()?.0 {
            Event::StreamEnd => return Ok(()),
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                open.push((anchor, nodes))
            }
            Event::SequenceEnd | Event::MappingEnd => {
                anchored.extend(open.pop().map(|(anchor, start)| (anchor, nodes - start)))
            }
            Event::Scalar(value, _, anchor, _) => {
                nodes += value.len() / 64;
                anchored.insert(anchor, value.len() / 64);
            }
            Event::Alias(anchor) => nodes += anchored.get(&anchor).unwrap_or(&0),
            _ => {}
        }
        nodes += 1;
        if nodes > MAX_NODES || open.len() > MAX_DEPTH {
            bail!("it has more than the limit of {MAX_NODES} values or {MAX_DEPTH} levels");
        }
    }
}

pub fn is_set(value: &Yaml) -> bool {
    !matches!(value, Yaml::Null | Yaml::BadValue)
}

/// Returns the first of `values` that is set, or else null.
pub fn first_set<'y>(values: impl IntoIterator<Item = &'y Yaml>) -> &'y Yaml {
    let found = values.into_iter().find(|value| is_set(value));
    found.unwrap_or(&Yaml::Null)
}

/// Returns those of `keys` that `mapping` sets.
pub fn set_keys<'k>(mapping: &Yaml, keys: &[&'k str]) -> Vec<&'k str> {
    Vec::from_iter(keys.iter().copied().filter(|&key| is_set(&mapping[key])))
}

pub fn text(value: &Yaml) -> Option<String> {
    match value {
        Yaml::String(text) | Yaml::Real(text) => Some(text.clone()),
        Yaml::Integer(number) => Some(number.to_string()),
        Yaml::Boolean(truth) => Some(truth.to_string()),
        _ => None,
    }
}

pub fn number(value: &Yaml) -> Option<f64> {
    text(value)?
        .trim()
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
}

/// Like `number`, but fails on a value that is set and is no number.
pub fn strict_number(value: &Yaml, key: &str) -> Result<Option<f64>> {
    is_set(value)
        .then(|| number(value).with_context(|| format!("`{key}` is not a number")))
        .transpose()
}

/// Returns the items of a list, or the words of a string.
pub fn words(value: &Yaml) -> Result<Vec<String>> {
    match value {
        Yaml::Array(items) => Ok(items.iter().filter_map(text).collect()),
        _ => words_of(&text(value).unwrap_or_default(), "a YAML file"),
    }
}

pub fn entries(value: &Yaml) -> impl Iterator<Item = (&str, &Yaml)> {
    value
        .as_hash()
        .into_iter()
        .flatten()
        .filter_map(|(key, value)| Some((key.as_str()?, value)))
}

/// Splits a line as a shell would. `place` is for the error.
pub fn words_of(line: &str, place: &str) -> Result<Vec<String>> {
    shlex::split(line)
        .with_context(|| format!("{place}: a quote in `{}` is never closed", printable(line)))
}

/// Reads a TOML file into the same kind of tree, with its keys in their order.
pub fn from_toml(package: &Package, name: &str) -> Result<Yaml> {
    let document: toml_edit::DocumentMut = package
        .text(name)?
        .parse()
        .with_context(|| format!("cannot understand the package's {name}"))?;
    Ok(document
        .as_item()
        .clone()
        .into_value()
        .map_or(Yaml::Null, |value| of_toml(&value)))
}

fn of_toml(value: &toml_edit::Value) -> Yaml {
    use toml_edit::Value;
    match value {
        Value::String(text) => Yaml::String(text.value().clone()),
        Value::Integer(number) => Yaml::Integer(*number.value()),
        Value::Float(number) => Yaml::Real(format!("{:?}", number.value())),
        Value::Boolean(truth) => Yaml::Boolean(*truth.value()),
        Value::Datetime(date) => Yaml::String(date.value().to_string()),
        Value::Array(items) => Yaml::Array(items.iter().map(of_toml).collect()),
        Value::InlineTable(table) => Yaml::Hash(
            table
                .iter()
                .map(|(key, value)| (Yaml::String(key.into()), of_toml(value)))
                .collect(),
        ),
    }
}

pub fn items(value: &Yaml) -> &[Yaml] {
    value.as_vec().map_or(&[], Vec::as_slice)
}

/// Returns a mapping as YAML text. Lists stay on one line, and every string is quoted.
pub fn written(mapping: &[(&str, serde_json::Value)]) -> String {
    fn entry(key: &str, value: &serde_json::Value, depth: usize) -> String {
        let indent = "  ".repeat(depth);
        let is_plain = key
            .chars()
            .all(|c| c.is_ascii_alphabetic() || "_/".contains(c))
            && key.len() > 3;
        let key = if is_plain {
            key.to_owned()
        } else {
            format!("{key:?}")
        };
        match value {
            serde_json::Value::Null => String::new(),
            serde_json::Value::Object(inner) => {
                let entries = inner
                    .iter()
                    .map(|(key, value)| entry(key, value, depth + 1));
                format!("{indent}{key}:\n{}", String::from_iter(entries))
            }
            serde_json::Value::Array(rows) if rows.first().is_some_and(|row| row.is_array()) => {
                let rows = rows
                    .iter()
                    .map(|row| format!("{indent}  - {}\n", flow(row)));
                format!("{indent}{key}:\n{}", String::from_iter(rows))
            }
            _ => format!("{indent}{key}: {}\n", flow(value)),
        }
    }
    fn flow(value: &serde_json::Value) -> String {
        match value {
            serde_json::Value::Array(items) => {
                format!("[{}]", Vec::from_iter(items.iter().map(flow)).join(", "))
            }
            // No exponent is written, as some readers take `1e-6` for a string.
            serde_json::Value::Number(number) => number.as_f64().unwrap_or(0.0).to_string(),
            other => other.to_string(),
        }
    }
    mapping
        .iter()
        .map(|(key, value)| entry(key, value, 0))
        .collect()
}
