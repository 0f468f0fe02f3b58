//! Random trees in the layouts of `docs/trees.md`, with awkward names and values.

use fastrand::Rng;
use rasm_syntax::Label::{self, *};
use rasm_syntax::{Enumeration, Home, Node, Symbol, Tree, Value};

const NAMES: &[&str] = &[
    "x", "y", "f", "r", "rule", "const", "if", "IN", "AND", "inf", "_1", "_", "é", "a b", "",
    "true",
];
const OPERATORS: &[&str] = &[
    "implies", "or", "xor", "and", "=", "!=", "<", "<=", ">", ">=", "in", "..", "..=", "+", "-",
    "*", "/", "div", "mod",
];

pub struct Generator {
    random: Rng,
    /// The forms with parts that may still be made.
    fuel: u32,
    drops: u32,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), fuel: 1 + seed as u32 % 24, drops: 0 }
    }

    /// One of `forms`, of which only the first `leaves` once the fuel is spent.
    fn pick(&mut self, leaves: u32, forms: u32) -> u32 {
        self.fuel = self.fuel.saturating_sub(1);
        self.random.u32(0..if self.fuel == 0 { leaves } else { forms })
    }

    fn several<T>(&mut self, least: usize, mut one: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.random.usize(least..4)).map(|_| one(self)).collect()
    }

    fn among(&mut self, names: &[&str]) -> Symbol {
        Symbol::new(names[self.random.usize(..names.len())])
    }

    fn name(&mut self, label: Label) -> Tree {
        Tree::leaf(label, self.among(NAMES))
    }

    fn function(&mut self, label: Label) -> Tree {
        if self.drops > 0 && self.random.bool() {
            return Tree::new(label, [self.splice()]);
        }
        self.name(label)
    }

    fn splice(&mut self) -> Tree {
        self.drops -= 1;
        let term = self.term();
        self.drops += 1;
        Tree::new(Splice, [term])
    }

    fn atom(&mut self) -> Value {
        let floats = [0.0, -2.5, 1e300, 5e-324, 1e16, f64::INFINITY, f64::NEG_INFINITY];
        match self.random.u32(0..6) {
            0 => Value::Undef,
            1 => self.random.bool().into(),
            2 => self.random.choice([0, 1, -1, i64::MIN, i64::MAX]).unwrap().into(),
            3 => self.random.choice(floats).unwrap().into(),
            4 => self.random.choice(["", "a\"\\\r\n\0", "'\u{301}\u{feff}"]).unwrap().into(),
            _ => self.among(NAMES).into(),
        }
    }

    pub fn value(&mut self) -> Value {
        match self.pick(1, 10) {
            0 | 1 => self.atom(),
            2 => Value::Tuple(self.several(0, Self::value).into_iter().collect()),
            3 => Value::List(self.several(0, Self::value).into_iter().collect()),
            4 => Value::Set(self.several(0, Self::value).into_iter().collect()),
            5 => Value::Multiset(self.several(0, Self::value).into_iter().collect()),
            6 => rasm_syntax::Set::from_range(-3..=self.random.i64(-4..9)).into(),
            7 => {
                let variants = self.several(1, |g| g.among(NAMES));
                Enumeration::new(&self.among(NAMES), variants)
                    .variants()
                    .last()
                    .unwrap()
                    .clone()
                    .into()
            }
            8 => self.tree().into(),
            _ => {
                let arguments = self.several(0, Self::value).into_iter().collect();
                let home = Some(Home { function: self.among(NAMES), arguments });
                let root = Node::root_at(self.tree(), home.filter(|_| self.random.bool()));
                root.descendants().last().unwrap_or(root).into()
            }
        }
    }

    /// A tree in no layout.
    pub fn tree(&mut self) -> Tree {
        let labels = [
            "pgm",
            "signature",
            "func",
            "name",
            "arity",
            "rule",
            "term",
            "bool",
            "if",
            "let",
            "par",
            "apply",
            "update",
            "partial",
            "forall",
            "drop",
            "splice",
            "const",
            "enum",
            "each",
            "type",
            "optional",
            "field",
            "body",
            "raise",
            "true",
            "inf",
            "+",
        ];
        let label = self.among(&labels);
        match self.pick(1, 4) {
            0 => Tree::leaf(label, self.value()),
            _ => Tree::new(label, self.several(0, Self::tree)),
        }
    }

    fn within(&mut self, label: Label) -> Tree {
        Tree::new(label, [if label == Rule { self.rule() } else { self.term() }])
    }

    fn terms(&mut self, label: Label) -> Tree {
        Tree::new(label, self.several(0, Self::term))
    }

    fn variable(&mut self) -> Tree {
        Tree::new(Term, [self.name(Name)])
    }

    /// `label<B rest…>`
    fn bound(&mut self, label: Label, rest: &[Label]) -> Tree {
        let names = self.several(0, |g| g.name(Name));
        let mut conjuncts = Vec::new();
        for names in names.chunks(self.random.usize(1..3)) {
            let pattern =
                if let [name] = names { name.clone() } else { Tree::new(Tuple, names.to_vec()) };
            if self.random.u32(0..4) > 0 {
                conjuncts.push(apply("in", [pattern, self.term()]));
            }
        }
        conjuncts.extend(self.several(0, Self::term).into_iter().skip(1));
        let guard = conjuncts.into_iter().reduce(|all, next| apply("and", [all, next]));
        let guard = Tree::new(Bool, [guard.unwrap_or_else(|| Tree::leaf(Const, true))]);
        let rest: Vec<Tree> = rest.iter().map(|&part| self.within(part)).collect();
        Tree::new(label, [Tree::new(Term, names), guard].into_iter().chain(rest))
    }

    pub fn term(&mut self) -> Tree {
        match self.pick(2, 26) {
            0 => self.name(Name),
            // Outside a `drop`, a collection is printed as a term of the same value.
            1 => Tree::leaf(Const, if self.drops > 0 { self.value() } else { self.atom() }),
            2..=8 => apply(self.among(OPERATORS), [self.term(), self.term()]),
            9 | 10 => apply(self.among(&["not", "-"]), [self.term()]),
            11 => {
                Tree::new(Apply, [vec![self.function(Func)], self.several(0, Self::term)].concat())
            }
            12 => Tree::new(Apply, [self.function(Func), self.bound(Each, &[Term])]),
            13 => Tree::new(Apply, [self.within(Raise), self.term()]),
            14 => {
                let label = self.random.choice([Tuple, List, Set, Multiset]).unwrap();
                self.terms(label)
            }
            15 => {
                let label = self.random.choice([ListOf, SetOf, MultisetOf]).unwrap();
                self.bound(label, &[Term])
            }
            16 => Tree::new(Field, [self.term(), Tree::leaf(Index, self.random.i64(0..3))]),
            17 => self.bound(Exists, &[]),
            18 => self.bound(The, &[]),
            19 => self.bound(Holds, &[Bool]),
            20 => Tree::new(If, [self.within(Bool), self.within(Term), self.within(Term)]),
            21 | 22 => Tree::new(Let, [self.variable(), self.within(Term), self.within(Term)]),
            23 if self.drops > 0 => self.splice(),
            23 => self.function(Body),
            24 => self.within(Raise),
            _ => {
                self.drops += 1;
                let quoted = match self.random.u32(0..3) {
                    0 => self.within(Term),
                    1 => self.within(Rule),
                    _ => self.declaration(),
                };
                self.drops -= 1;
                Tree::new(Drop, [quoted])
            }
        }
    }

    pub fn rule(&mut self) -> Tree {
        match self.pick(2, 15) {
            0 => Tree::new(Call, [self.function(Func), self.terms(Term)]),
            1 => Tree::new(Update, [self.function(Func), self.terms(Term), self.within(Term)]),
            2 => Tree::new(Update, [self.function(Body), Tree::new(Term, []), self.within(Term)]),
            3 => {
                let operator = Tree::leaf(Func, self.among(&["+", "-", "and", "div", "/", "max"]));
                Tree::new(
                    Partial,
                    [self.within(Raise), operator, self.terms(Term), self.terms(Term)],
                )
            }
            4 | 5 => Tree::new(If, [self.within(Bool), self.within(Rule), self.within(Rule)]),
            6 | 7 => Tree::new(Par, self.several(0, |g| g.within(Rule))),
            8 => Tree::new(Seq, self.several(1, |g| g.within(Rule))),
            9 => self.bound(Forall, &[Rule]),
            10 => self.bound(Choose, &[Rule, Rule]),
            11 => Tree::new(Let, [self.variable(), self.within(Term), self.within(Rule)]),
            12 => Tree::new(Import, [self.variable(), self.within(Rule)]),
            13 => Tree::new(While, [self.within(Bool), self.within(Rule)]),
            _ if self.drops > 0 => self.splice(),
            _ => self.within(Raise),
        }
    }

    fn ty(&mut self) -> Tree {
        match self.pick(1, 5) {
            0 => self.name(Name),
            1 => apply("..", [Tree::leaf(Const, -1), self.term()]),
            2 => Tree::new(Tuple, self.several(0, Self::ty)),
            3 => apply("List", [self.ty()]),
            _ => Tree::new(Optional, [self.ty()]),
        }
    }

    pub fn declaration(&mut self) -> Tree {
        let kinds = [("monitored", Init), ("derived", Term), ("const", Term), ("rule", Rule)];
        let (kind, body) = self.random.choice(kinds).unwrap();
        let parameters =
            self.several(0, |g| Tree::new(Param, [g.name(Name), Tree::new(Type, [g.ty()])]));
        let arity = Tree::leaf(Arity, parameters.len() as i64);
        let mut parts = vec![self.function(Name), arity, Tree::leaf(Kind, Symbol::new(kind))];
        parts.extend((!parameters.is_empty()).then(|| Tree::new(Params, parameters)));
        parts.extend((body != Rule && self.random.bool()).then(|| Tree::new(Type, [self.ty()])));
        parts.push(self.within(body));
        Tree::new(Func, parts)
    }
}

fn apply<const N: usize>(function: impl Into<Symbol>, arguments: [Tree; N]) -> Tree {
    Tree::new(Apply, [Tree::leaf(Func, function.into())].into_iter().chain(arguments))
}
