//! The list of conjectures while it is built, with what all kinds of variable share.

use crate::input::infer::operands::Operand;

/// A bound that statements seldom have is believed only if values this large come near it.
pub const MIN_EVIDENT: usize = 20;

/// How far a conjecture is believed when it holds in only a sample or two.
#[derive(Clone, Copy, PartialEq)]
pub enum Prior {
    /// Needed for the input to make sense, whatever a validator says.
    Structural,
    /// Statements promise it far more often than samples have it by chance.
    Strong,
    /// Samples often have it by chance.
    Weak,
    /// Believed only with many tests.
    Rare,
}

impl Prior {
    /// This prior if `condition` holds, else `otherwise`.
    pub fn only_if(self, condition: bool, otherwise: Prior) -> Prior {
        if condition { self } else { otherwise }
    }
}

/// What a conjecture claims, for the few claims that later steps look for.
#[derive(Clone, Copy, PartialEq)]
pub enum Claim {
    Permutation,
    Increasing,
    /// Any other claim that no two values of the operand are equal.
    Distinct,
    /// A strict `<`.
    Less,
    /// The length of a string equals another value.
    LengthEquals,
    /// The sum of this operand equals something.
    SumEquals(usize),
}

/// A constraint that might hold in every valid input.
pub struct Conjecture {
    pub text: String,
    /// The operand whose values are the evidence for it.
    pub operand: usize,
    pub prior: Prior,
    pub claim: Option<Claim>,
    /// A condition under which it is true only because its sides are far apart. If that holds in
    /// every test, the conjecture is dropped.
    pub vacuous_if: Option<String>,
    /// The stronger conjectures that make it needless.
    pub implied_by: Vec<usize>,
    /// The operand that it names as an upper bound, such as `N` in `X[i] < N`.
    pub upper_bound: Option<usize>,
}

/// The conjectures so far. They refer to each other, and to operands, by index.
pub struct ConjectureList<'a> {
    pub operands: &'a [Operand<'a>],
    pub all: Vec<Conjecture>,
}

impl ConjectureList<'_> {
    /// Adds a conjecture about the operand `at`, and returns its index.
    pub fn add(&mut self, at: usize, text: String, prior: Prior, implied_by: &[usize]) -> usize {
        self.all.push(Conjecture {
            text,
            operand: at,
            prior,
            claim: None,
            vacuous_if: None,
            implied_by: implied_by.to_vec(),
            upper_bound: None,
        });
        self.all.len() - 1
    }

    /// Adds `left < right` and `left <= right`, to be kept if the left at times nears the right.
    pub fn add_below(
        &mut self,
        at: usize,
        [left, right]: [&str; 2],
        prior: Prior,
        implied_by: &[usize],
    ) -> [usize; 2] {
        // Where a length equals a count, bounds name the count.
        let mut stronger = implied_by.to_vec();
        stronger.extend(self.find(|each| {
            each.prior == Prior::Structural && self.operands[each.operand].number == right
        }));
        let is_rare = prior == Prior::Rare;
        let strict_prior = Prior::Rare.only_if(is_rare, Prior::Weak);
        let less = self.add(at, format!("{left} < {right}"), strict_prior, &stronger);
        self.all[less].claim = Some(Claim::Less);
        stronger.push(less);
        let at_most = self.add(at, format!("{left} <= {right}"), prior, &stronger);
        // Small numbers meet a formula by chance.
        let min = if is_rare { MIN_EVIDENT } else { 0 };
        let far_apart = format!("abs({left}) < {min} or 2 * abs({left}) + 2 < abs({right})");
        for index in [less, at_most] {
            self.all[index].vacuous_if = Some(far_apart.clone());
        }
        [less, at_most]
    }

    /// The indices of the conjectures that pass `test`.
    pub fn find(&self, test: impl Fn(&Conjecture) -> bool) -> Vec<usize> {
        Vec::from_iter((0..self.all.len()).filter(|&index| test(&self.all[index])))
    }

    /// Adds that a number is always even, and that it is always odd.
    pub fn add_parity(&mut self, at: usize) {
        for remainder in 0..2 {
            let text = format!("{} % 2 == {remainder}", self.operands[at].cell);
            self.add(at, text, Prior::Rare, &[]);
        }
    }

    /// The single values, and lengths of single strings, that come before an operand.
    pub fn singles_before(&self, at: usize) -> Vec<usize> {
        let is_single = |other: &Operand| {
            other.is_single() && !other.counts_cases && (other.is_integer() || other.is_string())
        };
        Vec::from_iter((0..at).filter(|&other| is_single(&self.operands[other])))
    }

    /// Whether an operand gives the size of an array or a string, or is the first number of all.
    pub fn is_size(&self, at: usize) -> bool {
        self.operands[at].is_size() || self.singles_before(at).is_empty()
    }
}
