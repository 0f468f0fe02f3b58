//! The list of scenarios, and those that need only state of some shape under general rules.

use super::shape::Shape;
use super::{Form, State, Writer, par};

/// Declares state, and gives the rule that updates it.
pub(super) type Scenario = fn(&mut Writer) -> String;

/// Those with many variants are here more than once.
pub(super) const ALL: [Scenario; 23] = [
    Writer::texts,
    Writer::texts,
    Writer::records,
    Writer::records,
    Writer::collections,
    Writer::collections,
    Writer::collections,
    Writer::aliases,
    Writer::aliases,
    Writer::aliases,
    Writer::sequences,
    Writer::sequences,
    Writer::sequences,
    Writer::meetings,
    Writer::meetings,
    Writer::meetings,
    Writer::stored_ranges,
    Writer::arrays,
    Writer::choices,
    Writer::tables,
    Writer::tables,
    Writer::drift,
    Writer::drift,
];

impl Writer {
    /// Updates each of `owned`, and records one of them.
    fn exercise(&mut self, owned: &[State]) -> String {
        let depth = self.pick(&[0, 0, 1, 1, 2]);
        let observed = self.pick(owned);
        par(&[self.parallel(owned, depth), self.observation_of(&observed)])
    }

    fn texts(&mut self) -> String {
        let [a, b, c] = [(); 3].map(|()| self.pick(&[Shape::String, Shape::Symbol]));
        let scalar = self.declare(&[], &a);
        let keys =
            self.pick(&[vec![a.clone()], vec![a.clone(), b.clone()], vec![b, Shape::Mode, a]]);
        let value = self.pick(&[c, Shape::DIGIT, Shape::Bool]);
        let table = self.declare(&keys, &value);
        let rule = self.exercise(&[scalar.clone(), table]);
        if self.chance(0.7) {
            return rule;
        }
        // The spliced text is made at run time, and is a literal of the next program.
        self.note(Form::TextFromRewrite);
        let name = self.fresh("d");
        let literal = self.literal(&scalar.value);
        self.declarations.push(format!("derived {name} = {literal}"));
        let text = self.built(&scalar.value, 0);
        let rewrite = format!("if clock mod 29 = 2 then @{name} := drop($({text})) endif");
        let assignment = format!("{} := {name}", scalar.name);
        format!("{rewrite}; if clock mod 3 = 0 then {assignment} else {rule} endif")
    }

    fn records(&mut self) -> String {
        let depth = self.pick(&[0, 1, 1, 2]);
        let record = self.tuple_shape(depth);
        let first = self.declare(&[], &record);
        let second = match self.below(4) {
            0 => self.declare(&[], &Shape::Union(vec![record, Shape::DIGIT])),
            // As a key it would give each of its values a cell, if the type were finite.
            1 if record.cardinality().is_none_or(|count| count < 200) => {
                self.declare(&[record], &Shape::DIGIT)
            }
            _ => {
                let key = self.key_shape();
                self.declare(&[key], &record)
            }
        };
        self.exercise(&[first, second])
    }

    fn collections(&mut self) -> String {
        let depth = self.pick(&[0, 1, 1, 2]);
        let shape = self.collection_shape(depth);
        let keys = if self.chance(0.35) { vec![self.key_shape()] } else { Vec::new() };
        let mut owned = vec![self.declare(&keys, &shape)];
        if self.chance(0.3) {
            owned.push(self.declare(&[], &shape.parts()[0]));
        }
        self.exercise(&owned)
    }

    /// Plain arrays under an invariant, whose steps need never leave the native loop.
    fn arrays(&mut self) -> String {
        let key = Shape::index(self.pick(&[4, 17, 33]));
        let array = self.declare(&[key], &Shape::index(1000));
        self.declare_invariant();
        let owned = [array];
        if self.random.bool() {
            self.update_one(&owned)
        } else {
            self.forall(&owned, Self::update_one)
        }
    }

    /// A set that is a range in some steps. No other term reads it, since it may be huge.
    fn stored_ranges(&mut self) -> String {
        let [set, copy] = [(); 2].map(|()| self.fresh("s"));
        let (form, end, spelling) = self.pick(&[
            (Form::SmallRange, "clock mod 9", "Set<0..=63> "),
            (Form::SmallRange, "clock * 7 mod 90", "Set<Int> "),
            (Form::HugeRange, "1000000000000 + clock", "Set<Int> "),
            (Form::HugeRange, "9223372036854775806 - clock", "Set<0..=9223372036854775807> "),
        ]);
        self.note(form);
        let annotation = self.typed(spelling);
        self.declarations.push(format!("controlled {set}{annotation} = 0..3"));
        self.declarations.push(format!("controlled {copy}{annotation} = {{0, 1, 2}}"));
        let edit = self.pick(&["insert", "remove"]);
        let reads = [
            format!("size({set}) mod 1009"),
            format!("if clock * 3 in {set} then 1 else 0 endif"),
            format!("if {set} = {copy} then 1 else 0 endif"),
            format!("size(at([{set}, {copy}, 0..clock * 9999999], clock mod 3)) mod 1009"),
            format!(
                "if (clock, {set}) in {{(1, {copy}), (clock, 0..9999999999)}} then 1 else 0 endif"
            ),
            format!(
                "if size({set}) > 2 then at({set}, 2) + max({set}) mod 7 - min({set}) else 0 endif"
            ),
        ];
        let read = self.pick(&reads);
        par(&[
            format!(
                "if clock mod 3 = 1 then {set} := (clock mod 2)..({end})\n    \
                 elseif size({set}) < 100 then {set} := {edit}({set}, clock mod 11)\n    \
                 else {set} := {{clock mod 5}} endif"
            ),
            format!("if clock mod 4 > 0 then {copy} := {set} endif"),
            self.record(&read),
        ])
    }
}
