//! What a name stands for. Variables shadow declarations, which shadow the background.

use std::borrow::Cow;

use rasm_syntax::{Label, Set, Symbol, Tree, Value, suggest};

use super::checker::{Access, Checker};
use crate::{Builtin, Collection, Definition, FunctionId, Kind, Role, TermId, VariableId};

/// What a name stands for where it is used.
pub(super) enum Meaning {
    Variable(VariableId),
    Function(FunctionId),
    /// A variant, an enum's name, `Bool` or `xi`.
    Literal(Value, Kind),
    /// A background function, or nothing.
    Undeclared,
}

/// The background functions and operators of this name, ascending by arity.
pub(super) fn builtins_named(name: &Symbol) -> impl Iterator<Item = Builtin> {
    (1..=3).filter_map(|arity| Builtin::find(name.as_str()?, arity))
}

pub(super) fn is_operator(name: &Symbol) -> bool {
    builtins_named(name).any(Builtin::is_operator)
}

/// Whether `name` has a meaning that a declaration would shadow.
pub fn is_background(name: &Symbol) -> bool {
    builtins_named(name).next().is_some() || background_constant(name).is_some()
}

fn background_constant(name: &Symbol) -> Option<Meaning> {
    Some(match name.as_str()? {
        "xi" => Meaning::Literal(Tree::new(Label::Xi, []).into(), Kind::Tree),
        "Bool" => {
            let truths: Set = [false, true].map(Value::Bool).into_iter().collect();
            Meaning::Literal(truths.into(), Kind::Bool.within(Collection::Set))
        }
        _ => return None,
    })
}

/// Suggests the one of `candidates` that `name` is a misspelling of.
pub(super) fn did_you_mean(name: &Symbol, mut candidates: Vec<Cow<'_, str>>) -> Option<String> {
    // The order of a hash table must not decide between two that are equally near.
    candidates.sort_unstable();
    let name = name.name();
    let nearest = suggest(&name, candidates.iter().map(|candidate| &**candidate))?;
    Some(format!("did you mean `{nearest}`?"))
}

/// What a function is, for messages.
pub(super) fn describe(role: &Role) -> &'static str {
    match role {
        Role::Controlled(_) => "controlled",
        Role::Monitored(_) => "monitored",
        Role::Derived(_) => "a derived function",
        Role::Rule(_) => "a rule",
        Role::Constant(_) | Role::Static(_) => "a constant",
        Role::Extern => "an `extern` function",
        Role::Invariant(_) => "an invariant",
    }
}

impl Checker<'_, '_> {
    pub fn resolve(&self, name: &Symbol) -> Meaning {
        // No declaration or variable has the name of an operator.
        if name.as_str().is_some_and(|text| matches!(text, "+" | "-" | "*" | "=" | "<" | ">")) {
            Meaning::Undeclared
        } else if let Some(&variable) = self.visible.get(name) {
            Meaning::Variable(variable)
        } else if let Some(function) = self.program.find_equivalent(name) {
            Meaning::Function(function)
        } else if let Some((value, kind)) = self.program.statics.enum_name(name) {
            Meaning::Literal(value.clone(), kind.clone())
        } else {
            background_constant(name).unwrap_or(Meaning::Undeclared)
        }
    }

