//! Finding things in `problem.xml`.

use anyhow::{Context, Result};
use roxmltree::Node;

/// Returns the elements at a path such as `assets/checker`.
pub fn all<'x>(node: Node<'x, 'x>, path: &str) -> Vec<Node<'x, 'x>> {
    path.split('/').fold(vec![node], |nodes, name| {
        nodes
            .iter()
            .flat_map(Node::children)
            .filter(|child| child.has_tag_name(name))
            .collect()
    })
}

pub fn first<'x>(node: Node<'x, 'x>, path: &str) -> Option<Node<'x, 'x>> {
    all(node, path).into_iter().next()
}

pub fn text<'x>(node: Node<'x, 'x>, path: &str) -> Option<&'x str> {
    first(node, path)?.text().map(str::trim)
}

pub fn number(written: Option<&str>, what: &str) -> Result<Option<f64>> {
    let parse = |text: &str| text.parse().ok().filter(|number: &f64| number.is_finite());
    written
        .map(|text| {
            parse(text).with_context(|| format!("problem.xml: the {what} `{text}` is not a number"))
        })
        .transpose()
}

/// Returns the path of a program's source.
pub fn source<'x>(program: Node<'x, 'x>) -> Result<&'x str> {
    let path = first(program, "source").and_then(|source| source.attribute("path"));
    path.with_context(|| {
        format!(
            "problem.xml: a <{}> has no <source path=...>",
            program.tag_name().name()
        )
    })
}
