//! Integer terms, each with an interval that holds its value.

use super::Generator;
use super::types::{Collection, Span, Type, number};

#[derive(Clone)]
pub(super) struct Integer {
    pub(super) text: String,
    pub(super) span: Span,
}

impl Integer {
    pub(super) fn new(text: impl Into<String>, span: Span) -> Self {
        Self { text: text.into(), span }
    }

    fn constant(value: i128) -> Self {
        Self::new(number(value), Span::new(value, value))
    }

    /// This plus `offset`, unless that may overflow.
    pub(super) fn shifted(self, offset: i128) -> Self {
        let span = Span::new(self.span.low + offset, self.span.high + offset);
        match offset {
            _ if !span.is_within(Span::ALL) || offset.abs() > Span::ALL.high => self,
            0 => self,
            1.. => Self::new(format!("({} + {offset})", self.text), span),
            _ => Self::new(format!("({} - {})", self.text, -offset), span),
        }
    }
}

impl Generator {
    /// A term whose value is in `span`.
    pub(super) fn integer_in(&mut self, span: Span, depth: usize) -> String {
        if self.chance(if depth == 0 { 0.25 } else { 0.05 }) {
            return self.constant(span).text;
        }
        let integer = self.integer(depth);
        self.fit(integer, span).text
    }

    /// Brings `integer` into `span`, or at a risk nearly so.
    pub(super) fn fit(&mut self, integer: Integer, span: Span) -> Integer {
        if integer.span.is_within(span) {
            return integer;
        }
        let Span { mut low, mut high } = span;
        if self.risks() {
            match self.below(3) {
                0 => low = (low - 1).max(Span::ALL.low),
                1 => high = (high + 1).min(Span::ALL.high),
                _ => return Integer { span, ..integer },
            }
        }
        let (count, text) = (high - low + 1, &integer.text);
        let is_narrow = count <= Span::ALL.high && low > Span::ALL.low;
        let from_zero = |text, count| Integer::new(text, Span::new(0, count - 1)).shifted(low).text;
        let text = match self.below(6) {
            0..3 if is_narrow && !self.scope.is_lanewise => {
                from_zero(format!("({text} mod {count})"), count)
            }
            0..4 if is_narrow => {
                let count = 1 << count.ilog2();
                from_zero(format!("bit_and({text}, {})", count - 1), count)
            }
            4 => {
                let (v, low, high) = (self.fresh("v"), number(low), number(high));
                let inside = format!("{v} >= {low} and {v} <= {high}");
                format!("(let {v} = {text} in if {inside} then {v} else {low} endif)")
            }
            _ => format!("max({}, min({text}, {}))", number(low), number(high)),
        };
        Integer::new(text, span)
    }

    pub(super) fn integer(&mut self, depth: usize) -> Integer {
        let Some(depth) = depth.checked_sub(1) else { return self.integer_leaf(0) };
        let forms = if self.scope.is_lanewise && self.chance(0.95) { 16 } else { 27 };
        let made = match self.below(forms) {
            0..7 => self.arithmetic(depth),
            7 => self.signed(depth),
            8 => {
                let (a, b) = (self.integer(depth), self.integer(depth));
                let (name, of): (_, fn(_, _) -> _) =
                    self.pick(&[("min", i128::min as _), ("max", i128::max as _)]);
                let span = Span::new(of(a.span.low, b.span.low), of(a.span.high, b.span.high));
                Integer::new(format!("{name}({}, {})", a.text, b.text), span)
            }
            9 | 10 => {
                let (guard, a, b) =
                    (self.condition(depth), self.integer(depth), self.integer(depth));
                let span = Span::around(&[a.span.low, a.span.high, b.span.low, b.span.high]);
                Integer::new(format!("(if {guard} then {} else {} endif)", a.text, b.text), span)
            }
            11 => self.bitwise(depth),
            12 => self.shift(depth),
            13 | 16 | 17 | 18 => self.division(depth),
            14 | 19 | 20 => self.total(depth),
            21 | 22 => Integer::new(self.generic(&Type::SMALL, depth), Span::SMALL),
            23 | 24 => self.conversion(depth),
            25 => {
                let exponents = Span::new(-i128::from(self.allows_undef()), 5);
                let exponents = if self.risks() { Span::new(0, 70) } else { exponents };
                let (a, b) = (self.integer_in(Span::SMALL, depth), self.integer_in(exponents, 0));
                Integer::new(format!("pow({a}, {b})"), Span::new(-32, 59_049))
            }
            _ => self.integer_leaf(depth),
        };
        match made.span.is_within(Span::ALL) {
            true => made,
            false if self.risks() || self.risks() => Integer { span: Span::ALL, ..made },
            false => self.integer(depth),
        }
    }

    fn integer_leaf(&mut self, depth: usize) -> Integer {
        if self.chance(0.8)
            && let Some((text, Type::Int(span))) = self.read(&Type::SMALL, depth)
        {
            return Integer::new(text, span);
        }
        let span = if self.chance(0.7) { Span::SMALL } else { self.range() };
        self.constant(span)
    }

    /// A literal. In a `drop` it may be another one each time.
    pub(super) fn constant(&mut self, span: Span) -> Integer {
        let value = self.telling_number(span);
        if self.scope.is_quoted && self.chance(0.4) {
            let low = (value - 3).max(span.low);
            let span = Span::new(low, (low + 4).min(span.high));
            let text = format!("$({} mod {} + {})", self.phase(), span.count(), number(low));
            return Integer::new(text, span);
        }
        Integer::constant(value)
    }