    /// What a name stands for, for messages. `None` if it is unknown.
    pub fn describe(&self, name: &Symbol) -> Option<&'static str> {
        match self.resolve(name) {
            Meaning::Variable(_) => Some("a variable"),
            Meaning::Function(function) => Some(describe(&self.program[function].role)),
            Meaning::Literal(..) => Some("a constant"),
            Meaning::Undeclared => builtins_named(name).next().map(|_| "a background function"),
        }
    }

    /// The background function that takes `arity` arguments. Reports that there is none.
    pub fn builtin(&mut self, name: &Symbol, arity: usize, at: &Tree) -> Option<Builtin> {
        let found = name.as_str().and_then(|name| Builtin::find(name, arity));
        if found.is_none() {
            let arities: Vec<usize> = builtins_named(name).map(Builtin::arity).collect();
            if arities.is_empty() {
                self.unknown("name", name, at);
            } else {
                self.wrong_arity(name, &arities, arity, at);
            }
        }
        found
    }

    pub fn unknown(&mut self, sort: &str, name: &Symbol, at: &Tree) {
        let program = self.program;
        let names = program.names.keys().chain(program.statics.enum_names.keys());
        let names = names.chain(self.visible.keys());
        if self.report.is_full() || !self.report.spend(64 * names.size_hint().0, at) {
            return;
        }
        let background = Builtin::ALL.iter().filter(|builtin| !builtin.is_operator());
        let help = match name.as_str() {
            Some("init") if program.statics.init.is_some() => {
                Some("`init` runs once, when the machine is made, and cannot be named".into())
            }
            Some("Int" | "Float" | "String" | "Symbol" | "Any") => {
                Some("of the types, only `Bool`, enums and ranges are sets".into())
            }
            Some("len" | "length") => Some("did you mean `size`?".into()),
            // The machine's own names come first, as they do when a name is looked up.
            _ => did_you_mean(name, names.map(Symbol::name).collect())
                .or_else(|| did_you_mean(name, background.map(|b| b.name().into()).collect())),
        };
        self.report.advise(at, format!("unknown {sort} `{}`", name.name()), help);
    }

    pub fn wrong_arity(&mut self, name: &Symbol, wanted: &[usize], given: usize, at: &Tree) {
        let takes = match wanted {
            [0] => "no arguments".into(),
            [1] => "1 argument".into(),
            _ => {
                let counts: Vec<String> = wanted.iter().map(usize::to_string).collect();
                format!("{} arguments", counts.join(" or "))
            }
        };
        let is_shadowed = self.visible.contains_key(name)
            && (self.program.names.contains_key(name) || is_background(name));
        let name = name.name();
        let help = is_shadowed.then(|| format!("the variable `{name}` hides the function here"));
        self.report.advise(at, format!("`{name}` takes {takes}, but is given {given}"), help);
    }

    /// Checks the arguments of a declared function, from its parameter `first` on.
    pub fn pass(&mut self, function: FunctionId, first: usize, arguments: &[TermId], at: &Tree) {
        let function = &self.program[function];
        let (wanted, given) = (function.parameters.len(), first + arguments.len());
        if wanted != given {
            return self.wrong_arity(&function.name, &[wanted], given, at);
        }
        for (index, &argument) in (first..).zip(arguments) {
            self.expect(argument, &Kind::of(&function.parameters[index]), || {
                format!("argument {} of `{}`", index + 1, function.name.name())
            });
        }
    }

    /// The function to read or call for `function`. Reports one that is out of reach.
    pub fn reach(&mut self, function: FunctionId, at: &Tree) -> FunctionId {
        let declared = &self.program[function];
        let name = || declared.name.name();
        match (&declared.role, &mut self.access) {
            (Role::Rule(_), _) => {
                let help = format!("`@{}` is the node of its body", name());
                self.report.advise(at, format!("`{}` is a rule, not a term", name()), Some(help));
            }
            (Role::Controlled(_) | Role::Monitored(_), _) => {
                self.read_state("", &declared.name, at)
            }
            (Role::Derived(_), Access::Constants) => {
                let message = "a tree that a constant raises cannot call the derived function";
                self.report.error(at, format!("{message} `{}`", name()));
            }
            (Role::Derived(_), Access::Copies { copies, within }) => {
                let origin = within.map_or(at, |caller| &copies.originals[&caller]).clone();
                let copy = copies.originals.entry(function);
                let id = FunctionId::new(copies.first + copy.index());
                copy.or_insert(origin);
                return id;
            }
            _ => {}
        }
        function
    }

    /// Reports a use of state, written as `sigil` and `name`, where there is none.
    fn read_state(&mut self, sigil: &str, name: &Symbol, at: &Tree) {
        let (at, reader) = match &self.access {
            Access::State => return,
            Access::Copies { copies, within: Some(derived) } => {
                (&copies.originals[derived], format!("`{}`", self.program[*derived].name.name()))
            }
            _ => (at, "this".into()),
        };
        let rule = "constants, initialisers and types cannot read state";
        let help = "use a derived function, or set the location in `rule init`";
        let message = format!("{rule}, but {reader} reads `{sigil}{}`", name.name());
        self.report.advise(at, message, Some(help.into()));
    }

    /// What `@name` stands for. Reports that it is nothing.
    pub fn definition(&mut self, name: &Symbol, at: &Tree) -> Option<Definition> {
        self.read_state("@", name, at);
        if name.as_label() == Some(Label::Signature) {
            return Some(Definition::Signature);
        }
        let Some(function) = self.program.find_equivalent(name) else {
            self.unknown("rule or derived function", name, at);
            return None;
        };
        let role = &self.program[function].role;
        if !matches!(role, Role::Derived(_) | Role::Rule(_)) {
            let (name, role) = (name.name(), describe(role));
            let message = format!("`@` takes a rule or a derived function, but `{name}` is {role}");
            self.report.error(at, message);
            return None;
        }
        Some(Definition::Body(function))
    }
}
