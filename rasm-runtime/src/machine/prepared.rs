//! A term that is checked once and evaluated often, as the command line's `--watch` is.

use std::sync::Arc;

use rasm_semantics::{Body, Part, Program};
use rasm_syntax::{Sources, Value, parse_term};

use super::Machine;
use crate::Error;

/// A term, with its checked form for one program.
pub struct PreparedTerm {
    text: String,
    program: Arc<Program>,
    body: Body,
    sources: Arc<Sources>,
}

impl Machine {
    /// Checks a term against the current program.
    #[doc(hidden)]
    pub fn prepare(&self, term: &str) -> Result<PreparedTerm, Error> {
        let raise =
            |program: &Program, tree: &_, limits: &_| program.raise_term(tree, &[], true, limits);
        let (body, sources) = self.raise_text("<term>", term, parse_term, raise)?;
        Ok(PreparedTerm { text: term.to_owned(), program: self.program().clone(), body, sources })
    }

    /// Evaluates a term in the current state. After a rewrite, it is checked again first.
    #[doc(hidden)]
    pub fn eval_prepared(&mut self, term: &mut PreparedTerm) -> Result<Value, Error> {
        if !Arc::ptr_eq(&term.program, self.program()) {
            *term = self.prepare(&term.text)?;
        }
        let Part::Term(root) = term.body.root else { return Ok(Value::Undef) };
        let value = self.interpreter().term(&term.body, root, &[]);
        Ok(value.map_err(|cause| self.fault_in(*cause, &term.sources))?)
    }
}
