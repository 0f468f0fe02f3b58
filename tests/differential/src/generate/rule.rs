//! Rules of every form.

use super::types::{Span, Type};
use super::update::{Claim, Rights};
use super::{Generator, Theme, Variable, applied};

/// The depth of the term that an update stores.
const VALUE_DEPTH: usize = 2;

impl Generator {
    pub(super) fn rule(&mut self, rights: &Rights, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1).filter(|_| !rights.claims.is_empty()) else {
            return self.updates(rights);
        };
        let sweeps = if self.features.theme == Theme::Arrays { 0.8 } else { 0.3 };
        if rights.loops.is_empty()
            && self.chance(sweeps)
            && let Some(sweep) = self.sweep(rights, depth)
        {
            return sweep;
        }
        match self.below(24) {
            0..3 => self.parallel(rights, depth),
            3..7 => self.branch(rights, depth),
            7..10 => self.scoped(|this| {
                let (bindings, mut rights) = (this.bindings(1), rights.clone());
                rights.loops.extend(bindings.variables);
                format!("forall {} do {} enddo", bindings.text, this.rule(&rights, depth))
            }),
            10 | 11 => self.scoped(|this| {
                let (value, of) = this.any_value(VALUE_DEPTH);
                format!("let {} = {value} in {}", this.bind(of).name, this.rule(rights, depth))
            }),
            12 if !self.scope.is_lanewise => {
                let (bindings, chosen) =
                    self.scoped(|this| (this.bindings(1).text, this.rule(rights, depth)));
                format!("choose {bindings} do {chosen} ifnone {} endchoose", self.rule(rights, 0))
            }
            13 if self.features.boxes => self.scoped(|this| {
                format!("import {} do {}", this.bind(Type::Symbol).name, this.rule(rights, depth))
            }),
            14 | 15 if !self.scope.is_ahead => self.named_rule(rights, depth),
            16 if !self.scope.is_ahead && self.chance(0.4) && self.may_loop(4) => {
                self.recursion(rights)
            }
            17..20 if self.features.sequences => {
                let parts: Vec<_> =
                    (0..2 + self.below(2)).map(|_| self.rule(rights, depth)).collect();
                format!("seq {} endseq", parts.join("; "))
            }
            20 | 21 if self.features.sequences && self.may_loop(7) => {
                self.repetition(rights, depth)
            }
            22 | 23 if self.features.raises => {
                format!("raise(drop {{ {} }})", self.quoted(|this| this.rule(rights, depth)))
            }
            _ if rights.claims.len() > 1 => self.updates(rights),
            _ => self.update(rights, VALUE_DEPTH + 1),
        }
    }

    /// One update, or a few simple ones of different functions.
    pub(super) fn updates(&mut self, rights: &Rights) -> String {
        if rights.claims.len() < 2 || self.random.bool() {
            let depth = self.pick(&[0, 1, VALUE_DEPTH, VALUE_DEPTH]);
            return self.update(rights, depth);
        }
        let mut parts = Vec::new();
        for claim in &rights.claims {
            if parts.is_empty() || self.random.bool() {
                let own = Rights { claims: vec![claim.clone()], loops: rights.loops.clone() };
                parts.push(self.update(&own, 1));
            }
        }
        format!("par {} endpar", parts.join("; "))
    }

    /// Rules in parallel, among which the rights are dealt. A few are dealt twice.
    pub(super) fn parallel(&mut self, rights: &Rights, depth: usize) -> String {
        let count = 2 + self.below(rights.claims.len().clamp(2, 4) - 1);
        let mut hands = vec![Rights { claims: Vec::new(), loops: rights.loops.clone() }; count];
        for (position, mut claim) in rights.claims.iter().cloned().enumerate() {
            if self.chance(if rights.claims.len() == 1 { 0.8 } else { 0.1 }) {
                claim.is_contended = true;
                hands[(position + 1) % count].claims.push(claim.clone());
            }
            hands[position % count].claims.push(claim);
        }
        let parts: Vec<_> = hands.iter().map(|hand| self.rule(hand, depth)).collect();
        format!("par {} endpar", parts.join(";\n    "))
    }

    pub(super) fn branch(&mut self, rights: &Rights, depth: usize) -> String {
        if rights.claims.len() > 1 && self.chance(0.3) {
            // Arms this small become selects, each between a new value and an old one.
            let own =
                |claim: &Claim| Rights { claims: vec![claim.clone()], loops: rights.loops.clone() };
            let first = self.below(rights.claims.len() - 1);
            let [a, b] = [first, first + 1].map(|arm| self.update(&own(&rights.claims[arm]), 0));
            return format!("if {} then {a} else {b} endif", self.condition(0));
        }
        let (guard, first) = (self.condition(1), self.rule(rights, depth));
        match self.below(8) {
            0..3 => format!("if {guard} then {first} endif"),
            3..6 => format!("if {guard} then {first} else {} endif", self.rule(rights, depth)),
            6 => format!(
                "if {guard} then {first} elseif {} then {} endif",
                self.condition(0),
                self.rule(rights, 0)
            ),
            _ => {
                let of = self.pick(&[Type::Mode, Type::Int(Span::new(0, 2))]);
                let (subject, a, b) = (self.term(&of, 1), self.literal(&of), self.literal(&of));
                let (second, third) = (self.rule(rights, 0), self.rule(rights, 0));
                format!(
                    "switch {subject} case {a}: {first} case {b}: {second} otherwise {third} endswitch"
                )
            }
        }
    }

    /// Declares a rule, and calls it. It takes the variables of the loops, so as to keep apart.
    pub(super) fn named_rule(&mut self, rights: &Rights, depth: usize) -> String {
        let (name, mut parameters) = (self.fresh("r"), rights.loops.clone());
        let mut arguments: Vec<_> = parameters.iter().map(|it| it.name.clone()).collect();
        if self.random.bool() {
            let of = self.value_type();
            arguments.push(self.term(&of, 1));
            parameters.push(Variable { name: self.fresh("x"), of });
        }
        let head = self.head(&name, &parameters);
        self.scoped(|this| {
            (this.scope.variables, this.scope.is_quoted) = (parameters, false);
            let body = this.rule(rights, depth);
            this.declarations.push(format!("rule {head} = {body}"));
            this.offer_bodies(&name, |this| {
                format!("drop {{ {} }}", this.rule(rights, depth.min(1)))
            });
        });
        let call = applied(&name, &arguments);
        match self.below(8) {
            0 => format!("if {} then {call} else {call} endif", self.condition(0)),
            1 if self.features.sequences => format!("seq {call}; {call} endseq"),
            _ => call,
        }
    }

    fn recursion(&mut self, rights: &Rights) -> String {
        let (name, mut rights) = (self.fresh("r"), rights.clone());
        let of = Type::Int(Span::new(0, 3));
        let (start, end) = (self.term(&of, 0), self.end_of_recursion());
        self.scoped(|this| {
            (this.scope.variables, this.scope.is_quoted) = (Vec::new(), false);
            this.scope.repeats *= 4;
            let is_nested = !rights.loops.is_empty();
            rights.claims.iter_mut().for_each(|claim| claim.is_contended |= is_nested);
            rights.loops = vec![this.bind(of)];
            let (n, body) = (&rights.loops[0].name, this.rule(&rights, 1));
            let again = format!("if {n} > 0{end} then {name}(max({n} - 1, 0)) endif");
            this.declarations.push(format!("rule {name}({n}: Int) = {body}; {again}"));
        });
        format!("{name}({start})")
    }

    /// What to add to the test that keeps a recursion or a `while` going. At a risk, it never ends.
    pub(super) fn end_of_recursion(&mut self) -> String {
        let is_endless = self.chance(2.0 * self.features.risk);
        if is_endless { format!(" or {}", self.now_and_then(6)) } else { String::new() }
    }

    fn repetition(&mut self, rights: &Rights, depth: usize) -> String {
        let (counter, rounds) = (self.fresh("w"), self.pick(&["0", "2", "3", "knob"]));
        let of = self.spelling(&Type::Int(Span::ALL));
        self.declarations.push(format!("controlled {counter}: {of} = 0"));
        self.scoped(|this| {
            this.scope.repeats *= 4;
            let of = Type::Int(Span::new(0, 7));
            this.scope.variables.push(Variable { name: counter.clone(), of });
            let (end, body) = (this.end_of_recursion(), this.rule(rights, depth.min(1)));
            let count = this.pick(&[format!("{counter} += 1"), format!("{counter} := {counter} + 1")]);
            format!("seq {counter} := 0; while {counter} < {rounds}{end} do {count}; {body} endwhile endseq")
        })
    }

    /// So many guarded updates that they are compiled in pieces.
    pub(super) fn large_rule(&mut self, rights: &Rights) -> String {
        let mut rights = rights.clone();
        let count = 40 + self.below(120);
        if self.random.bool() {
            let arm = |arm| format!("case {arm}: {}", self.update(&rights, 1));
            let arms: Vec<_> = (0..count).map(arm).collect();
            return format!(
                "switch (tick * 37 + knob) mod {count} {} endswitch",
                arms.join("\n    ")
            );
        }
        rights.claims.iter_mut().for_each(|claim| claim.is_contended = true);
        let guarded =
            |_| format!("if {} then {} endif", self.condition(0), self.update(&rights, 1));
        format!("par {} endpar", (0..count).map(guarded).collect::<Vec<_>>().join("\n    "))
    }
}
