//! A trace, turned from a list of steps into a history for each location and each definition.
//!
//! So the page finds the state at any step by binary searches. `page/run.js` reads what this writes.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::BufRead;
use std::ops::RangeInclusive;

use indexmap::{IndexMap, IndexSet};
use rasm::{Machine, Value};
use rasm_semantics::FunctionId;
use rasm_syntax::Label;
use serde::{Serialize, Serializer};

use crate::problem::quoted;
use crate::trace::{Definition, Origin, Step, Trace};
use crate::{Assignment, Problem};

/// What the page shows. A frame is the first state, or the outcome of one try at a step.
#[derive(Serialize)]
pub struct Run {
    name: String,
    remarks: Vec<String>,
    /// The number of steps before the first frame.
    start: u64,
    frames: u64,
    texts: Texts,
    #[serde(serialize_with = "values")]
    functions: IndexMap<String, Function>,
    #[serde(serialize_with = "values")]
    definitions: IndexMap<String, History>,
    /// The frames in which `pgm` changed.
    rewrites: Vec<u64>,
    /// Frames, each with the report of its fault.
    faults: Vec<(u64, Text)>,
    #[serde(skip)]
    changes: u64,
}

#[derive(Serialize)]
struct Function {
    name: String,
    monitored: bool,
    arity: usize,
    domains: Vec<String>,
    initial: Text,
    /// The frame from which it exists.
    since: u64,
    /// By arguments, each with those as text.
    #[serde(serialize_with = "values")]
    locations: BTreeMap<Vec<Value>, (Vec<Text>, History)>,
}

/// The index of one of the [`Texts`].
type Text = usize;

/// Each text once, since most states repeat a few values.
#[derive(Default)]
struct Texts {
    all: IndexSet<Box<str>>,
    bytes: u64,
}

/// Pairs of the frames since the last change and the new text, in one flat list.
#[derive(Default, Serialize)]
#[serde(transparent)]
struct History {
    changes: Vec<u64>,
    #[serde(skip)]
    last_frame: u64,
}

impl Run {
    /// Reads the states of the `steps` that the trace has.
    pub fn read(
        trace: &mut Trace<impl BufRead>,
        origin: &Origin,
        steps: RangeInclusive<u64>,
    ) -> Result<Self, Problem> {
        /// Browsers give up on a string of twice this length.
        const MOST_BYTES: u64 = 256 << 20;
        const BYTES_PER_CHANGE: u64 = 12;
        let mut run = Self::starting_with(&origin.machine)?;
        run.remarks.extend(origin.seed.map(|seed| format!("seed {seed}")));
        while let Some(step) = trace.next_step()?.filter(|s| s.step <= *steps.end()) {
            let number = step.step;
            if number > *steps.start() {
                run.frames += 1;
            } else if step.fault.is_none() {
                run.start = number;
            }
            run.add(step).map_err(|cause| Problem::at(trace.line(), cause))?;
            if run.changes * BYTES_PER_CHANGE + run.texts.bytes > MOST_BYTES && run.frames > 1 {
                let cause = format!("by step {number} the page is too large for a browser");
                return Err(Problem::whole(
                    cause + "; choose fewer steps with `--from` and `--to`",
                ));
            }
        }
        if run.start < *steps.start() && run.frames == 1 || run.start > *steps.end() {
            return Err(Problem::whole("the trace has no step between `--from` and `--to`"));
        }
        run.remarks.extend(trace.cut_short_after().map(|_| "the trace is cut short".to_owned()));
        if let Some(main) = run.definitions.shift_remove_entry("main") {
            run.definitions.extend([main]);
        }
        Ok(run)
    }

