//! The generator `f(x, t, y)`: by counting through the domains, or from the rows that `f` has.

use rasm_semantics::{Builtin, FunctionId, Initial, Kind, VariableId};
use rasm_syntax::deeper;

use super::bindings::{Demand, Visit};
use super::{Lower, Val};
use crate::Enumeration;
use crate::analysis::{Argument, Lookup};
use crate::build::Branching;
use crate::ir::{Address, Area, Array, Binary, Helper, Operand};
use crate::layout::{Element, Ordinal, Shape, Tag, key_words, width_of};

/// So few locations are looked up one by one, even in a sparse function.
const FEW_LOCATIONS: u128 = 16;

/// A [`Lookup`], with its bound terms evaluated.
struct Generator<'g> {
    function: FunctionId,
    arguments: &'g [Argument],
    bound: Vec<Option<Val>>,
    comparison: Option<(Builtin, Val)>,
    demand: Demand,
}

impl<'a> Lower<'a> {
    pub(super) fn lookup(&mut self, lookup: &Lookup, demand: Demand, visit: Visit<'_, 'a>) {
        let Lookup { function, ref arguments, comparison, is_join } = *lookup;
        let bound = arguments.iter().map(|argument| match *argument {
            Argument::Bound(term) => Some(self.term(term)),
            _ => None,
        });
        let bound = bound.collect();
        let comparison = comparison.map(|(builtin, term)| (builtin, self.term(term)));
        let generator = Generator { function, arguments, bound, comparison, demand };
        let keys: Vec<Option<Ordinal>> = match &self.layout(function).shape {
            Shape::Sparse(keys) => keys.clone(),
            Shape::Dense(axes) => {
                return self.count_through(&generator, axes, &mut Vec::new(), visit);
            }
            Shape::Scalar => return self.count_through(&generator, &[], &mut Vec::new(), visit),
        };
        let background_passes = self.background_passes(&generator);
        let axis = |(key, argument): (&Option<Ordinal>, &Argument)| match argument {
            Argument::Bind(_) => key.filter(|key| key.count() <= u32::MAX.into()),
            _ => Some(Ordinal { tag: Tag::Int, low: 0, high: 0 }),
        };
        let axes: Option<Vec<Ordinal>> = keys.iter().zip(arguments).map(axis).collect();
        let is_few = |axes: &[Ordinal]| {
            axes.iter().fold(1, |all: u128, axis| all.saturating_mul(axis.count())) <= FEW_LOCATIONS
        };
        match axes {
            Some(axes) if background_passes == Operand::TRUE || is_few(&axes) => {
                self.count_through(&generator, &axes, &mut Vec::new(), visit);
            }
            _ => self.rows(&generator, &keys, (background_passes, is_join), visit),
        }
    }

    /// Whether the locations without a row pass the test.
    fn background_passes(&mut self, generator: &Generator) -> Operand {
        let background = match self.program[generator.function].initial() {
            Some(Initial::Computed { per_location: true, .. }) => return Operand::FALSE,
            Some(Initial::Uniform(value)) => Val::constant(value, &self.program.statics),
            _ => None,
        };
        let background =
            background.unwrap_or_else(|| self.value_at(generator.function, Operand::ZERO));
        self.passes(generator, background)
    }

    fn passes(&mut self, generator: &Generator, value: Val) -> Operand {
        let truth = generator
            .comparison
            .map_or(value, |(builtin, other)| self.apply(builtin, &[value, other]));
        self.view(truth, Tag::Bool).operands()[0]
    }

    /// Extends `known`, the arguments so far, with every value of each unbound one's axis.
    fn count_through(
        &mut self,
        generator: &Generator,
        axes: &[Ordinal],
        known: &mut Vec<Val>,
        visit: Visit<'_, 'a>,
    ) {
        let Some(&argument) = generator.arguments.get(known.len()) else {
            let exists =
                known.iter().enumerate().fold(Operand::TRUE, |all, (position, &argument)| {
                    let ((is_admitted, _), is_defined) = (
                        self.admit(argument, generator.function, position as i64),
                        self.is_defined(argument),
                    );
                    let is_proper = self.b.and(is_admitted, is_defined);
                    self.b.and(all, is_proper)
                });
            return self.when(exists, |this| {
                let value = this.read(generator.function, known);
                let passes = this.passes(generator, value);
                this.when(passes, &mut *visit);
            });
        };
        let (axis, bound) = (axes[known.len()], generator.bound[known.len()]);
        let mut go_on = |this: &mut Self, value: Val| {
            known.push(value);
            deeper(|| this.count_through(generator, axes, known, visit));
            known.pop();
        };
        match (argument, axis.high.checked_add(1)) {
            (Argument::Bound(_), _) => go_on(self, bound.unwrap_or(Val::Undef)),
            (Argument::Same(variable), _) => go_on(self, self.variable(variable)),
            (Argument::Bind(_), None) => self.b.check(Operand::FALSE),
            (Argument::Bind(variable), Some(end)) => {
                self.numbers(
                    axis.low.into(),
                    end.into(),
                    &[variable],
                    generator.demand,
                    &mut |this, number| {
                        let value = this.numbered(axis.tag, number, Operand::TRUE);
                        this.with_variable(variable, value, |this| go_on(this, value));
                    },
                );
            }
        }
    }

