//! The host's access to the state, by name.

use std::sync::Arc;
use std::{fmt, mem};

use rasm_semantics::{Arguments, Body, Function, FunctionId, Part, Program, Role, State, abridged};
use rasm_syntax::{
    Diagnostic, Limit, Limits, SourceId, Sources, Symbol, Tree, Value, parse_rules, suggest,
};

use super::Machine;
use crate::{Error, ErrorKind, Fault};

/// A location with its value. It displays as `f(1, 2) = 3`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// The name of the function.
    pub function: Symbol,
    /// Its arguments.
    pub arguments: Vec<Value>,
    /// The value there.
    pub value: Value,
}

type Parser = fn(&Sources, SourceId, &Limits) -> Result<Tree, Vec<Diagnostic>>;

impl Machine {
    /// Evaluates a term in the current state.
    pub fn eval(&mut self, term: &str) -> Result<Value, Error> {
        self.eval_prepared(&mut self.prepare(term)?)
    }

    /// Runs rules once, under all the checks of a step, but without counting as one.
    pub fn execute(&mut self, rules: &str) -> Result<(), Error> {
        let raise = |program: &Program, tree: &_, limits: &_| program.raise_rule(tree, &[], limits);
        let (body, sources) = self.raise_text("<rule>", rules, parse_rules, raise)?;
        let Part::Rule(root) = body.root else { return Ok(()) };
        let done = self.outside_step(|machine| {
            machine.transact(|interpreter, updates| interpreter.rule(&body, root, &[], updates))
        });
        Ok(done.map_err(|cause| self.fault_in(*cause, &sources))?)
    }

    pub(super) fn raise_text(
        &self,
        name: &str,
        text: &str,
        parse: Parser,
        raise: impl FnOnce(&Program, &Tree, &Limits) -> Result<Body, Vec<Diagnostic>>,
    ) -> Result<(Body, Arc<Sources>), Error> {
        let mut sources = Sources::clone(&self.sources);
        let (id, limits) = (sources.add(name, text), self.limits());
        match parse(&sources, id, &limits).and_then(|tree| raise(self.program(), &tree, &limits)) {
            Ok(body) => Ok((body, Arc::new(sources))),
            Err(diagnostics) => Err(Error::rejected(diagnostics, Arc::new(sources))),
        }
    }

    /// The value of a location of controlled or monitored state. [`read`](Self::read) is typed.
    pub fn get(&self, function: &str, arguments: &[Value]) -> Result<Value, Error> {
        let (function, mut arguments) =
            (self.state_function(function)?, Arguments::from(arguments));
        self.check_location(function, &mut arguments)?;
        Ok(self.store.read(function, &arguments))
    }

    /// Sets a location of monitored state, for the steps to come.
    pub fn set(
        &mut self,
        function: &str,
        arguments: &[Value],
        value: impl Into<Value>,
    ) -> Result<(), Error> {
        self.set_input(
            self.state_function(function)?,
            &mut Arguments::from(arguments),
            value.into(),
        )
    }

