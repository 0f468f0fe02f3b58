//! The host's say in a rewrite: which definitions may change, and a hook with a veto.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use hashbrown::HashSet;
use rasm_semantics::{
    Cause, Diff, FaultKind, Function, FunctionId, Outcome, Program, diff, panic_message,
};
use rasm_syntax::{Symbol, Tree, Value};

use super::Machine;
use super::callback::{Exclusive, Refusal, nested};
use crate::{Error, HostError};

/// A change of `pgm` that is about to be made, as the [hook](Machine::on_rewrite) sees it.
///
/// ```
/// # use rasm_runtime as rasm;
/// let mut machine = rasm::Machine::from_source("derived law = 1  rule main = @law := drop(2)")?;
/// machine.on_rewrite(|rewrite| Err(format!("not this:\n{}", rewrite.diff()).into()));
/// assert!(machine.step().unwrap_err().message().contains("+derived law = 2"));
/// # Ok::<(), rasm::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Rewrite<'a> {
    old: &'a Program,
    new: &'a Program,
    step: Option<u64>,
}

impl<'a> Rewrite<'a> {
    /// The program as it is.
    pub fn old_pgm(&self) -> &'a Tree {
        &self.old.pgm
    }

    /// The program as it would be. It has been checked.
    pub fn new_pgm(&self) -> &'a Tree {
        &self.new.pgm
    }

    /// The difference of the two, which displays as a diff of source. It is computed on each call.
    pub fn diff(&self) -> Diff {
        diff(self.old_pgm(), self.new_pgm())
    }

    /// The step that rewrites, counted from 1, or `None` if the host does.
    pub fn step(&self) -> Option<u64> {
        self.step
    }

    /// The names of the definitions that change, come or go.
    pub fn definitions(&self) -> impl Iterator<Item = &'a Symbol> + use<'a> {
        self.touched().map(|(function, _)| &function.name)
    }

    fn touched(self) -> impl Iterator<Item = (&'a Function, Touch)> {
        let placed = unshared(self.new, self.old).filter_map(move |function| {
            match self.old.find(&function.name) {
                None => Some((function, Touch::Add)),
                Some(id) if self.old[id].declaration == function.declaration => None,
                Some(_) => Some((function, Touch::Change)),
            }
        });
        let removed =
            unshared(self.old, self.new).filter(move |f| self.new.find(&f.name).is_none());
        placed.chain(removed.map(|function| (function, Touch::Remove)))
    }
}

/// The functions of `pgm` in `program` that `other` does not share with it.
fn unshared<'a>(program: &'a Program, other: &'a Program) -> impl Iterator<Item = &'a Function> {
    let is_named =
        move |&(id, function): &(FunctionId, &Function)| program.find(&function.name) == Some(id);
    program.unshared(other).filter(is_named).map(|(_, function)| function)
}

#[derive(Clone, Copy, PartialEq)]
enum Touch {
    Add,
    Change,
    Remove,
}

