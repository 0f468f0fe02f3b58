//! The plan in words, for `rasm check --explain`.

use std::fmt::{Display, Formatter, Result};

use rasm_semantics::{FunctionId, Program};
use rasm_syntax::Tree;

use crate::layout::{Element, Encoding, Layout, Shape};
use crate::{Enumeration, Method, Note, Obstacle, Openings, Options, Plan, Strategy};

/// How each function of `program` is stored and written, and how each loop runs. `place` names
/// where a rule or a term is.
pub fn explain(program: &Program, place: &dyn Fn(&Tree) -> String) -> String {
    let openings = Openings::default();
    let plan = Plan::new(program, Options::default(), &openings);
    let mut lines = vec!["functions:".to_owned()];
    for (id, function) in program.iter().filter(|&(id, _)| id != FunctionId::PGM) {
        if let Some(layout) = plan.layout(id) {
            let writes =
                plan.strategy(id).map_or("no rule names it in an update".into(), |s| s.to_string());
            lines.push(format!("  {}: {layout}; {writes}", function.name.name()));
        }
    }
    let mut loops: Vec<(&Tree, String)> = Vec::new();
    let units = plan.units();
    for note in units.iter().flat_map(|unit| &unit.notes) {
        // A body that is inlined twice is mostly treated alike.
        let line =
            format!("  {}: `{}` {}", place(&note.source), note.variables, Described(note, program));
        if loops.iter().all(|(_, earlier)| *earlier != line) {
            loops.push((&note.source, line));
        }
    }
    if !loops.is_empty() {
        lines.push("loops:".into());
        lines.extend(loops.into_iter().map(|(_, line)| line));
    }
    lines.join("\n") + "\n"
}

struct Described<'a>(&'a Note, &'a Program);

impl Display for Described<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let Self(note, program) = *self;
        match note.enumeration {
            Enumeration::Unrolled => f.write_str("is unrolled")?,
            Enumeration::Range => f.write_str("counts through a range")?,
            Enumeration::Elements => f.write_str("walks a collection")?,
            Enumeration::Rows { function, is_indexed, is_sorted, is_join } => {
                let verb = if is_join { "is joined with" } else { "walks" };
                write!(f, "{verb} the rows of `{}`", program[function].name.name())?;
                f.write_str(if is_indexed { " through an index" } else { "" })?;
                f.write_str(if is_sorted { ", sorted" } else { "" })?;
            }
        }
        f.write_str(if note.is_peeled { "; borders peeled" } else { "" })?;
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
        f.write_str(match (self.method, self.may_meet, self.is_marked) {
            (Method::Slot, true, false) => "shared updates go to an accumulator",
            (Method::Slot, _, false) => "updates go to a next-value slot",
            (Method::Slot, _, true) => "updates go to a next-value slot, marked to find clashes",
            (Method::Buffer { is_steady: true }, ..) => {
                "updates go to a second buffer, which is swapped in"
            }
            (Method::Buffer { .. }, true, _) => "shared updates go to accumulators in a copy",
            (Method::Buffer { .. }, ..) => "updates go to a copy, which is swapped in",
            (Method::Log, ..) => "updated cells are logged, and marked to find clashes",
            (Method::Multiset, ..) => "updates go to the update multiset",
        })
    }
}

impl Display for Layout {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let element = match self.encoding.element() {
            _ if self.encoding == Encoding::Tagged => "tagged value".into(),
            Element::F64 => "f64".into(),
            integer => format!("{integer:?}").to_lowercase(),
        };
        match (&self.shape, self.cells()) {
            (Shape::Scalar, _) => f.write_str("a scalar"),
            (_, Some(cells)) => write!(f, "an array of {cells} × {element}"),
            (_, None) => write!(f, "a hash table of {element}"),
        }
    }
}
