//! The parsed form of an input description.
//!
//! A *cell* is one value of a variable, such as `N` or `A[3]`. A *run* is a repeated value, line or
//! case. A line may have several *forms*, told apart by its first word, the *tag*:
//! `T=1 X | T=2 L R`.

/// An index into the description's variables, which are in the order of the file.
pub type VarId = usize;
/// Where an index such as `i` keeps its value while a constraint is checked.
pub type Slot = usize;
/// The most indices that one constraint may have.
pub const SLOTS: usize = 16;

/// The type of a variable's values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Integer,
    Real,
    String,
}

/// A value or an array that the lines declare.
#[derive(Debug)]
pub struct Variable {
    pub name: String,
    pub kind: Kind,
    /// Empty for a single value, one for an array, and two for a matrix.
    pub dimensions: Vec<Dimension>,
    /// Whether the first dimension runs down the file, one line for each index.
    pub is_repeated: bool,
    /// Whether it is a string that takes the rest of its line.
    pub has_spaces: bool,
    /// Whether it is a count that the input leaves out, as for lines that run to the end.
    pub is_implied: bool,
    /// Whether each case has its own value of it.
    pub is_in_case: bool,
    /// Set if only some forms of its line have it. On the other lines it holds a filler cell.
    pub presence: Option<Presence>,
}

/// The forms of a line that have some variable.
#[derive(Debug)]
pub struct Presence {
    /// The variable that holds the line's tag.
    pub first: VarId,
    pub tags: Vec<Tag>,
}

/// The first word by which a form of a line is known.
#[derive(Clone, Debug, PartialEq)]
pub enum Tag {
    Int(i64),
    Text(Vec<u8>),
}

/// The range of indices of a run.
#[derive(Clone, Debug)]
pub struct Dimension {
    pub start: i64,
    /// One past the last index. In an array on a repeated line, slot 0 holds the row.
    pub end: Expr,
    /// Set if the input does not give the length beforehand.
    pub open: Option<Open>,
}

/// An open run: one that lasts until a sentinel line, or until the line or the file ends.
#[derive(Clone, Debug)]
pub struct Open {
    /// The implied variable that holds its length.
    pub count: VarId,
    /// The words of the line that ends it, such as `0 0`.
    pub sentinel: Option<Vec<Vec<u8>>>,
}

/// One entry of `lines`: a line of the input, or a run of like lines.
#[derive(Debug, Default)]
pub struct Line {
    /// The variables of all its forms.
    pub items: Vec<VarId>,
    /// Empty if the entry only holds an implied count. An empty line has one form with no words.
    pub forms: Vec<Form>,
    /// The range of its `for`, if it repeats.
    pub rows: Option<Dimension>,
}

/// One way in which a line may be written.
#[derive(Debug)]
pub struct Form {
    pub tag: Option<Tag>,
    pub words: Vec<Word>,
}

/// A part of a form: a variable's values, or a fixed word such as `'BEGIN'`.
#[derive(Debug, PartialEq)]
pub enum Word {
    Value(VarId),
    Fixed(Vec<u8>),
}

/// The part of an input that repeats for each test case: all lines from `first_line` on.
#[derive(Debug)]
pub struct Cases {
    pub first_line: usize,
    /// The first variable that those lines declare.
    pub first_var: VarId,
    pub count: Dimension,
}

impl Dimension {
    /// The variable that gives its length, and what is added to it: (N, -1) for `1..N`.
    pub fn counter(&self) -> Option<(VarId, i64)> {
        let (mut end, mut offset) = (&self.end, -self.start);
        while let Expr::Apply(operator @ (Operator::Add | Operator::Subtract), sides) = end {
            let Expr::Int(by @ 0..1_000_000) = sides[1] else {
                return None;
            };
            offset += if *operator == Operator::Add { by } else { -by } as i64;
            end = &sides[0];
        }
        let (var, subscripts) = end.as_cell()?;
        subscripts.is_empty().then_some((var, offset))
    }
}

impl Line {
    /// Whether it stands for an empty line of the input.
    pub fn is_empty(&self) -> bool {
        matches!(&self.forms[..], [only] if only.words.is_empty())
    }

    /// The tags of its forms, if they have any.
    pub fn tags(&self) -> impl Iterator<Item = &Tag> {
        self.forms.iter().flat_map(|form| &form.tag)
    }
}

impl Form {
    pub fn variables(&self) -> impl Iterator<Item = VarId> {
        self.words.iter().filter_map(|word| match word {
            Word::Value(var) => Some(*var),
            Word::Fixed(_) => None,
        })
    }
}