    /// The state outside `pgm`, in the order of the declarations and then ascending by arguments:
    /// each nullary function, and each other location that does not have its function's one initial
    /// value.
    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        self.entries_from(FunctionId::MAIN)
    }

    /// The [`entries`](Self::entries) of the functions from `first` on.
    #[doc(hidden)]
    pub fn entries_from(&self, first: FunctionId) -> impl Iterator<Item = Entry> {
        let state =
            self.program().iter().skip(first.index()).filter(|(_, f)| f.initial().is_some());
        state.flat_map(move |(id, _)| {
            let locations = self.locations_of(id).into_iter();
            locations.map(move |(arguments, value)| self.entry(id, arguments, value))
        })
    }

    pub(super) fn locations_of(&self, function: FunctionId) -> Vec<(Arguments, Value)> {
        let mut locations: Vec<_> = match self.program()[function].parameters.len() {
            0 => vec![(Arguments::new(), self.store.read(function, &[]))],
            arity => self.store.entries(function, &vec![None; arity]).collect(),
        };
        locations.sort_unstable();
        locations
    }

    pub(super) fn entry(&self, function: FunctionId, arguments: Arguments, value: Value) -> Entry {
        Entry {
            function: self.program()[function].name.clone(),
            arguments: arguments.into_vec(),
            value,
        }
    }

    fn state_function(&self, name: &str) -> Result<FunctionId, Error> {
        self.find(name, "state", |function| function.initial().is_some())
    }

    /// The function `name`, which must be one that `fits`. An error calls such a one `sort`.
    pub(super) fn find(
        &self,
        name: &str,
        sort: &str,
        fits: impl Fn(&Function) -> bool,
    ) -> Result<FunctionId, Error> {
        let program = self.program();
        program.find_spelled(name).filter(|&id| fits(&program[id])).ok_or_else(|| {
            let fitting = program.names.iter().filter(|&(_, &id)| fits(&program[id]));
            let similar = suggest(name, fitting.filter_map(|(name, _)| name.as_str()));
            let hint =
                similar.map(|other| format!("; did you mean `{other}`?")).unwrap_or_default();
            Error::new(ErrorKind::Name, format!("the machine has no {sort} `{name}`{hint}"))
        })
    }

    pub(super) fn set_input(
        &mut self,
        function: FunctionId,
        arguments: &mut [Value],
        value: Value,
    ) -> Result<(), Error> {
        self.check_monitored(function)?;
        self.check_location(function, arguments)?;
        let (declared, value) = (&self.program()[function], self.admit(value)?);
        if !declared.result.admits(&value) {
            let (name, of, value) = (declared.name.name(), &declared.result, abridged(&value));
            let message = format!("`{name}` is of type {of}, so it cannot be {value}");
            return Err(Error::new(ErrorKind::Type, message));
        }
        self.store.tidy(self.limits().memory);
        let room = self.limits().memory.saturating_sub(self.store.bytes());
        let needed: u64 = arguments.iter().chain([&value]).map(Value::bytes).sum();
        if needed >= room && needed >= room + self.store.read(function, arguments).bytes() {
            return Err(self.fault(*self.frame.session.meter.exceeded(Limit::Memory)).into());
        }
        self.store.write(function, &self.frame.program[function], arguments, &value);
        Ok(())
    }

    pub(super) fn check_monitored(&self, function: FunctionId) -> Result<(), Error> {
        let declared = &self.program()[function];
        let why = match declared.role {
            Role::Monitored(_) => return Ok(()),
            Role::Controlled(_) => "is controlled, so only a rule updates it",
            _ => "is not state, so it cannot be set",
        };
        Err(Error::new(ErrorKind::Name, format!("`{}` {why}", declared.name.name())))
    }

    /// Makes the host's `arguments` canonical, unless they lead to no location of `function`.
    pub(super) fn check_location(
        &self,
        function: FunctionId,
        arguments: &mut [Value],
    ) -> Result<(), Error> {
        self.check_arguments(function, arguments)?;
        let declared = &self.program()[function];
        let mut pairs = declared.parameters.iter().zip(&*arguments);
        let outside =
            pairs.find(|(domain, argument)| argument.is_undef() || !domain.admits(argument));
        outside.map_or(Ok(()), |(domain, argument)| {
            let (name, argument) = (declared.name.name(), abridged(argument));
            let message = format!("{argument} is outside the domain {domain} of `{name}`");
            Err(Error::new(ErrorKind::Type, message))
        })
    }

    /// Makes the host's `arguments` canonical, unless they are too few, too many or too large.
    pub(super) fn check_arguments(
        &self,
        function: FunctionId,
        arguments: &mut [Value],
    ) -> Result<(), Error> {
        let declared = &self.program()[function];
        if declared.parameters.len() != arguments.len() {
            let (name, arity) = (declared.name.name(), declared.parameters.len());
            let message = format!("`{name}` has arity {arity}, not {}", arguments.len());
            return Err(Error::new(ErrorKind::Type, message));
        }
        for argument in arguments {
            *argument = self.admit(mem::take(argument))?;
        }
        Ok(())
    }

    #[inline]
    fn admit(&self, value: Value) -> Result<Value, Fault> {
        self.frame.session.meter.admit(value.canonical()).map_err(|cause| self.fault(*cause))
    }
}

impl Entry {
    /// The location as written: `f(1, 2)`.
    pub(super) fn location(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            f.write_str(&self.function.name())?;
            for (index, argument) in self.arguments.iter().enumerate() {
                write!(f, "{}{argument}", if index == 0 { "(" } else { ", " })?;
            }
            f.write_str(if self.arguments.is_empty() { "" } else { ")" })
        })
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.location(), self.value)
    }
}
