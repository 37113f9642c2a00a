//! Writing a description and its constraints as C++, for a validator that needs nothing of `judge`.
//!
//! The code calls the functions of `templates/export/validator.cpp`, which mirror `validate/`.

use super::language::Description;
use super::language::ast::*;
use crate::text::c_string;
use std::cell::Cell;

/// Writes the C++ functions `read_input`, `check_input` and `check_subtask`. `subtasks` has the
/// constraints of each subtask, by its number.
pub fn as_cpp(
    description: &Description,
    constraints: &[Constraint],
    subtasks: &[&[Constraint]],
) -> String {
    let writer = Writer {
        description,
        aggregates: Cell::new(0),
    };
    let variables = (0..description.variables.len()).map(|var| writer.declaration(var));
    let cases = subtasks.iter().enumerate().map(|(id, constraints)| {
        let checks = writer.checks(constraints);
        format!("case {id}:\n{}", indented(&(checks + "return true;\n")))
    });
    let by_number = block("switch (number)", &String::from_iter(cases), "");
    [
        String::from_iter(variables),
        block("void read_input()", &writer.reading(), ""),
        block("void check_input()", &writer.checks(constraints), ""),
        block(
            "bool check_subtask(int number)",
            &(by_number + "return false;\n"),
            "",
        ),
    ]
    .join("\n")
}

fn indented(lines: &str) -> String {
    lines.lines().map(|line| format!("  {line}\n")).collect()
}

fn block(head: &str, body: &str, tail: &str) -> String {
    format!("{head} {{\n{}}}{tail}\n", indented(body))
}

/// Wraps an expression in a lambda, so that it is evaluated only when called.
fn lazy(value: &str) -> String {
    format!("[&] {{ return {value}; }}")
}

fn text(bytes: &[u8]) -> String {
    format!("text({}, {})", c_string(bytes), bytes.len())
}

fn integer(value: i128) -> String {
    match i64::try_from(value) {
        Ok(value) if value != i64::MIN => format!("integer({value})"),
        _ => format!("wide({}LL, {}ULL)", (value >> 64) as i64, value as u64),
    }
}

/// Translates the parts of a description into C++.
struct Writer<'a> {
    description: &'a Description,
    /// How many aggregates have been given a key, under which the validator caches their value.
    aggregates: Cell<usize>,
}

