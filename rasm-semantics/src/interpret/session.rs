//! What outlives a step, beside the state.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use hashbrown::HashMap;
use rasm_syntax::{Limits, Value};

use super::Supply;
use super::functions::checked_result;
use super::raised::RaisedTrees;
use crate::background::applied;
use crate::{Cause, FaultKind, FunctionId, Meter, Outcome, Program};

/// A function of the host.
pub type Extern = Arc<dyn Fn(&[Value]) -> Result<Value, String> + Send + Sync>;

/// What a machine keeps from step to step, beside its program and its state.
#[derive(Clone, Default)]
pub struct Session {
    /// The limits, and how near the current step is to them.
    pub meter: Meter,
    /// The sources of `import` and `choose`.
    pub supply: Supply,
    /// The functions that the host supplied.
    pub externs: HashMap<FunctionId, Extern>,
    pub(super) raised: RaisedTrees,
    /// The variables of the bodies under way. It is here so that its room is reused.
    pub(super) stack: Vec<Value>,
}

impl Session {
    /// A session with the seed 0 and no `extern`s.
    pub fn new(limits: Limits) -> Self {
        Self { meter: Meter::new(limits), ..Self::default() }
    }

    /// Calls an `extern`, unless an argument is outside its type. If it fails or panics, that is a
    /// `host` fault.
    pub fn call_extern(
        &mut self,
        program: &Program,
        function: FunctionId,
        arguments: &[Value],
    ) -> Outcome<Value> {
        let declared = &program[function];
        if !declared.accepts(arguments) {
            return Ok(Value::Undef);
        }
        self.meter.work(1)?;
        let failed = |how: String| {
            let call = applied(&declared.name.name(), arguments);
            let mut cause = Cause::new(FaultKind::Host, format!("the extern `{call}` {how}"));
            cause.values = arguments.to_vec();
            cause
        };
        let host = self.externs.get(&function).ok_or_else(|| failed("was not supplied".into()))?;
        let result = catch_unwind(AssertUnwindSafe(|| host(arguments)))
            .map_err(|payload| failed(format!("panicked: {}", panic_message(&*payload))))?
            .map_err(|message| failed(format!("failed: {message}")))?;
        checked_result(declared, arguments, self.meter.admit(result.canonical())?)
    }
}

/// What a caught panic said.
pub fn panic_message(payload: &(dyn Any + Send)) -> &str {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    formatted.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or("no message")
}
