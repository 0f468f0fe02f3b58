//! The generator `f(x, t, y)`: by counting through the domains, or from the rows that `f` has.

use rasm_semantics::{Builtin, FunctionId, Initial, Kind, VariableId};
use rasm_syntax::deeper;

use super::bindings::{Demand, Visit};
use super::fit::Contents;
use super::loops::LoopStyle;
use super::value::Vals;
use super::{Lower, Val};
use crate::Enumeration;
use crate::analysis::{Argument, Lookup, argument_mask};
use crate::build::Branching;
use crate::ir::{Area, Array, Binary, Operand, Register, helper};
use crate::layout::{Encoding, Ordinal, Shape, Tag, Word, cells_of, word_mask};

/// So few locations are looked up one by one, even in a sparse function.
const FEW_LOCATIONS: u128 = 16;

/// A [`Lookup`], with its bound terms evaluated.
struct Generator<'g, 'a> {
    function: FunctionId,
    arguments: &'g [Argument],
    bound: Vec<Option<Val<'a>>>,
    comparison: Option<(Builtin, Val<'a>)>,
    demand: Demand,
    is_join: bool,
}

impl<'a> Lower<'a> {
    pub(super) fn lookup(&mut self, lookup: &Lookup, demand: Demand, visit: Visit<'_, 'a>) {
        let Lookup { function, ref arguments, comparison, is_join } = *lookup;
        let mut evaluate = |term| {
            let value = self.term(term);
            self.force(value)
        };
        let bound = |argument: &Argument| {
            if let Argument::Bound(term) = *argument { Some(evaluate(term)) } else { None }
        };
        let bound: Vec<Option<Val>> = arguments.iter().map(bound).collect();
        let comparison = comparison.map(|(builtin, term)| (builtin, evaluate(term)));
        let operands: Vals =
            bound.iter().flatten().copied().chain(comparison.map(|(_, other)| other)).collect();
        let generator = Generator { function, arguments, bound, comparison, demand, is_join };
        self.with_live(&operands, |this| this.locations(&generator, visit));
    }

    fn locations(&mut self, generator: &Generator<'_, 'a>, visit: Visit<'_, 'a>) {
        let Generator { function, arguments, .. } = *generator;
        let is_bind = |position: usize| matches!(arguments[position], Argument::Bind(_));
        let keys = match &self.layout(function).shape {
            Shape::Scalar => return self.count_through(generator, &[], &mut Vec::new(), visit),
            Shape::Dense(axes) => {
                return self.count_through(generator, axes, &mut Vec::new(), visit);
            }
            Shape::Window(axes) => {
                // Beyond the window, no location may pass the test.
                let domains = self.program[function].parameters.iter().enumerate();
                if domains
                    .filter(|&(position, _)| is_bind(position))
                    .any(|(_, of)| of.cardinality().is_none())
                {
                    let background_passes = self.background_passes(generator);
                    self.b.check_if(background_passes, Operand::FALSE);
                }
                return self.count_through(generator, axes, &mut Vec::new(), visit);
            }
            Shape::Sparse(keys) => keys,
        };
        let background_passes = self.background_passes(generator);
        let axis = |(position, key): (usize, &Encoding)| match self.program[function].parameters
            [position]
            .cardinality()
        {
            _ if !is_bind(position) => Some(Ordinal { tag: Tag::Int, low: 0, high: 0 }),
            Some(count) if count <= u32::MAX.into() => key.ordinal(),
            _ => None,
        };
        match keys.iter().enumerate().map(axis).collect::<Option<Vec<Ordinal>>>() {
            Some(axes)
                if background_passes == Operand::TRUE || cells_of(&axes) <= FEW_LOCATIONS =>
            {
                self.count_through(generator, &axes, &mut Vec::new(), visit);
            }
            _ => self.rows(generator, keys, background_passes, visit),
        }
    }

    /// Whether the locations without a cell of their own pass the test.
    fn background_passes(&mut self, generator: &Generator<'_, 'a>) -> Operand {
        let background = match self.program[generator.function].initial() {
            Some(Initial::Computed { per_location: true, .. }) => return Operand::FALSE,
            Some(Initial::Uniform(value)) => self.immediate(value),
            _ => None,
        };
        let cell = self.layout(generator.function).cells().map_or(0, |cells| cells - 1);
        let background =
            background.unwrap_or_else(|| self.value_at(generator.function, Operand::index(cell)));
        self.passes(generator, background)
    }

    fn passes(&mut self, generator: &Generator<'_, 'a>, value: Val<'a>) -> Operand {
        let truth = generator
            .comparison
            .map_or(value, |(builtin, other)| self.apply(builtin, &[value, other]));
        self.view(truth, Tag::Bool).operands()[0]
    }

