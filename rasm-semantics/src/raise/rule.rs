//! Checks rules.

use rasm_syntax::{Label, Symbol, Tree, deeper};

use super::checker::{Checker, conversion};
use super::layout::{Parts, all, all_in, exactly, malformed, one_in, symbol_in, variable_in};
use super::names::Meaning;
use crate::{Kind, Operator, Role, Rule, RuleForm, RuleId, Target, TermForm, Terms};

/// What takes the place of a rule that was reported.
const REFUSED: RuleForm = RuleForm::Par(Vec::new());

impl Checker<'_, '_> {
    pub fn rule(&mut self, mut tree: &Tree) -> RuleId {
        let outer = self.report.enter(tree);
        while let Ok(inner) = one_in(Label::Rule, tree) {
            self.report.enter(inner);
            tree = inner;
        }
        let form = deeper(|| self.rule_form(tree)).unwrap_or_else(|part| {
            self.report.add(malformed(tree, part, "rule"));
            REFUSED
        });
        self.report.near = outer;
        self.rules.push(Rule { form, source: tree.clone() });
        RuleId::new(self.rules.len() - 1)
    }

    fn rules(&mut self, trees: &[Tree]) -> Vec<RuleId> {
        trees.iter().map(|tree| self.rule(tree)).collect()
    }

