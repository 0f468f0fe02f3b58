//! Range analysis: the least and the greatest value that an integer may have.

use crate::ir::Binary;

/// The integers from `low` to `high`. A `Bool` is 0 or 1, and a `Float` is [`Interval::ALL`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub(crate) low: i64,
    pub(crate) high: i64,
}

impl Interval {
    pub(crate) const ALL: Self = Self::new(i64::MIN, i64::MAX);
    pub(crate) const BOOL: Self = Self::new(0, 1);

    pub(crate) const fn new(low: i64, high: i64) -> Self {
        Self { low, high }
    }

    pub(crate) const fn point(number: i64) -> Self {
        Self::new(number, number)
    }

    pub(crate) fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub(crate) fn is_within(self, outer: Self) -> bool {
        outer.low <= self.low && self.high <= outer.high
    }

    pub(crate) fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// What lies in both. If nothing does the code is dead, and `self` is as good as any answer.
    pub(crate) fn meet(self, other: Self) -> Self {
        let both = Self::new(self.low.max(other.low), self.high.min(other.high));
        if both.low <= both.high { both } else { self }
    }

    /// The range of `a operation b` on integers or truth values.
    pub(crate) fn of(operation: Binary, a: Self, b: Self) -> Self {
        use Binary::*;
        let decided = |always: bool, never: bool| Self::new(always.into(), (!never).into());
        let is_apart = a.high < b.low || b.high < a.low;
        let is_same = a == b && a.single().is_some();
        match operation {
            Add | Subtract | Multiply => Self::exact(operation, a, b).unwrap_or(Self::ALL),
            CheckedAdd | CheckedSubtract | CheckedMultiply => {
                let (low, high) = Self::wide(operation, a, b);
                let clamp = |wide: i128| wide.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
                Self::new(clamp(low), clamp(high))
            }
            // Where the operands may break the rules of a division, it is never reached.
            Divide => Self::new(a.low.max(0) / b.high.max(1), a.high.max(0) / b.low.max(1)),
            Remainder => Self::new(0, a.high.min(b.high.saturating_sub(1)).max(0)),
            FloorDivide => {
                let [least, greatest] = [b.low.max(1), b.high.max(1)];
                let low = a.low.div_euclid(least).min(a.low.div_euclid(greatest));
                Self::new(low, a.high.div_euclid(least).max(a.high.div_euclid(greatest)))
            }
            FloorRemainder => Self::new(0, b.high.max(1) - 1),
            Min => Self::new(a.low.min(b.low), a.high.min(b.high)),
            Max => Self::new(a.low.max(b.low), a.high.max(b.high)),
            And | Or | Xor => Self::bitwise(operation, a, b),
            ShiftRight if b.is_within(Self::new(0, 63)) => Self::new(
                (a.low >> b.low).min(a.low >> b.high),
                (a.high >> b.low).max(a.high >> b.high),
            ),
            ShiftLeft if b.is_within(Self::new(0, 62)) => {
                Self::of(Multiply, a, Self::new(1 << b.low, 1 << b.high))
            }
            SignedDivide | MultiplyHigh | ShiftLeft | ShiftRight | ShiftRightUnsigned => Self::ALL,
            Equal => decided(is_same, is_apart),
            NotEqual => decided(is_apart, is_same),
            Less => decided(a.high < b.low, a.low >= b.high),
            LessOrEqual => decided(a.high <= b.low, a.low > b.high),
        }
    }

    /// The range of a sum, difference or product, unless it may overflow.
    pub(crate) fn exact(operation: Binary, a: Self, b: Self) -> Option<Self> {
        let (low, high) = Self::wide(operation, a, b);
        Some(Self::new(low.try_into().ok()?, high.try_into().ok()?))
    }

    fn wide(operation: Binary, a: Self, b: Self) -> (i128, i128) {
        let [a0, a1, b0, b1] = [a.low, a.high, b.low, b.high].map(i128::from);
        match operation.unchecked().unwrap_or(operation) {
            Binary::Add => (a0 + b0, a1 + b1),
            Binary::Subtract => (a0 - b1, a1 - b0),
            _ => {
                let [p, q, r, s] = [a0 * b0, a0 * b1, a1 * b0, a1 * b1];
                (p.min(q).min(r).min(s), p.max(q).max(r).max(s))
            }
        }
    }

    fn bitwise(operation: Binary, a: Self, b: Self) -> Self {
        if let (Some(a), Some(b)) = (a.single(), b.single()) {
            return Self::point(match operation {
                Binary::And => a & b,
                Binary::Or => a | b,
                _ => a ^ b,
            });
        }
        // Ones in every place in which either operand may differ from its sign.
        let magnitude = a.high.max(b.high).max(!a.low).max(!b.low);
        let ones = i64::MAX >> (magnitude.leading_zeros() - 1);
        match (operation, a.low >= 0, b.low >= 0) {
            (Binary::And, true, true) => Self::new(0, a.high.min(b.high)),
            (Binary::And, true, false) => Self::new(0, a.high),
            (Binary::And, false, true) => Self::new(0, b.high),
            (Binary::Or, true, true) => Self::new(a.low.max(b.low), ones),
            (_, true, true) => Self::new(0, ones),
            _ => Self::new(!ones, ones),
        }
    }
}

impl From<(i64, i64)> for Interval {
    fn from((low, high): (i64, i64)) -> Self {
        Self::new(low, high)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::build::fold::on_integers;

    #[test]
    fn every_result_lies_in_its_interval() {
        use Binary::*;
        let edges = [i64::MIN, i64::MIN + 1, -65, -2, -1, 0, 1, 2, 7, 63, 64, 1 << 32, i64::MAX];
        let intervals: Vec<Interval> = (0..edges.len())
            .flat_map(|low| edges[low..].iter().map(move |&high| Interval::new(edges[low], high)))
            .collect();
        let members = |of: Interval| {
            edges.into_iter().filter(move |&edge| Interval::point(edge).is_within(of))
        };
        let arithmetic = [Add, Subtract, Multiply, CheckedAdd, CheckedSubtract, CheckedMultiply];
        let others = [
            Divide,
            Remainder,
            FloorDivide,
            FloorRemainder,
            SignedDivide,
            Min,
            Max,
            And,
            Or,
            Xor,
            ShiftLeft,
            ShiftRight,
        ];
        for operation in
            arithmetic.into_iter().chain(others).chain([Equal, NotEqual, Less, LessOrEqual])
        {
            for (&a, &b) in intervals.iter().flat_map(|a| intervals.iter().map(move |b| (a, b))) {
                let range = Interval::of(operation, a, b);
                for (x, y) in members(a).flat_map(|x| members(b).map(move |y| (x, y))) {
                    let result = on_integers(operation, x, y);
                    assert!(
                        result.is_none_or(|r| Interval::point(r).is_within(range)),
                        "{x} {operation:?} {y}: {range:?}"
                    );
                }
            }
        }
    }
}