impl Writer<'_> {
    /// A variable's name in C++. The number in it avoids clashes with keywords and other names.
    fn name(&self, var: VarId) -> String {
        let letters = self.description.variables[var].name.chars();
        let plain = String::from_iter(letters.filter(char::is_ascii_alphanumeric));
        format!("v{var}_{plain}")
    }

    fn declaration(&self, var: VarId) -> String {
        let variable = &self.description.variables[var];
        let kind = match variable.kind {
            Kind::Integer => "INTEGER",
            Kind::Real => "REAL",
            Kind::String => "TEXT",
        };
        let starts = variable.dimensions.iter();
        let starts = Vec::from_iter(starts.map(|dimension| dimension.start.to_string()));
        format!(
            "Variable {}({}, {kind}, {{{}}});\n",
            self.name(var),
            c_string(variable.name.as_bytes()),
            starts.join(", ")
        )
    }

    fn reading(&self) -> String {
        let (head, case) = self.description.sections();
        let mut code = self.lines(head);
        if let Some(cases) = &self.description.cases {
            let own = cases.first_var..self.description.variables.len();
            let own = Vec::from_iter(own.map(|var| format!("&{}", self.name(var))));
            code += &format!("case_variables = {{{}}};\n", own.join(", "));
            code += &self.repeat(&cases.count, &(self.lines(case) + "keep_case();\n"));
        }
        code
    }

    fn lines(&self, lines: &[Line]) -> String {
        let written = lines.iter().filter(|line| !line.forms.is_empty());
        let line = |line: &Line| match &line.rows {
            _ if line.is_empty() => "skip_empty_lines();\n".to_owned(),
            Some(rows) => self.repeat(rows, &self.row(line, "row")),
            None => self.row(line, "0"),
        };
        written.map(line).collect()
    }

    fn length(&self, dimension: &Dimension, row: &str) -> String {
        let end = lazy(&self.value(&dimension.end));
        format!("length_of({row}, {}, {end})", dimension.start)
    }

    fn repeat(&self, run: &Dimension, body: &str) -> String {
        let call = match &run.open {
            None => format!("repeat({}, {}", run.start, self.length(run, "0")),
            Some(open) => {
                let first = self.description.variables.get(open.count + 1);
                let is_text = first.is_some_and(|first| first.is_repeated && first.has_spaces);
                let words = Vec::from_iter(open.sentinel.iter().flatten().map(|word| text(word)));
                let (count, words) = (self.name(open.count), words.join(", "));
                format!("repeat_until({count}, {{{words}}}, {is_text}")
            }
        };
        block(&format!("{call}, [&](long long row)"), body, ");")
    }

    fn row(&self, line: &Line, row: &str) -> String {
        let mut code = String::new();
        for form in &line.forms {
            let words = self.words(line, form, row);
            let tag = match &form.tag {
                None => return words + "end_line();\n",
                Some(Tag::Int(value)) => integer((*value).into()),
                Some(Tag::Text(word)) => text(word),
            };
            code += block(&format!("if (next_is({tag}))"), &words, " else ").trim_end_matches('\n');
        }
        code + "reject_here(\"the line has none of its forms\");\nend_line();\n"
    }

    fn words(&self, line: &Line, form: &Form, row: &str) -> String {
        let description = self.description;
        let words = form.words.iter().enumerate();
        let read = words.map(|(place, word)| match word {
            Word::Fixed(fixed) => format!("read_fixed({});\n", text(fixed)),
            Word::Value(var) if description.variables[*var].is_implied => {
                let after = form.words.len() - place - 2;
                format!("count_words({}, {after});\n", self.name(*var))
            }
            Word::Value(var) => self.item(*var, row),
        });
        let is_absent =
            |var: &&VarId| line.forms.len() > 1 && !form.words.contains(&Word::Value(**var));
        let absent = line.items.iter().filter(is_absent);
        let absent = absent.map(|&var| match description.across(var) {
            None => format!("{}.leave_out();\n", self.name(var)),
            _ if description.variables[var].is_repeated => {
                format!("{}.start_row(true);\n", self.name(var))
            }
            _ => String::new(),
        });
        read.chain(absent).collect()
    }

    fn item(&self, var: VarId, row: &str) -> String {
        let (variable, name) = (&self.description.variables[var], self.name(var));
        let mut code = String::new();
        if variable.dimensions.len() == 2 {
            code += &format!("{name}.start_row(false);\n");
        }
        if let Some(across) = self.description.across(var) {
            code += &format!("for (Int left = {}; left--;) ", self.length(across, row));
        }
        let spaces = if variable.has_spaces { ", true" } else { "" };
        code + &format!("read_value({name}{spaces});\n")
    }

    fn checks(&self, constraints: &[Constraint]) -> String {
        let check = |constraint: &Constraint| {
            let parts = constraint.parts.iter();
            let parts = parts.map(|part| format!("part({})", lazy(&self.value(part))));
            let test = self.for_all(&constraint.loops, Vec::from_iter(parts).join("\n      && "));
            let function = match constraint.level {
                Level::EachCase => "require_in_each_case",
                Level::Head | Level::AllCases => "require",
            };
            let head = format!("{function}({}, [&]", c_string(constraint.text.as_bytes()));
            block(&head, &format!("return {test};"), ");")
        };
        constraints.iter().map(check).collect()
    }

    fn for_all(&self, loops: &[Loop], test: String) -> String {
        loops.iter().rfold(test, |test, each| {
            let ends = each.ranges.iter().flat_map(|(start, end)| [start, end]);
            let (ranges, test) = (self.values(ends), lazy(&test));
            format!("for_all({}, {ranges},\n    {test})", each.slot)
        })
    }

    fn values<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> String {
        let values = Vec::from_iter(exprs.into_iter().map(|expr| self.value(expr)));
        lazy(&format!("Values{{{}}}", values.join(", ")))
    }

    fn value(&self, expr: &Expr) -> String {
        match expr {
            Expr::Int(value) => integer(*value),
            Expr::Real(value) => format!("real({value:e})"),
            Expr::Text(bytes) => text(bytes),
            Expr::Index(slot) => format!("slot({slot})"),
            Expr::Cell(var, subscripts) => {
                let row = subscripts.first().map(|row| self.value(row));
                let across = subscripts.get(1).map(|at| lazy(&self.value(at)));
                let subscripts = Vec::from_iter(row.into_iter().chain(across));
                format!("{}({})", self.name(*var), subscripts.join(", "))
            }
            Expr::ArrayLen(var, subscripts) => {
                let row = subscripts.first().map(|row| self.value(row));
                format!("{}.length({})", self.name(*var), row.unwrap_or_default())
            }
            Expr::Compare(comparison, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                let symbol = comparison.symbol();
                format!("integer(order({{{left}, {right}}}) {symbol} 0)")
            }
            Expr::Apply(operator, operands) => self.applied(*operator, operands),
            Expr::Aggregate(aggregate) => self.aggregate(expr, aggregate),
            Expr::Total(term, _) => format!("over_cases({})", lazy(&self.value(term))),
        }
    }

    fn applied(&self, operator: Operator, operands: &[Expr]) -> String {
        let values = Vec::from_iter(operands.iter().map(|operand| self.value(operand)));
        let truths = Vec::from_iter(values.iter().map(|value| format!("holds({value})")));
        let function = match operator {
            Operator::And => return format!("integer({})", truths.join(" && ")),
            Operator::Or => return format!("integer({})", truths.join(" || ")),
            Operator::Not | Operator::Implies => {
                return format!("integer(!{})", truths.join(" || "));
            }
            Operator::Abs => return format!("absolute({})", values[0]),
            Operator::TextLen => return format!("text_length({})", values[0]),
            Operator::Add => "add",
            Operator::Subtract => "subtract",
            Operator::Multiply => "multiply",
            Operator::Divide => "divide",
            Operator::Remainder => "modulo",
            Operator::Power => "power",
            Operator::Min => "least",
            Operator::Max => "greatest",
            Operator::CharAt => "char_at",
            Operator::OnlyChars => "only_chars",
            Operator::CountChars => "count_chars",
        };
        // Braces have C++ work the sides out from left to right.
        let call = |left, right| format!("{function}({{{left}, {right}}})");
        values.into_iter().reduce(call).unwrap_or_default()
    }

    fn aggregate(&self, expr: &Expr, aggregate: &Aggregate) -> String {
        let vertices = aggregate.vertices.as_ref().map(|count| self.value(count));
        let fold = match aggregate.fold {
            Fold::Sum => "folded(all, integer(0), add)".to_owned(),
            Fold::All => "folded(all, integer(1), least)".into(),
            Fold::Min => "extreme(all, least)".into(),
            Fold::Max => "extreme(all, greatest)".into(),
            Fold::MaxCount => "integer(max_count(all))".into(),
            Fold::Distinct => "integer(max_count(all) <= 1)".into(),
            Fold::Ordered(comparison) => format!(
                "integer(is_ordered(all, [](int order) {{ return order {} 0; }}))",
                comparison.symbol()
            ),
            Fold::Permutation { first } => format!("integer(is_permutation(all, {first}))"),
            Fold::Tree { first } => format!("integer(is_tree(all, {first}))"),
            Fold::Connected { first } => format!(
                "integer(is_connected(all, {first}, {}))",
                vertices.unwrap_or_default()
            ),
            Fold::Simple => "integer(is_simple(all))".into(),
            Fold::Acyclic => "integer(is_acyclic(all))".into(),
            Fold::Forest => "integer(is_forest(all))".into(),
        };
        let key = match expr.free_slots().is_empty() {
            true => self.aggregates.replace(self.aggregates.get() + 1) as i64,
            false => -1,
        };
        let take = format!("all.take({})", self.values(&aggregate.terms));
        format!(
            "aggregate({key}, {},\n    [&](Tuples &all) {{ {}; }},\n    [&](Tuples &all) {{ return {fold}; }})",
            aggregate.terms.len(),
            self.for_all(&aggregate.loops, take)
        )
    }
}