/// An expression. Conditions are expressions too, with the value 0 or 1.
#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Int(i128),
    Real(f64),
    Text(Vec<u8>),
    /// An index such as `i`.
    Index(Slot),
    /// One value of a variable, by all of its subscripts.
    Cell(VarId, Vec<Expr>),
    /// The length of an array, or of one of its rows.
    ArrayLen(VarId, Vec<Expr>),
    Apply(Operator, Vec<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    Aggregate(Box<Aggregate>),
    /// The sum of a term over all cases, and its source text.
    Total(Box<Expr>, String),
}

/// An operation on single values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Abs,
    Min,
    Max,
    And,
    Or,
    Not,
    Implies,
    TextLen,
    CharAt,
    /// Whether the first text has only characters of the second.
    OnlyChars,
    /// How many characters of the first text are in the second.
    CountChars,
}

/// A relation between two numbers or two strings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Comparison {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

impl Comparison {
    pub fn symbol(self) -> &'static str {
        match self {
            Comparison::Less => "<",
            Comparison::AtMost => "<=",
            Comparison::Equal => "==",
            Comparison::Unequal => "!=",
            Comparison::AtLeast => ">=",
            Comparison::Greater => ">",
        }
    }

    /// Whether it is `<` or `<=`.
    pub fn is_upper(self) -> bool {
        matches!(self, Comparison::Less | Comparison::AtMost)
    }

    /// Whether it is `>` or `>=`.
    pub fn is_lower(self) -> bool {
        self.mirrored().is_upper()
    }

    /// What to add to the right side to get the nearest integer that passes: -1 for `<`, 1 for `>`.
    pub fn step(self) -> i64 {
        i64::from(self == Comparison::Greater) - i64::from(self == Comparison::Less)
    }

    /// Whether it holds of two sides that are in this order.
    pub fn accepts(self, order: std::cmp::Ordering) -> bool {
        match self {
            Comparison::Less => order.is_lt(),
            Comparison::AtMost => order.is_le(),
            Comparison::Equal => order.is_eq(),
            Comparison::Unequal => order.is_ne(),
            Comparison::AtLeast => order.is_ge(),
            Comparison::Greater => order.is_gt(),
        }
    }

    /// The same comparison with its sides swapped.
    pub fn mirrored(self) -> Comparison {
        match self {
            Comparison::Less => Comparison::Greater,
            Comparison::AtMost => Comparison::AtLeast,
            Comparison::AtLeast => Comparison::AtMost,
            Comparison::Greater => Comparison::Less,
            same => same,
        }
    }
}

/// A function of a sequence of tuples, such as `sum(A)` or `tree(U, V)`. The sequence has one tuple
/// of `terms` for each value of `loops`.
#[derive(Clone, Debug, PartialEq)]
pub struct Aggregate {
    pub fold: Fold,
    pub terms: Vec<Expr>,
    pub loops: Vec<Loop>,
    /// The arrays, if each term is simply a whole array.
    pub columns: Option<Vec<VarId>>,
    /// For `connected`, the number of vertices.
    pub vertices: Option<Expr>,
    /// The source text, for messages.
    pub text: String,
}

/// The function that an aggregate computes. `first` is the smallest label, usually 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fold {
    Sum,
    Min,
    Max,
    /// Every term is true.
    All,
    Distinct,
    /// How often the most common tuple occurs.
    MaxCount,
    /// Each tuple has this relation to the next.
    Ordered(Comparison),
    Permutation {
        first: i64,
    },
    Tree {
        first: i64,
    },
    Connected {
        first: i64,
    },
    /// No edge joins a vertex to itself, and no two join the same vertices.
    Simple,
    /// No cycle that follows the edges' directions.
    Acyclic,
    Forest,
}

impl Fold {
    pub fn is_of_graph(self) -> bool {
        use Fold::*;
        matches!(
            self,
            Tree { .. } | Connected { .. } | Simple | Acyclic | Forest
        )
    }
}

/// What a constraint is checked on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    /// The lines before the cases. Without cases, that is the whole input.
    Head,
    EachCase,
    /// A sum over the cases.
    AllCases,
}

/// A subscript that is an index plus an offset, or with no index a plain number.
pub type Subscript = (Option<Slot>, i64);

/// An index, which runs over the intersection of some half-open ranges.
#[derive(Clone, Debug, PartialEq)]
pub struct Loop {
    pub slot: Slot,
    pub ranges: Vec<(Expr, Expr)>,
}

