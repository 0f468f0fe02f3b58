//! The plan in words, for `rasm check --explain`.

use std::fmt::{Display, Formatter, Result};

use rasm_semantics::{FunctionId, Program};
use rasm_syntax::Tree;

use crate::layout::{Form, Layout, Schema, Shape};
use crate::{Enumeration, FallbackCause, Method, Note, Obstacle, Options, Plan, Reason, Strategy};

/// How each function of `program` is stored and written, how each loop runs, and what is left to
/// the interpreter. `place` names where a rule or a term is.
pub fn explain(program: &Program, schema: &Schema, place: &dyn Fn(&Tree) -> String) -> String {
    let plan = Plan::fresh(program, schema, Options::default());
    let units = plan.units();
    let mut functions = Vec::new();
    let mut deferred = Vec::new();
    for (id, function) in program.iter().filter(|&(id, _)| id != FunctionId::PGM) {
        let Some(layout) = schema.layout(id) else { continue };
        let name = function.name.name();
        let strategy = plan.strategy(id);
        let writes = strategy.map_or("no rule names it in an update".into(), |own| own.to_string());
        functions.push(format!("{name}: {layout}; {writes}"));
        if let Some(Strategy { method: Method::Multiset(reason), .. }) = strategy {
            deferred.push(format!("{}: `{name}`, since {reason}", place(&function.declaration)));
        }
    }
    let loops = units.iter().flat_map(|unit| &unit.notes).map(|note| {
        format!("{}: `{}` {}", place(&note.source), note.variables, Described(note, program))
    });
    let interpreted = units.iter().flat_map(|unit| &unit.fallbacks).map(|fallback| {
        format!("{}: {}", place(&fallback.source), described_cause(fallback.cause, program))
    });
    let sections = [
        section("loops", loops),
        section("through the update multiset", deferred),
        section("interpreted", interpreted),
    ];
    let functions =
        if functions.is_empty() { "functions:\n".into() } else { section("functions", functions) };
    functions + &sections.concat()
}

/// A heading with its lines, unless there is none. A body that is inlined twice is mostly treated
/// alike, so each line comes once.
fn section(heading: &str, lines: impl IntoIterator<Item = String>) -> String {
    let lines: indexmap::IndexSet<String> = lines.into_iter().collect();
    let lines: String = lines.iter().map(|line| format!("  {line}\n")).collect();
    if lines.is_empty() { lines } else { format!("{heading}:\n{lines}") }
}

fn described_cause(cause: FallbackCause, program: &Program) -> String {
    match cause {
        FallbackCause::ManyOperands => "this term has more than 64 operands".into(),
        FallbackCause::ComputedName => "this term applies a function whose name is computed".into(),
        FallbackCause::Raise => {
            "what this `raise` is given, until the same tree has come often".into()
        }
        FallbackCause::ReflectiveSequence => {
            "this sequence raises a rule, or updates a node or a computed name".into()
        }
        FallbackCause::DeferredSequence(function) => format!(
            "this sequence updates `{}`, which goes through the update multiset",
            program[function].name.name()
        ),
        FallbackCause::InRaisedTree => "this is a sequence or a large call in a raised tree".into(),
        FallbackCause::DeepLoops => {
            "every step that reaches this loop, which is nested too deeply".into()
        }
    }
}

impl Display for Reason {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(match self {
            Self::Program => "it is the program",
            Self::MixedOperators => "shared updates that are not of one family may meet",
            Self::Disabled => "the pass is off",
        })
    }
}

struct Described<'a>(&'a Note, &'a Program);

impl Display for Described<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let Self(note, program) = *self;
        match note.enumeration {
            Enumeration::Unrolled => f.write_str("is unrolled")?,
            Enumeration::Range => f.write_str("counts through a range")?,
            Enumeration::Bits => f.write_str("walks the bits of a set")?,
            Enumeration::Elements => f.write_str("walks a collection")?,
            Enumeration::Matches => f.write_str("looks up the elements with its bound parts")?,
            Enumeration::Rows { function, is_indexed, is_sorted, is_join } => {
                let verb = if is_join { "is joined with" } else { "walks" };
                write!(f, "{verb} the rows of `{}`", program[function].name.name())?;
                f.write_str(if is_indexed { " through an index" } else { "" })?;
                f.write_str(if is_sorted { ", sorted" } else { "" })?;
            }
        }
        f.write_str(if note.is_peeled { "; borders peeled" } else { "" })?;
        f.write_str(if note.is_interchanged { "; moved outside the loop around it" } else { "" })?;
        f.write_str(if note.is_spread { "; on threads if that pays" } else { "" })?;
        match note.vectors {
            Some(Ok(lane)) => write!(f, "; vectorised, with lanes of {} bits", 8 * lane.bytes()),
            Some(Err(obstacle)) => write!(f, "; not vectorised: {obstacle}"),
            None => Ok(()),
        }
    }
}

impl Display for Obstacle {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(match self {
            Self::InnerLoop => "it has a loop within it",
            Self::Call => "it calls a function, looks up sparse state or has boxed values",
            Self::EarlyExit => "it may end early",
            Self::Disabled => "the pass is off",
            Self::Short => "it is shorter than a vector",
            Self::Unbounded => "it cannot be shown to keep within the domains",
            Self::Dependence => "one iteration needs the result of another",
            Self::Branch => "it has a branch that cannot be flattened",
            Self::Operation => "vectors lack one of its operations",
            Self::Overflow => "a product may overflow",
            Self::Scattered => "its locations are not consecutive",
        })
    }
}

impl Display for Strategy {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(match (self.method, self.may_meet) {
            (Method::Buffer { is_steady: true }, _) => "updates go to a second buffer",
            (Method::Buffer { .. }, true) => "shared updates go to accumulators in a copy",
            (Method::Buffer { .. }, false) => "updates go to a copy",
            (Method::Runs, _) => {
                "updates go to a second buffer, which is renewed where it was written"
            }
            (Method::Log, true) if !self.assigns => {
                "shared updates are accumulated until the commit"
            }
            (Method::Log, true) => "updates wait for the commit, marked to find clashes",
            (Method::Log, false) => "updates wait for the commit",
            (Method::Multiset(_), _) => "updates go to the update multiset",
        })?;
        let is_in_place = self.is_in_sequence && !self.is_deferred();
        f.write_str(if is_in_place { ", which comes after each part of a sequence" } else { "" })
    }
}

impl Display for Layout {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let element = &self.encoding;
        let is_number = matches!(element.form, Form::Ordinal(of) if !of.tag.is_atom())
            || element.form == Form::Float;
        match (&self.shape, self.cells()) {
            (Shape::Scalar, _) if is_number => f.write_str("a scalar"),
            (Shape::Window(_), Some(cells)) => {
                write!(
                    f,
                    "an array of {} × {element}, for the arguments that are updated",
                    cells - 1
                )
            }
            (_, Some(cells)) if self.is_dense() => write!(f, "an array of {cells} × {element}"),
            (_, Some(_)) => write!(f, "one {element}"),
            (_, None) => write!(f, "a hash table of {element}"),
        }
    }
}