    fn rule_form<'t>(&mut self, tree: &'t Tree) -> Parts<'t, RuleForm> {
        Ok(match tree.form().ok_or(tree)? {
            Label::Update => self.assignment(tree)?,
            Label::Partial => self.partial_assignment(tree)?,
            Label::If => {
                let [guard, then, otherwise] = exactly(tree)?;
                let guard = self.condition(one_in(Label::Bool, guard)?);
                RuleForm::If(guard, self.rule(then), self.rule(otherwise))
            }
            Label::Par => RuleForm::Par(self.rules(all(tree)?)),
            Label::Seq => RuleForm::Seq(self.rules(all(tree)?)),
            Label::Forall => {
                let [variables, guard, rule] = exactly(tree)?;
                let (bindings, rule) = self.bindings(variables, guard, |c| c.rule(rule))?;
                RuleForm::Forall(bindings, rule)
            }
            Label::Choose => {
                let [variables, guard, rule, none] = exactly(tree)?;
                let (bindings, rule) = self.bindings(variables, guard, |c| c.rule(rule))?;
                RuleForm::Choose(bindings, rule, self.rule(none))
            }
            Label::Let => {
                let [variable, value, rule] = exactly(tree)?;
                let name = variable_in(variable)?;
                let value = self.term(one_in(Label::Term, value)?);
                let variable = self.bind(name, self.kind(value).clone());
                let rule = self.rule(rule);
                self.release(variable);
                RuleForm::Let(variable, value, rule)
            }
            Label::Import => {
                let [variable, rule] = exactly(tree)?;
                let variable = self.bind(variable_in(variable)?, Kind::Symbol);
                let rule = self.rule(rule);
                self.release(variable);
                RuleForm::Import(variable, rule)
            }
            Label::While => {
                let [guard, rule] = exactly(tree)?;
                RuleForm::While(self.condition(one_in(Label::Bool, guard)?), self.rule(rule))
            }
            Label::Call => {
                let [head, arguments] = exactly(tree)?;
                let name = symbol_in(Label::Func, head)?;
                let arguments = self.terms(all_in(Label::Term, arguments)?);
                self.call(name, head, arguments, tree)
            }
            Label::Raise => {
                let raised = self.term(one_in(Label::Raise, tree)?);
                self.expect(raised, &Kind::Tree, || "a rule to raise".into());
                RuleForm::Raise(raised, self.scope(tree))
            }
            Label::Splice => {
                self.report.error(tree, "`$` is only allowed inside a `drop`");
                REFUSED
            }
            _ => return Err(tree),
        })
    }

    fn call(&mut self, name: &Symbol, head: &Tree, arguments: Terms, at: &Tree) -> RuleForm {
        if let Meaning::Function(rule) = self.resolve(name)
            && matches!(self.program[rule].role, Role::Rule(_))
        {
            self.pass(rule, 0, &arguments, at);
            return RuleForm::Call(rule, arguments);
        }
        let Some(actual) = self.describe(name) else {
            self.unknown("rule", name, head);
            return REFUSED;
        };
        let help = match self.resolve(name) {
            Meaning::Variable(_) => Some(format!("`raise({})` runs a rule tree", name.name())),
            _ => (actual == "controlled").then(|| "to update it, write `… := value`".into()),
        };
        self.report.advise(head, format!("`{}` is {actual}, not a rule", name.name()), help);
        REFUSED
    }

    fn assignment<'t>(&mut self, tree: &'t Tree) -> Parts<'t, RuleForm> {
        let [head, arguments, value] = exactly(tree)?;
        let target = self.target(head, all_in(Label::Term, arguments)?, tree)?;
        let value = self.term(one_in(Label::Term, value)?);
        let Some(target) = target else { return Ok(REFUSED) };
        self.expect(value, &self.stored_kind(&target), || stored_in(head));
        Ok(RuleForm::Assign(target, value))
    }

    fn partial_assignment<'t>(&mut self, tree: &'t Tree) -> Parts<'t, RuleForm> {
        let [head, written, arguments, operands] = exactly(tree)?;
        let name = symbol_in(Label::Func, written)?;
        let target = self.target(head, all_in(Label::Term, arguments)?, tree)?;
        let operands = self.terms(all_in(Label::Term, operands)?);
        let stored = target.as_ref().map_or(Kind::Any, |target| self.stored_kind(target));
        let (operator, result) = match self.resolve(name) {
            Meaning::Function(id) => {
                let function = &self.program[id];
                self.reach(id, written);
                self.pass(id, 1, &operands, tree);
                let first = function.parameters.first().map_or(Kind::Any, Kind::of);
                if !stored.fits(&first) {
                    let role = format!("argument 1 of `{}`", name.name());
                    let message = format!("{role} must be `{first}`, but this is `{stored}`");
                    self.report.error(head, message);
                }
                (Operator::Declared(id), Kind::of(&function.result))
            }
            Meaning::Undeclared => {
                let Some(builtin) = self.builtin(name, 1 + operands.len(), written) else {
                    return Ok(REFUSED);
                };
                let (builtin, kind) = self.apply_builtin(builtin, Some((&stored, head)), &operands);
                (Operator::Builtin(builtin), kind)
            }
            Meaning::Variable(_) | Meaning::Literal(..) => {
                self.wrong_arity(name, &[0], 1 + operands.len(), written);
                return Ok(REFUSED);
            }
        };
        if !result.fits(&stored) {
            let (role, name) = (stored_in(head), name.name());
            let message = format!("{role} must be `{stored}`, but `{name}` gives `{result}`");
            self.report.error(written, message);
        }
        Ok(target.map_or(REFUSED, |target| RuleForm::Partial(target, operator, operands)))
    }

    /// Checks the left side of an update. Gives `None` if that was reported.
    fn target<'t>(
        &mut self,
        head: &'t Tree,
        arguments: &[Tree],
        whole: &Tree,
    ) -> Parts<'t, Option<Target>> {
        match head.form() {
            Some(Label::Body) if arguments.is_empty() => Ok(Some(Target::Node(self.term(head)))),
            Some(Label::Raise) if arguments.is_empty() => {
                let raised = self.term(one_in(Label::Raise, head)?);
                if *self.kind(raised) == Kind::Node {
                    return Ok(Some(Target::Node(raised)));
                }
                if !self.kind(raised).fits(&Kind::Symbol) {
                    let (kind, source) = (self.kind(raised), self.source(raised).clone());
                    let message = format!("only a node or a symbol names a location, not `{kind}`");
                    self.report.advise(&source, message, conversion(kind, &Kind::Node, &source));
                }
                Ok(Some(Target::Raised(raised, Terms::new())))
            }
            Some(Label::Raise) => {
                let name = self.raised_name(one_in(Label::Raise, head)?);
                Ok(Some(Target::Raised(name, self.terms(arguments))))
            }
            _ => {
                let name = symbol_in(Label::Func, head)?;
                let arguments = self.terms(arguments);
                Ok(self.named_target(name, head, arguments, whole))
            }
        }
    }

    fn named_target(
        &mut self,
        name: &Symbol,
        head: &Tree,
        arguments: Terms,
        whole: &Tree,
    ) -> Option<Target> {
        let help = match self.resolve(name) {
            Meaning::Variable(_) if !arguments.is_empty() => {
                Some(format!("`raise({})(…)` is the function that a symbol names", name.name()))
            }
            Meaning::Variable(id) if self.variables[id.index()].kind.fits(&Kind::Node) => {
                let kind = self.variables[id.index()].kind.clone();
                return Some(Target::Node(self.push_term(TermForm::Variable(id), kind, head)));
            }
            Meaning::Variable(_) => {
                Some("a variable can only be updated if it holds a node".into())
            }
            Meaning::Function(id) => match self.program[id].role {
                Role::Controlled(_) => {
                    self.pass(id, 0, &arguments, whole);
                    return Some(Target::Location(id, arguments));
                }
                Role::Monitored(_) => Some("only the host sets it; declare it `controlled`".into()),
                Role::Derived(_) | Role::Rule(_) => {
                    Some(format!("`@{} := drop …` rewrites its body", name.name()))
                }
                _ => None,
            },
            Meaning::Literal(..) | Meaning::Undeclared => None,
        };
        match self.describe(name) {
            Some(actual) => {
                let message = format!("cannot update `{}`, which is {actual}", name.name());
                self.report.advise(head, message, help);
            }
            None => self.unknown("name", name, head),
        }
        None
    }

    fn stored_kind(&self, target: &Target) -> Kind {
        match target {
            Target::Location(function, _) => Kind::of(&self.program[*function].result),
            Target::Node(_) => Kind::Tree,
            Target::Raised(..) => Kind::Any,
        }
    }
}

/// The role of the value that is stored in the target `head`, for messages.
fn stored_in(head: &Tree) -> String {
    match (symbol_in(Label::Func, head), symbol_in(Label::Body, head)) {
        (Ok(name), _) => format!("the value of `{}`", name.name()),
        (_, Ok(name)) => format!("the value of `@{}`", name.name()),
        _ => "the value of a node".into(),
    }
}