/// A condition that must hold for every value of its indices.
#[derive(Debug)]
pub struct Constraint {
    pub text: String,
    pub loops: Vec<Loop>,
    /// Whether a `for` names the range, which may then be only part of an array.
    pub has_own_range: bool,
    /// The conditions that must all hold: it is split at its outermost `and`s and comparison
    /// chains.
    pub parts: Vec<Expr>,
    pub level: Level,
}

impl Expr {
    pub fn children(&self) -> Vec<&Expr> {
        match self {
            Expr::Int(_) | Expr::Real(_) | Expr::Text(_) | Expr::Index(_) => Vec::new(),
            Expr::Cell(_, inner) | Expr::ArrayLen(_, inner) | Expr::Apply(_, inner) => {
                inner.iter().collect()
            }
            Expr::Compare(_, left, right) => vec![left, right],
            Expr::Aggregate(aggregate) => {
                aggregate.terms.iter().chain(&aggregate.vertices).collect()
            }
            Expr::Total(term, _) => vec![term],
        }
    }

    /// This expression and all that are inside it, outermost first.
    pub fn descendants(&self) -> Vec<&Expr> {
        std::iter::once(self)
            .chain(self.children().into_iter().flat_map(Expr::descendants))
            .collect()
    }

    /// Whether this expression, or any inside it, passes `test`.
    pub fn contains(&self, test: impl Fn(&Expr) -> bool) -> bool {
        self.descendants().into_iter().any(test)
    }

    /// The variable of each cell that it names, with repeats.
    pub fn variables(&self) -> Vec<VarId> {
        let variable = |expr: &Expr| match expr {
            Expr::Cell(var, _) => Some(*var),
            _ => None,
        };
        self.descendants().into_iter().flat_map(variable).collect()
    }

    /// The integers and strings that are written in it.
    pub fn literals(&self) -> impl Iterator<Item = &Expr> {
        let all = self.descendants().into_iter();
        all.filter(|expr| matches!(expr, Expr::Int(_) | Expr::Text(_)))
    }

    /// Whether it has a function of a whole array, or a sum over the cases.
    pub fn has_aggregate(&self) -> bool {
        self.contains(|expr| matches!(expr, Expr::Aggregate(_) | Expr::Total(..)))
    }

    /// The indices that it uses and that no aggregate inside it binds.
    pub fn free_slots(&self) -> Vec<Slot> {
        let children = self.children().into_iter();
        let mut slots: Vec<Slot> = children.flat_map(Expr::free_slots).collect();
        match self {
            Expr::Index(slot) => slots.push(*slot),
            Expr::Aggregate(aggregate) => {
                slots.retain(|slot| aggregate.loops.iter().all(|own| own.slot != *slot))
            }
            _ => {}
        }
        slots
    }

    /// The index and the offset of a subscript such as `i` or `i + 1`.
    pub fn as_shifted_index(&self) -> Option<(Slot, i64)> {
        match self {
            Expr::Index(slot) => Some((*slot, 0)),
            Expr::Apply(operator, sides) => match (operator, &sides[..]) {
                (Operator::Add, [Expr::Index(slot), Expr::Int(by)]) => {
                    Some((*slot, i32::try_from(*by).ok()?.into()))
                }
                (Operator::Subtract, [Expr::Index(slot), Expr::Int(by)]) => {
                    Some((*slot, -i64::from(i32::try_from(*by).ok()?)))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// The variable and the subscripts of a cell such as `N`, `A[i]` or `B[i][j + 1]`.
    pub fn as_plain_cell(&self) -> Option<(VarId, Vec<(Slot, i64)>)> {
        let Expr::Cell(var, subscripts) = self else {
            return None;
        };
        let indices = subscripts.iter().map(Expr::as_shifted_index);
        Some((*var, indices.collect::<Option<_>>()?))
    }

    /// As `as_plain_cell`, and also for a cell such as `B[j][0]`.
    pub fn as_cell(&self) -> Option<(VarId, Vec<Subscript>)> {
        let Expr::Cell(var, subscripts) = self else {
            return None;
        };
        let read = |subscript: &Expr| match subscript {
            Expr::Int(index) => Some((None, i64::from(i32::try_from(*index).ok()?))),
            _ => subscript
                .as_shifted_index()
                .map(|(slot, offset)| (Some(slot), offset)),
        };
        Some((*var, subscripts.iter().map(read).collect::<Option<_>>()?))
    }

    pub fn plus(self, by: i64) -> Expr {
        if by == 0 {
            self
        } else {
            Expr::Apply(Operator::Add, vec![self, Expr::Int(by.into())])
        }
    }
}