type Hook = dyn Fn(&Rewrite<'_>) -> Result<Result<(), HostError>, Refusal> + Send + Sync;

#[derive(Clone, Default)]
pub(super) struct Control {
    pub(super) hook: Option<Arc<Hook>>,
    rewritable: Option<Arc<Rewritable>>,
    /// Whether the rules under way are the host's or `init`, and so no step.
    pub(super) outside_step: bool,
}

struct Rewritable {
    definitions: HashSet<Symbol>,
    /// Whether functions may be added.
    signature: bool,
    /// Those that were there when the host chose. Later ones go with the signature.
    known: Arc<Program>,
}

impl Machine {
    /// Calls `hook` before each change of `pgm`, in place of any earlier hook.
    ///
    /// An `Err` is a veto, and the step ends in a `rewrite` fault; a panic is a `host` fault. The
    /// invariants are checked afterwards, so a rewrite that the hook let pass may still be refused:
    /// [`history`](Self::history) has those that were made. Clones of the machine share the hook,
    /// and take turns as they do for a [`function`](crate::Builder::function).
    pub fn on_rewrite<F>(&mut self, hook: F)
    where
        F: FnMut(&Rewrite<'_>) -> Result<(), HostError> + Send + 'static,
    {
        let hook = Exclusive::new(hook, "Machine::on_rewrite_sync");
        self.control.hook = Some(Arc::new(move |rewrite| hook.with(|hook| hook(rewrite))));
    }

    /// Like [`on_rewrite`](Self::on_rewrite), for a hook that takes no lock. Clones of the machine
    /// call it in parallel, and it may itself step such a clone.
    pub fn on_rewrite_sync<F>(&mut self, hook: F)
    where
        F: Fn(&Rewrite<'_>) -> Result<(), HostError> + Send + Sync + 'static,
    {
        self.control.hook = Some(Arc::new(move |rewrite| Ok(hook(rewrite))));
    }

    /// Lets rewrites change only these rules and derived functions, or with `None` any.
    ///
    /// With `"signature"` among the names they may also add functions, and change those. A step
    /// that goes further ends in a `rewrite` fault. The host's own changes are held to the same.
    pub fn set_rewritable(&mut self, names: Option<&[&str]>) -> Result<(), Error> {
        let rewritable = |names: &[&str]| -> Result<_, Error> {
            let definition = |name: &&str| Ok(self.program()[self.definition(name)?].name.clone());
            let definitions = names.iter().filter(|&&name| name != "signature").map(definition);
            Ok(Arc::new(Rewritable {
                definitions: definitions.collect::<Result<_, Error>>()?,
                signature: names.contains(&"signature"),
                known: self.program().clone(),
            }))
        };
        self.control.rewritable = names.map(rewritable).transpose()?;
        Ok(())
    }

    /// Asks whether `next` may follow the current program.
    pub(super) fn approve(&self, next: &Program) -> Outcome<()> {
        let rewrite = Rewrite { old: self.program(), new: next, step: self.step_under_way() };
        if let Some(rewritable) = &self.control.rewritable {
            rewritable.check(rewrite)?;
        }
        self.control.hook.as_ref().map_or(Ok(()), |hook| ask(&**hook, &rewrite))
    }

    pub(super) fn step_under_way(&self) -> Option<u64> {
        (!self.control.outside_step).then(|| self.steps + 1)
    }

    /// Runs `change`, whose rewrites are no step's.
    pub(super) fn outside_step<T>(&mut self, change: impl FnOnce(&mut Self) -> T) -> T {
        self.control.outside_step = true;
        let result = change(self);
        self.control.outside_step = false;
        result
    }
}

fn ask(hook: &Hook, rewrite: &Rewrite<'_>) -> Outcome<()> {
    let answer = catch_unwind(AssertUnwindSafe(|| {
        let verdict = nested(|| hook(rewrite)).flatten();
        verdict.map(|own| own.map_err(|reason| format!("the host vetoed the rewrite: {reason}")))
    }));
    let refused = |refusal| {
        Cause::new(FaultKind::Host, format!("the rewrite hook was not called: {refusal}"))
    };
    let panicked = |payload: Box<_>| {
        let message = format!("the rewrite hook panicked: {}", panic_message(&*payload));
        Cause::new(FaultKind::Host, message)
    };
    answer.map_err(panicked)?.map_err(refused)?.map_err(|veto| Cause::new(FaultKind::Rewrite, veto))
}

impl Rewritable {
    fn check(&self, rewrite: Rewrite<'_>) -> Outcome<()> {
        let refuse = |what: String| {
            let mut cause =
                Cause::new(FaultKind::Rewrite, format!("the host lets no rewrite {what}"));
            cause.help = Some("`Machine::set_rewritable` says which definitions may change".into());
            Err(cause)
        };
        for (function, touch) in rewrite.touched() {
            let name = function.name.name();
            match touch {
                Touch::Change if !self.allows(function) => {
                    return refuse(format!("change `{name}`"));
                }
                Touch::Add if !self.signature => return refuse(format!("add `{name}`")),
                Touch::Remove if !self.signature => return refuse(format!("remove `{name}`")),
                Touch::Change => {}
                Touch::Add | Touch::Remove => {
                    if let Some(user) = self.protected_user(&function.name, rewrite) {
                        return refuse(format!("change what `{name}` means in `{}`", user.name()));
                    }
                }
            }
        }
        Ok(())
    }

    fn allows(&self, function: &Function) -> bool {
        self.definitions.contains(&function.name)
            || self.signature && self.known.find(&function.name).is_none()
    }

    /// A new function may shadow one of the background, and so change a definition whose text
    /// stays. Only a definition that was raised anew can be such a one.
    fn protected_user<'a>(&self, name: &Symbol, rewrite: Rewrite<'a>) -> Option<&'a Symbol> {
        let name = Value::Symbol(name.clone());
        unshared(rewrite.new, rewrite.old)
            .filter(|function| !self.allows(function))
            .find(|function| function.declaration.descendants().any(|tree| *tree.value() == name))
            .map(|function| &function.name)
    }
}

impl fmt::Debug for Rewrite<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let definitions: Vec<_> = self.definitions().collect();
        f.debug_struct("Rewrite")
            .field("step", &self.step)
            .field("definitions", &definitions)
            .finish()
    }
}
