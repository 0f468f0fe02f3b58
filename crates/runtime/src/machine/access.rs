//! The host's access to the state, by name.

use std::fmt;
use std::sync::Arc;

use rasm_semantics::{Arguments, Body, FunctionId, Part, Program, Role, State};
use rasm_syntax::{
    Diagnostic, Limits, SourceId, Sources, Symbol, Tree, Value, parse_rules, parse_term, suggest,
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
        let raise =
            |program: &Program, tree: &_, limits: &_| program.raise_term(tree, &[], true, limits);
        let (body, sources) = self.raise_text("<term>", term, parse_term, raise)?;
        let Part::Term(root) = body.root else { return Ok(Value::Undef) };
        let value = self.interpreter().term(&body, root, &[]);
        Ok(value.map_err(|cause| Fault::new(*cause, None, &sources))?)
    }

    /// Runs rules once, under all the checks of a step, but without counting as one.
    pub fn execute(&mut self, rules: &str) -> Result<(), Error> {
        let raise = |program: &Program, tree: &_, limits: &_| program.raise_rule(tree, &[], limits);
        let (body, sources) = self.raise_text("<rule>", rules, parse_rules, raise)?;
        let Part::Rule(root) = body.root else { return Ok(()) };
        let done =
            self.transact(|interpreter, updates| interpreter.rule(&body, root, &[], updates));
        Ok(done.map_err(|cause| Fault::new(*cause, None, &sources))?)
    }

    fn raise_text(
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

    /// The value of a location of controlled or monitored state.
    pub fn get(&self, function: &str, arguments: &[Value]) -> Result<Value, Error> {
        let id = self.state_function(function)?;
        Ok(self.store.read(id, &self.in_domain(id, arguments)?))
    }

    /// Sets a location of monitored state, for the steps to come.
    pub fn set(
        &mut self,
        function: &str,
        arguments: &[Value],
        value: impl Into<Value>,
    ) -> Result<(), Error> {
        let (id, value) = (self.state_function(function)?, value.into().canonical());
        let declared = &self.program()[id];
        if !matches!(declared.role, Role::Monitored(_)) {
            let message = format!("`{function}` is controlled, so only a rule updates it");
            return Err(Error::new(ErrorKind::Name, message));
        }
        let arguments = self.in_domain(id, arguments)?;
        if !declared.result.admits(&value) {
            let message =
                format!("`{function}` is of type {}, so it cannot be {value}", declared.result);
            return Err(Error::new(ErrorKind::Type, message));
        }
        let value = self.frame.session.meter.admit(value).map_err(|cause| self.fault(*cause))?;
        self.store.sweep();
        self.store.write(id, &arguments, value);
        Ok(())
    }

    /// The state outside `pgm`, in the order of the declarations and then ascending by arguments:
    /// each nullary function, and each other location that does not have its function's one initial
    /// value.
    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        let state =
            self.program().iter().filter(|(id, f)| *id != FunctionId::PGM && f.initial().is_some());
        state.flat_map(move |(id, function)| {
            let mut entries: Vec<_> = match function.parameters.len() {
                0 => vec![(Arguments::new(), self.store.read(id, &[]))],
                arity => self.store.entries(id, &vec![None; arity]).collect(),
            };
            entries.sort_unstable();
            entries.into_iter().map(move |(arguments, value)| self.entry(id, arguments, value))
        })
    }

    pub(super) fn entry(&self, function: FunctionId, arguments: Arguments, value: Value) -> Entry {
        Entry {
            function: self.program()[function].name.clone(),
            arguments: arguments.into_vec(),
            value,
        }
    }

    fn state_function(&self, name: &str) -> Result<FunctionId, Error> {
        let program = self.program();
        let found = program.find(&Symbol::new(name)).filter(|&id| program[id].initial().is_some());
        found.ok_or_else(|| {
            let state = program.iter().filter(|(_, function)| function.initial().is_some());
            let similar = suggest(name, state.filter_map(|(_, function)| function.name.as_str()));
            let hint =
                similar.map(|other| format!("; did you mean `{other}`?")).unwrap_or_default();
            Error::new(ErrorKind::Name, format!("the state has no function `{name}`{hint}"))
        })
    }

    fn in_domain(&self, function: FunctionId, arguments: &[Value]) -> Result<Arguments, Error> {
        let (name, domains) =
            (self.program()[function].name.name(), &self.program()[function].parameters);
        if domains.len() != arguments.len() {
            let message = format!("`{name}` has arity {}, not {}", domains.len(), arguments.len());
            return Err(Error::new(ErrorKind::Type, message));
        }
        let check = |(domain, argument): (&rasm_semantics::Type, &Value)| match argument
            .clone()
            .canonical()
        {
            argument if domain.admits(&argument) && !argument.is_undef() => Ok(argument),
            argument => {
                let message = format!("{argument} is outside the domain {domain} of `{name}`");
                Err(Error::new(ErrorKind::Type, message))
            }
        };
        domains.iter().zip(arguments).map(check).collect()
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.function.name())?;
        if !self.arguments.is_empty() {
            let arguments: Vec<String> = self.arguments.iter().map(Value::to_string).collect();
            write!(f, "({})", arguments.join(", "))?;
        }
        write!(f, " = {}", self.value)
    }
}