    /// Extends `known`, the arguments so far, with every value of each unbound one's axis.
    fn count_through(
        &mut self,
        generator: &Generator<'_, 'a>,
        axes: &[Ordinal],
        known: &mut Vec<Val<'a>>,
        visit: Visit<'_, 'a>,
    ) {
        let Some(&argument) = generator.arguments.get(known.len()) else {
            let exists = self.are_in_domain(generator.function, known);
            return self.when(exists, |this| {
                let value = this.read(generator.function, known);
                let passes = this.passes(generator, value);
                this.when(passes, &mut *visit);
            });
        };
        let axis = axes[known.len()];
        let bound = generator.bound[known.len()];
        let mut go_on = |this: &mut Self, value: Val<'a>| {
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
        generator: &Generator<'_, 'a>,
        keys: &'a [Encoding],
        background_passes: Operand,
        visit: Visit<'_, 'a>,
    ) {
        let Generator { function, demand, is_join, .. } = *generator;
        let is_bound = |position: usize| generator.bound[position].is_some();
        let bound: Vals = generator.bound.iter().flatten().copied().collect();
        let (part, fits) =
            self.key((0..keys.len()).filter(|&own| is_bound(own)).map(|own| &keys[own]), &bound);
        let mask = word_mask(keys, is_bound);
        // An index covers only the first 64 words of a key.
        self.b.check(Operand::Bool(part.len() == mask.count_ones() as usize));
        self.b.check_if(background_passes, Operand::FALSE);
        let is_indexed = mask != 0;
        let is_sorted = demand.is_ordered;
        self.unit.indexes.push((function, argument_mask((0..keys.len()).map(is_bound))));
        let binds = |argument: &Argument| {
            if let Argument::Bind(variable) = *argument { Some(variable) } else { None }
        };
        let variables: Vec<VariableId> = generator.arguments.iter().filter_map(binds).collect();
        let style = self.note(
            &variables,
            demand,
            Enumeration::Rows { function, is_indexed, is_sorted, is_join },
        );
        let style = LoopStyle { is_over_memory: true, ..style };
        self.when(fits, |this| {
            if !is_indexed && !is_sorted {
                let count = this.call(helper::row_count(function));
                return this.counted(Operand::Int(1), count, style, &mut |this, row| {
                    this.row(generator, keys, row, visit)
                });
            }
            let [from, to] = this.call(helper::matches(
                function,
                Operand::Int(mask as i64),
                i64::from(is_sorted).into(),
                &part,
            ));
            this.counted(from, to, style, &mut |this, position| {
                let rows =
                    Array { bounds: Word::Handle.bounds(), ..Array::of_words(Area::Scratch, 0) };
                let row = this.b.load(rows.at(position));
                this.row(generator, keys, row, visit);
            });
            this.b.store(Register::ScratchLength, from);
        });
    }

    /// Visits the binding of one row, if its value passes the test.
    fn row(
        &mut self,
        generator: &Generator<'_, 'a>,
        keys: &'a [Encoding],
        row: Operand,
        visit: Visit<'_, 'a>,
    ) {
        let function = generator.function;
        let value = self.value_at(function, row);
        let passes = self.passes(generator, value);
        self.when(passes, |this| {
            let width: usize = keys.iter().map(Encoding::width).sum();
            let start = this.b.binary(Binary::Multiply, row, Operand::index(width));
            let mut offset = 0;
            let mut arguments = Vec::new();
            for (position, key) in keys.iter().enumerate() {
                arguments.push(generator.bound[position].unwrap_or_else(|| {
                    let load = |(own, word): (usize, Word)| {
                        let array = Array {
                            bounds: word.bounds(),
                            ..Array::of_words(Area::Keys(function), 0)
                        };
                        this.b.load(array.at(start).plus(offset + own))
                    };
                    let words: Contents = key.words().into_iter().enumerate().map(load).collect();
                    let argument = this.decoded(key, &words);
                    this.refined(argument, &Kind::of(&this.program[function].parameters[position]))
                }));
                offset += key.width();
            }
            this.here.rows.push((function, arguments.clone(), row));
            this.bind_arguments(generator.arguments, &arguments, visit);
            this.here.rows.pop();
        });
    }

    fn bind_arguments(&mut self, arguments: &[Argument], values: &[Val<'a>], visit: Visit<'_, 'a>) {
        let ([argument, arguments @ ..], [value, values @ ..]) = (arguments, values) else {
            return visit(self);
        };
        let mut go_on = |this: &mut Self| deeper(|| this.bind_arguments(arguments, values, visit));
        match *argument {
            Argument::Bind(variable) => self.with_variable(variable, *value, go_on),
            Argument::Bound(_) => go_on(self),
            Argument::Same(variable) => {
                let are_equal = self.are_equal(*value, self.variable(variable));
                self.when(are_equal, go_on);
            }
        }
    }
}