    fn starting_with(machine: &Machine) -> Result<Self, Problem> {
        let mut run = Self {
            name: machine.name().unwrap_or("Machine").to_owned(),
            remarks: Vec::new(),
            start: machine.steps(),
            frames: 1,
            texts: Texts::default(),
            functions: IndexMap::new(),
            definitions: IndexMap::new(),
            rewrites: Vec::new(),
            faults: Vec::new(),
            changes: 0,
        };
        let program = machine.program();
        let enums =
            program.statics.source.children().iter().filter(|d| d.form() == Some(Label::Enum));
        for source in enums.map(|tree| tree.to_source().trim_end().to_owned()) {
            run.define(Definition { name: source.clone(), source, state: None });
        }
        for (id, function) in program.iter().filter(|(id, _)| *id != FunctionId::PGM) {
            let mut definition = Definition::of(function);
            // An invariant, or `init`, may share its name with a function.
            if program.find(&function.name) != Some(id) && id != FunctionId::MAIN {
                definition.name.clone_from(&definition.source);
            }
            run.define(definition);
        }
        let mut entries = machine.entries().map(Assignment::from);
        entries.try_for_each(|entry| run.assign(entry)).map_err(Problem::whole)?;
        Ok(run)
    }

    fn frame(&self) -> u64 {
        self.frames - 1
    }

    /// Adds a step to the last frame.
    fn add(&mut self, step: Step) -> Result<(), String> {
        let frame = self.frame();
        if let Some(rewrite) = step.rewrite {
            self.rewrites.extend((frame > 0).then_some(frame));
            rewrite.definitions.into_iter().for_each(|definition| self.define(definition));
        }
        if let Some(fault) = step.fault.filter(|_| frame > 0) {
            self.faults.push((frame, self.texts.index(&fault.report)));
        }
        step.inputs.into_iter().chain(step.updates).try_for_each(|change| self.assign(change))
    }

    fn define(&mut self, Definition { name, source, state }: Definition) {
        let (frame, source) = (self.frame(), self.texts.index(&source));
        if let Some(state) = state.filter(|_| !self.functions.contains_key(&name)) {
            let function = Function {
                name: name.clone(),
                monitored: state.monitored,
                arity: state.domains.len(),
                domains: state.domains,
                initial: self.texts.index(&shortened(&state.initial)),
                since: frame,
                locations: BTreeMap::new(),
            };
            self.functions.insert(name.clone(), function);
        }
        self.changes += self.definitions.entry(name).or_default().set(frame, source);
    }

    fn assign(
        &mut self,
        Assignment { function, arguments, value }: Assignment,
    ) -> Result<(), String> {
        let (frame, name) = (self.frame(), function.name());
        let Some(function) = self.functions.get_mut(&*name).filter(|f| f.arity == arguments.len())
        else {
            return Err(format!(
                "the machine has no state {} of arity {}",
                quoted(&name),
                arguments.len()
            ));
        };
        let mut text = |value: &Value| self.texts.index(&shortened(&value.to_string()));
        let value = text(&value);
        let (_, history) = function.locations.entry(arguments).or_insert_with_key(|arguments| {
            self.changes += arguments.len() as u64;
            (arguments.iter().map(text).collect(), History::default())
        });
        self.changes += history.set(frame, value);
        Ok(())
    }
}

impl Texts {
    fn index(&mut self, text: &str) -> Text {
        self.all.get_index_of(text).unwrap_or_else(|| {
            self.bytes += text.len() as u64;
            self.all.insert_full(text.into()).0
        })
    }
}

impl Serialize for Texts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(&self.all)
    }
}

impl History {
    /// Gives the number of changes that this added.
    fn set(&mut self, frame: u64, text: Text) -> u64 {
        match self.changes.last_mut() {
            Some(last) if *last == text as u64 || frame == self.last_frame => {
                *last = text as u64;
                0
            }
            _ => {
                self.changes.extend([frame - self.last_frame, text as u64]);
                self.last_frame = frame;
                1
            }
        }
    }
}

fn shortened(text: &str) -> Cow<'_, str> {
    const LONGEST: usize = 2000;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}… ({} bytes in all)", &text[..end], text.len()).into(),
        None => text.into(),
    }
}

fn values<'a, K: 'a, V: Serialize + 'a, S: Serializer>(
    map: impl IntoIterator<Item = (&'a K, &'a V)>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(map.into_iter().map(|(_, value)| value))
}