    fn rows(
        &mut self,
        generator: &Generator,
        keys: &[Option<Ordinal>],
        (background_passes, is_join): (Operand, bool),
        visit: Visit<'_, 'a>,
    ) {
        let Generator { function, demand, .. } = *generator;
        let (mut part, mut exists) = (Vec::new(), Operand::TRUE);
        for (position, (&of, bound)) in keys.iter().zip(&generator.bound).enumerate() {
            if let Some(argument) = *bound {
                let is_proper = self.push_key(&mut part, (function, position), of, argument);
                exists = self.b.and(exists, is_proper);
            }
        }
        let words = key_words(keys, |position| generator.bound[position].is_some());
        // An index covers only the first 64 words of a key.
        self.b.check(Operand::Bool(part.len() == words.count_ones() as usize));
        let (is_indexed, is_sorted) = (words != 0, demand.is_ordered);
        self.unit.indexes.extend(is_indexed.then_some((function, words)));
        let variables: Vec<VariableId> = generator
            .arguments
            .iter()
            .filter_map(|a| if let Argument::Bind(v) = a { Some(*v) } else { None })
            .collect();
        let course = self.note(
            &variables,
            demand,
            Enumeration::Rows { function, is_indexed, is_sorted, is_join },
        );
        self.when(exists, |this| {
            this.b.check_if(background_passes, Operand::FALSE);
            let is_listed = is_indexed || is_sorted;
            let [from, to] = if is_listed {
                let request =
                    [function.into(), Operand::Int(words as i64), Operand::Int(is_sorted.into())];
                this.helper(Helper::Matches, &[&request[..], &part].concat(), &[])
            } else {
                [Operand::Int(1), this.helper(Helper::RowCount, &[function.into()], &[])[1]]
            };
            this.counted(from, to, course, &mut |this, position| {
                let row = if is_listed {
                    this.helper(Helper::Row, &[position], &[])[1]
                } else {
                    position
                };
                this.row(generator, keys, row, &mut Vec::new(), visit);
            });
        });
    }

    /// Extends `known`, the arguments so far, with the rest of the key of `row`.
    fn row(
        &mut self,
        generator: &Generator,
        keys: &[Option<Ordinal>],
        row: Operand,
        known: &mut Vec<Val>,
        visit: Visit<'_, 'a>,
    ) {
        let (function, position) = (generator.function, known.len());
        let Some(&argument) = generator.arguments.get(position) else {
            let value = self.value_at(function, row);
            let passes = self.passes(generator, value);
            self.here.rows.push((function, known.clone(), row));
            self.when(passes, &mut *visit);
            self.here.rows.pop();
            return;
        };
        let words =
            |keys: &[Option<Ordinal>]| keys.iter().map(|&key| width_of(key) as i64).sum::<i64>();
        let (index, mut offset) =
            (self.b.binary(Binary::Multiply, row, words(keys)), words(&keys[..position]) - 1);
        let value = generator.bound[position].unwrap_or_else(|| {
            let value = self.key_argument(function, keys[position], |this, bounds| {
                offset += 1;
                let array =
                    Array { area: Area::Keys(function), element: Element::I64, len: 0, bounds };
                this.b.load(Address { array, index, offset })
            });
            self.refined(value, &Kind::of(&self.program[function].parameters[position]))
        });
        known.push(value);
        let mut go_on = |this: &mut Self| deeper(|| this.row(generator, keys, row, known, visit));
        match argument {
            Argument::Bind(variable) => self.with_variable(variable, value, go_on),
            Argument::Bound(_) => go_on(self),
            Argument::Same(variable) => {
                let are_equal = self.are_equal(value, self.variable(variable));
                self.when(are_equal, go_on);
            }
        }
        known.pop();
    }
}
