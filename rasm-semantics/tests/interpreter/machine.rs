//! The plainest machine there can be: a map for its state, copied in every step.

use std::collections::BTreeMap;
use std::io;

use rasm_semantics::{
    Arguments, Cause, FaultKind, FunctionId, Initial, Interpreter, Location, Outcome, Part,
    Program, Session, State, VariableId, check_types,
};
use rasm_syntax::{Limits, Sources, Tree, Value, parse_machine, parse_term};

pub struct Machine {
    pub program: Program,
    pub state: Map,
    pub session: Session,
}

#[derive(Clone, Default)]
pub struct Map {
    backgrounds: BTreeMap<FunctionId, Value>,
    values: BTreeMap<Location, Value>,
}

impl Machine {
    pub fn new(text: &str) -> Self {
        Self::load("test.rasm", text, Limits::default()).unwrap_or_else(|error| panic!("{error}"))
    }

    /// The machine in its initial state, or why it is refused.
    pub fn load(name: &str, text: &str, limits: Limits) -> Result<Self, String> {
        let mut sources = Sources::default();
        let root = sources.add(name, text);
        let mut no_files = |_: &str| Err(io::ErrorKind::NotFound.into());
        let program = parse_machine(&mut sources, root, &mut no_files, &limits)
            .and_then(|document| Program::new(document.name, &document.declarations, &limits))
            .map_err(|diagnostics| sources.render(&diagnostics, false))?;
        let mut machine = Self { program, state: Map::default(), session: Session::new(limits) };
        let made = machine.state.add_functions(&machine.program, 0, &mut machine.session);
        made.and_then(|()| machine.program.statics.init.map_or(Ok(()), |init| machine.fire(init)))
            .and_then(|()| machine.interpreter().check_invariants())
            .map_err(|cause| cause.message)?;
        Ok(machine)
    }

    pub fn interpreter(&mut self) -> Interpreter<'_> {
        self.session.meter.reset(0);
        Interpreter::new(&self.program, &self.state, &mut self.session)
    }

    pub fn run(&mut self, steps: u64) -> Outcome<()> {
        (0..steps).try_for_each(|_| {
            let supply = self.session.supply;
            self.fire(FunctionId::MAIN).inspect_err(|_| self.session.supply = supply)
        })
    }

    /// How the value of a term prints.
    pub fn eval(&mut self, text: &str) -> Result<String, String> {
        let mut sources = Sources::default();
        let id = sources.add("eval", text);
        let tree = parse_term(&sources, id, &self.session.meter.limits)
            .map_err(|diagnostics| sources.render(&diagnostics, false))?;
        self.value_of(&tree).map(|value| value.to_string()).map_err(|cause| cause.message)
    }

    pub fn value_of(&mut self, term: &Tree) -> Outcome<Value> {
        self.interpreter().raise(&term.clone().into(), &[], &[], true)
    }

    fn fire(&mut self, rule: FunctionId) -> Outcome<()> {
        let (mut interpreter, mut updates) = (self.interpreter(), Vec::new());
        interpreter.run(rule, &mut updates)?;
        let changes = interpreter.collapse(&updates)?;
        check_types(&self.program, &changes)?;

        let mut state = self.state.clone();
        state.values.extend(changes.into_iter().map(|change| (change.location, change.value)));
        let program = match state.read(FunctionId::PGM, &[]) {
            Value::Tree(pgm) if pgm != self.program.pgm => self.rewritten(&pgm)?,
            _ => self.program.clone(),
        };
        state.add_functions(&program, self.program.functions.len(), &mut self.session)?;
        Interpreter::new(&program, &state, &mut self.session).check_invariants()?;
        (self.program, self.state) = (program, state);
        Ok(())
    }

    fn rewritten(&self, pgm: &Tree) -> Outcome<Program> {
        self.program.rewritten(pgm, &self.session.meter.limits).map_err(|diagnostics| {
            let kind = if diagnostics[0].is_limit { FaultKind::Limit } else { FaultKind::Rewrite };
            Cause::new(kind, &diagnostics[0].message)
        })
    }
}

impl Map {
    /// Initialises the state functions of `program` from the number `first` on.
    fn add_functions(
        &mut self,
        program: &Program,
        first: usize,
        session: &mut Session,
    ) -> Outcome<()> {
        for (function, declared) in program.iter().skip(first) {
            let (body, per_location) = match declared.initial() {
                None => continue,
                Some(Initial::Uniform(value)) => {
                    self.backgrounds.insert(function, value.clone());
                    continue;
                }
                Some(Initial::Computed { body, per_location }) => (body, *per_location),
            };
            let Part::Term(term) = body.root else { panic!("an initialiser is a term") };
            if !per_location {
                let value = Interpreter::new(program, self, session).term(body, term, &[])?;
                if !declared.result.admits(&value) {
                    return Err(Cause::new(
                        FaultKind::Type,
                        "an initial value is outside its type",
                    ));
                }
                self.backgrounds.insert(function, value);
                continue;
            }
            let mut locations = vec![Arguments::new()];
            for of in &declared.parameters {
                let domain =
                    (0..of.cardinality().expect("finite")).map(|position| of.nth(position));
                let extend =
                    |start: &Arguments, last| start.iter().cloned().chain([last]).collect();
                locations = domain
                    .flat_map(|last| locations.iter().map(move |start| extend(start, last.clone())))
                    .collect();
            }
            for arguments in locations {
                let variables: Vec<_> =
                    (0..).map(VariableId).zip(arguments.iter().cloned()).collect();
                let value =
                    Interpreter::new(program, self, session).term(body, term, &variables)?;
                self.values.insert(Location { function, arguments }, value);
            }
        }
        Ok(())
    }
}

impl State for Map {
    fn read(&self, function: FunctionId, arguments: &[Value]) -> Value {
        let location = Location { function, arguments: arguments.into() };
        self.values.get(&location).unwrap_or_else(|| &self.backgrounds[&function]).clone()
    }

    fn background(&self, function: FunctionId) -> Option<Value> {
        self.backgrounds.get(&function).cloned()
    }

    /// Descending, since the interpreter must not count on any order.
    fn stored(&self, function: FunctionId, pattern: &[Option<Value>]) -> Vec<Arguments> {
        let agrees = |location: &&Location| {
            let mut pairs = pattern.iter().zip(&location.arguments);
            location.function == function
                && pairs
                    .all(|(known, argument)| known.as_ref().is_none_or(|known| known == argument))
        };
        self.values.keys().rev().filter(agrees).map(|location| location.arguments.clone()).collect()
    }
}