    fn arithmetic(&mut self, depth: usize) -> Integer {
        let (a, b) = (self.integer(depth), self.integer(depth));
        let (x, y) = (a.span, b.span);
        let (operator, span) = match self.below(5) {
            0 | 1 => ("+", Span::new(x.low + y.low, x.high + y.high)),
            2 | 3 => ("-", Span::new(x.low - y.high, x.high - y.low)),
            _ => (
                "*",
                Span::around(&[x.low * y.low, x.low * y.high, x.high * y.low, x.high * y.high]),
            ),
        };
        Integer::new(format!("({} {operator} {})", a.text, b.text), span)
    }

    fn signed(&mut self, depth: usize) -> Integer {
        let Integer { text, span } = self.integer(depth);
        match self.random.bool() {
            true => Integer::new(format!("(-{text})"), Span::new(-span.high, -span.low)),
            false => Integer::new(format!("abs({text})"), Span::new(0, span.magnitude())),
        }
    }

    fn bitwise(&mut self, depth: usize) -> Integer {
        let (a, b) = (self.integer(depth), self.integer(depth));
        let largest =
            [a.span.high, b.span.high, !a.span.low, !b.span.low].into_iter().fold(1, i128::max);
        let power = 2 << largest.ilog2();
        let low = if a.span.low.min(b.span.low) < 0 { -power } else { 0 };
        let name = self.pick(&["bit_and", "bit_or", "bit_xor"]);
        Integer::new(format!("{name}({}, {})", a.text, b.text), Span::new(low, power - 1))
    }

    fn shift(&mut self, depth: usize) -> Integer {
        let Integer { text, span } = self.integer(depth);
        let most = self.pick(&[1, 3, 7, 8, 17, 33, 63]);
        let places = match self.below(3) {
            _ if self.allows_undef() => self.integer_in(Span::new(-1, 64), 0),
            0 => self.integer_in(Span::new(0, most), 0),
            _ => most.to_string(),
        };
        let (name, places_left) = self.pick(&[("shl", most), ("shr", 0)]);
        let ends = [0, span.low << places_left, span.high << places_left];
        Integer::new(format!("{name}({text}, {places})"), Span::around(&ends))
    }

    fn division(&mut self, depth: usize) -> Integer {
        let a = self.integer(depth);
        let b = match self.below(8) {
            _ if self.allows_undef() => self.integer(depth),
            _ if self.scope.is_lanewise => Integer::constant(self.pick(&[1, 2, 4, 16, 256])),
            0 | 1 => {
                let span = self.pick(&[Span::new(1, 9), Span::new(-9, -1), Span::new(1, 1 << 33)]);
                Integer::new(self.integer_in(span, depth), span)
            }
            2 => self.constant(Span::new(1, 20)),
            _ => Integer::constant(self.pick(&[1, 2, 3, 7, 8, 10, 256, 1009, 1 << 32, -1, -2, -7])),
        };
        let (operator, span) = match (self.random.bool(), a.span.magnitude()) {
            (true, _) => {
                ("mod", Span::around(&[0, (b.span.low + 1).min(0), (b.span.high - 1).max(0)]))
            }
            (false, _) if b.span.low >= 0 => ("div", Span::around(&[0, a.span.low, a.span.high])),
            (false, most) => ("div", Span::new(-most, most)),
        };
        Integer::new(format!("({} {operator} {})", a.text, b.text), span)
    }

    /// A sum, a count or an extreme over bindings.
    pub(super) fn total(&mut self, depth: usize) -> Integer {
        self.scoped(|this| {
            let bindings = this.bindings(depth);
            let Integer { text, span } = this.integer(depth.min(1));
            let (each, count) = (format!("{text} for {}", bindings.text), bindings.count);
            match this.below(8) {
                0 => Integer::new(
                    format!("size({})", this.pick(&Collection::ALL).around(&each)),
                    Span::new(0, count),
                ),
                1 | 2 => {
                    let extreme = format!("{}({each})", this.pick(&["min", "max"]));
                    Integer::new(this.defined(extreme, &Type::Int(span)), span)
                }
                _ => Integer::new(
                    format!("sum({each})"),
                    Span::around(&[0, span.low * count, span.high * count]),
                ),
            }
        })
    }

    /// An integer that is made of a value of another kind.
    fn conversion(&mut self, depth: usize) -> Integer {
        let sizes = Span::new(0, 1 << 12);
        match self.below(4) {
            0 | 1 if self.features.floats => {
                let (name, float) =
                    (self.pick(&["floor", "ceil", "round"]), self.term(&Type::Float, depth));
                let float =
                    if self.risks() { float } else { format!("max(-999.0, min({float}, 999.0))") };
                Integer::new(format!("{name}({float})"), Span::new(-999, 999))
            }
            0..3 if self.features.boxes => {
                let element = self.element_type();
                let of = self.pick(&Collection::ALL).of(element.clone());
                let collection = self.term(&of, depth);
                let text = match self.below(4) {
                    0 => format!("count({collection}, {})", self.term(&element, 0)),
                    1 => format!("size({})", self.term(&Type::String, depth)),
                    2 if element == Type::SMALL => format!("abs(sum({collection}))"),
                    _ => format!("size({collection})"),
                };
                Integer::new(text, sizes)
            }
            _ => self.integer_leaf(depth),
        }
    }
}
