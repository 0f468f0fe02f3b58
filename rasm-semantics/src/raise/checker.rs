//! The state of the checker within one body: its parts so far, and its variables.

use hashbrown::HashMap;
use indexmap::IndexMap;
use rasm_syntax::{Symbol, Tree, Value};

use super::report::Report;
use crate::{
    Body, FunctionId, Kind, Part, Program, Rule, Scope, Term, TermForm, TermId, VariableId,
};

/// Raises one term or rule. After an error it goes on, with `undef` or `skip` in its place.
pub(super) struct Checker<'a, 'c> {
    pub program: &'a Program,
    pub access: Access<'c>,
    pub report: &'a mut Report,
    pub terms: Vec<Term>,
    pub rules: Vec<Rule>,
    pub variables: Vec<Variable>,
    /// The innermost variable of each name.
    pub visible: HashMap<Symbol, VariableId>,
}

/// Whether a tree is to be a term or a rule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Term,
    Rule,
}

/// What a body may refer to.
pub(super) enum Access<'c> {
    /// Everything.
    State,
    /// What no step can change.
    Constants,
    /// That, and derived functions as they are now. These are copied, so that no rewrite reaches a
    /// constant through them, and each copy is checked with this access in its turn.
    Copies {
        copies: &'c mut Copies,
        /// The derived function, if the body is that of a copy.
        within: Option<FunctionId>,
    },
}

/// The derived functions that constants, initialisers and types call.
pub(super) struct Copies {
    /// The position of the first copy among the functions.
    pub first: usize,
    /// Each function, with the call outside any copy that first led to it.
    pub originals: IndexMap<FunctionId, Tree>,
}

pub(super) struct Variable {
    pub name: Symbol,
    pub kind: Kind,
    /// False until a generator of its guard has been taken.
    pub is_bound: bool,
    /// Whether the pattern that is being checked has it further left.
    pub is_matched: bool,
    pub shadows: Option<VariableId>,
}

impl<'a, 'c> Checker<'a, 'c> {
    pub fn new(program: &'a Program, access: Access<'c>, report: &'a mut Report) -> Self {
        Self {
            program,
            access,
            report,
            terms: Vec::new(),
            rules: Vec::new(),
            variables: Vec::new(),
            visible: HashMap::new(),
        }
    }

    /// Checks the whole.
    pub fn raise(mut self, tree: &Tree, sort: Sort) -> Body {
        self.reserve_for(tree);
        let root = match sort {
            Sort::Term => Part::Term(self.term(tree)),
            Sort::Rule => Part::Rule(self.rule(tree)),
        };
        self.finish(tree, root)
    }

    /// Makes room for the terms of a small `tree`, which else would be moved several times.
    pub fn reserve_for(&mut self, tree: &Tree) {
        const MOST: u64 = 1024;
        self.terms.reserve((tree.extent().stored_size() * 2 / 3 + 1).min(MOST) as usize);
    }

    pub fn finish(self, tree: &Tree, root: Part) -> Body {
        let variables = self.variables.into_iter().map(|variable| variable.name).collect();
        Body {
            tree: tree.clone(),
            root,
            terms: self.terms,
            rules: self.rules,
            variables,
            translation: Default::default(),
        }
    }

    /// Brings a new variable into scope, until it is [released](Self::release).
    pub fn bind(&mut self, name: &Symbol, kind: Kind) -> VariableId {
        let id = VariableId::new(self.variables.len());
        let shadows = self.visible.insert(name.clone(), id);
        let name = name.clone();
        self.variables.push(Variable { name, kind, is_bound: true, is_matched: false, shadows });
        id
    }

    /// Ends the scope of a variable.
    pub fn release(&mut self, id: VariableId) {
        let variable = &self.variables[id.index()];
        match variable.shadows {
            Some(outer) => self.visible.insert(variable.name.clone(), outer),
            None => self.visible.remove(&variable.name),
        };
    }

    /// What a tree that `raise` is given here may refer to.
    pub fn scope(&mut self, raise: &Tree) -> Scope {
        let mut variables: Vec<VariableId> = Vec::new();
        // Each `raise` has its own list, so that a small program could fill the memory with them.
        if self.report.spend(8 * self.visible.len(), raise) {
            variables
                .extend(self.visible.values().filter(|id| self.variables[id.index()].is_bound));
            variables.sort_unstable();
        }
        let names = variables.iter().map(|id| self.variables[id.index()].name.clone()).collect();
        Scope { variables, names, reads_state: matches!(self.access, Access::State) }
    }

    pub fn push_term(&mut self, form: TermForm, kind: Kind, source: &Tree) -> TermId {
        self.terms.push(Term { form, kind, source: source.clone() });
        TermId::new(self.terms.len() - 1)
    }

    pub fn kind(&self, term: TermId) -> &Kind {
        &self.terms[term.index()].kind
    }

    pub fn source(&self, term: TermId) -> &Tree {
        &self.terms[term.index()].source
    }

    /// The kind that all of `terms` have. `undef` is of every kind.
    pub fn common_kind(&self, terms: &[TermId]) -> Kind {
        let terms = terms.iter().map(|term| &self.terms[term.index()]);
        let defined = terms.filter(|term| !matches!(term.form, TermForm::Literal(Value::Undef)));
        Kind::common(defined.map(|term| term.kind.clone()))
    }

    /// Reports a term that cannot be of the kind `wanted`. `role` says what it is used as.
    pub fn expect(&mut self, term: TermId, wanted: &Kind, role: impl FnOnce() -> String) {
        let Term { kind, source, .. } = &self.terms[term.index()];
        if !kind.fits(wanted) {
            let message = format!("{} must be `{wanted}`, but this is `{kind}`", role());
            self.report.advise(source, message, conversion(kind, wanted, source));
        }
    }
}

/// How to turn `term`, which is of the kind `found`, into one of the kind `wanted`.
pub(super) fn conversion(found: &Kind, wanted: &Kind, term: &Tree) -> Option<String> {
    Some(match (found, wanted) {
        (Kind::Int, Kind::Float) => match term.value() {
            Value::Int(number) => format!("write `{number}.0`"),
            Value::Symbol(name) => format!("write `float({})`", name.name()),
            _ => "convert it with `float(…)`".into(),
        },
        (Kind::Float, Kind::Int) => "convert it with `floor(…)`, `ceil(…)` or `round(…)`".into(),
        (Kind::Int, Kind::Bool) => "compare it, as in `… != 0`".into(),
        (Kind::Node, Kind::Tree) => "`subtree(…)` gives the tree at a node".into(),
        (Kind::Tree, Kind::Node) => "`root(…)` gives the root node of a tree".into(),
        (Kind::String, Kind::Symbol) => "convert it with `symbol(…)`".into(),
        (_, Kind::Tree) => "`drop(…)` gives the tree of a term".into(),
        (_, Kind::String) => "convert it with `string(…)`".into(),
        (Kind::Set(_) | Kind::Multiset(_), Kind::List(_)) => "convert it with `to_list(…)`".into(),
        (Kind::List(_) | Kind::Multiset(_), Kind::Set(_)) => "convert it with `to_set(…)`".into(),
        (Kind::List(_) | Kind::Set(_), Kind::Multiset(_)) => {
            "convert it with `to_multiset(…)`".into()
        }
        _ => return None,
    })
}
