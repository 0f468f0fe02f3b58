//! The variables in scope.

use std::collections::{HashMap, HashSet};

use rasm_syntax::Span;

use super::code::Code;
use super::{Location, Translator, helpers};
use crate::RefusalKind;
use crate::error::Outcome;
use crate::model::ModuleId;
use crate::model::types::Type;

pub struct Scope {
    pub module: ModuleId,
    /// The rule that is being written, by its names in AsmetaL, as `r_name(A,B)`, and in rASM.
    pub rule: Option<[String; 2]>,
    /// By their names in AsmetaL, the innermost last.
    variables: HashMap<String, Vec<Variable>>,
    /// The rASM variables, which are all distinct, so that none can capture another.
    locals: HashSet<String>,
    /// What was added to the two, in order.
    history: Vec<Addition>,
}

enum Addition {
    Variable(String),
    Local(String),
}

/// What a variable of AsmetaL stands for: a rASM variable, or an argument that passed by name.
#[derive(Clone)]
pub struct Variable {
    pub code: Code,
    pub location: Option<Location>,
    /// The rASM variables in the code.
    pub locals: Vec<(String, Type)>,
    /// Whether it has one value throughout a step.
    pub is_steady: bool,
}

/// The agent that runs is a variable of this name, which no `$variable` has.
pub const SELF: &str = "self";

impl Scope {
    pub fn new(module: ModuleId) -> Self {
        let (variables, locals, history) = Default::default();
        Self { module, rule: None, variables, locals, history }
    }

    pub fn find(&self, written: &str) -> Option<&Variable> {
        self.variables.get(written)?.last()
    }

    pub fn get(&self, written: &str, span: Span) -> Outcome<&Variable> {
        let unknown = || RefusalKind::Name.at(span, format!("`{written}` is not bound here"));
        self.find(written).ok_or_else(unknown)
    }

    pub fn define(&mut self, written: &str, variable: Variable) {
        self.variables.entry(written.to_owned()).or_default().push(variable);
        self.history.push(Addition::Variable(written.to_owned()));
    }

    pub fn has_local(&self, name: &str) -> bool {
        self.locals.contains(name)
    }

    pub fn add_local(&mut self, name: &str) {
        self.locals.insert(name.to_owned());
        self.history.push(Addition::Local(name.to_owned()));
    }
}

impl Variable {
    pub fn local(name: &str, ty: Type) -> Self {
        let locals = vec![(name.to_owned(), ty.clone())];
        Self { code: Code::atom(name, ty), location: None, locals, is_steady: true }
    }
}

impl Translator<'_> {
    /// Runs `inside`, and forgets the variables that it binds.
    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.history.len();
        let result = inside(self);
        for addition in self.scope.history.split_off(mark) {
            match addition {
                Addition::Local(name) => _ = self.scope.locals.remove(&name),
                Addition::Variable(name) => _ = self.scope.variables.get_mut(&name).map(Vec::pop),
            }
        }
        result
    }

    /// Runs `inside` in `module`, with no variables.
    pub(super) fn within<T>(&mut self, module: ModuleId, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, Scope::new(module));
        let result = inside(self);
        self.scope = outer;
        result
    }

    /// Binds a variable of AsmetaL, and gives its name in rASM.
    pub(super) fn bind(&mut self, written: &str, ty: Type) -> String {
        let name = self.local(written.trim_start_matches(['$', '_']));
        self.scope.define(written, Variable::local(&name, ty));
        name
    }

    /// A new rASM variable that shadows nothing.
    pub(super) fn local(&mut self, wish: &str) -> String {
        let wish = if wish.starts_with(char::is_alphabetic) { wish } else { &format!("x{wish}") };
        let numbered = (self.scope.locals.len()..).map(|number| format!("{wish}_{number}"));
        let name = [wish.to_owned(), format!("{wish}_")].into_iter().chain(numbered).find(|name| {
            self.names.is_free(name)
                && !self.scope.locals.contains(name)
                && !helpers::may_call(name)
        });
        let name = name.unwrap_or_default();
        self.scope.add_local(&name);
        name
    }
}
