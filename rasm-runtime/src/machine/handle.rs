//! Typed access to the state, through handles.

use rasm_semantics::{FunctionId, Role, State};
use rasm_syntax::{Symbol, Value};

use super::Machine;
use super::history::Stamp;
use crate::{Error, ErrorKind, FromValue, IntoArguments};

/// A function of a [`Machine`], whose name has been looked up.
///
/// It is good for that machine and its clones, through every rewrite, until a roll-back or a
/// restored snapshot removes the function. Anywhere else it gives an [`ErrorKind::Handle`].
///
/// ```
/// # use rasm_runtime as rasm;
/// let mut shop = rasm::Machine::from_source("monitored price(String): Float  rule main = skip")?;
/// let price = shop.handle("price")?;
/// shop.write(&price, "tea", 2.5)?;
/// assert_eq!(shop.read::<f64>(&price, "tea")?, 2.5);
/// assert_eq!(shop.read::<Option<f64>>(&price, "milk")?, None);
/// # Ok::<(), rasm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Handle {
    function: FunctionId,
    stamp: Stamp,
    name: Symbol,
}

impl Handle {
    /// The name of the function.
    pub fn name(&self) -> &Symbol {
        &self.name
    }
}

impl Machine {
    /// Looks up state, a derived function or a constant, also one that a rewrite has added.
    pub fn handle(&self, name: &str) -> Result<Handle, Error> {
        let function = self.find(name, "function", |f| !matches!(f.role, Role::Rule(_)))?;
        Ok(self.handle_of(function))
    }

    pub(super) fn handle_of(&self, function: FunctionId) -> Handle {
        let stamp = self.history.stamps()[function.index()];
        Handle { function, stamp, name: self.program()[function].name.clone() }
    }

    /// The value of a location of controlled or monitored state.
    #[inline]
    pub fn read<T: FromValue>(
        &self,
        function: &Handle,
        arguments: impl IntoArguments,
    ) -> Result<T, Error> {
        let (function, mut arguments) = (self.state_of(function)?, arguments.into_arguments());
        self.check_location(function, &mut arguments)?;
        self.convert(function, &self.store.read(function, &arguments))
    }

    /// Sets a location of monitored state, for the steps to come.
    #[inline]
    pub fn write(
        &mut self,
        function: &Handle,
        arguments: impl IntoArguments,
        value: impl Into<Value>,
    ) -> Result<(), Error> {
        self.set_input(self.resolve(function)?, &mut arguments.into_arguments(), value.into())
    }

    /// The value of any function in the current state, as a term would give it: `undef` for an
    /// argument outside its type.
    pub fn call<T: FromValue>(
        &mut self,
        function: &Handle,
        arguments: impl IntoArguments,
    ) -> Result<T, Error> {
        let (function, mut arguments) = (self.resolve(function)?, arguments.into_arguments());
        self.check_arguments(function, &mut arguments)?;
        let value = self.interpreter().call(function, &arguments);
        self.convert(function, &value.map_err(|cause| self.fault(*cause))?)
    }

    /// The locations of one function that [`entries`](Self::entries) gives, ascending.
    ///
    /// `K` is the argument, or a tuple of the arguments if there are several.
    pub fn entries_of<K: FromValue, V: FromValue>(
        &self,
        function: &Handle,
    ) -> Result<Vec<(K, V)>, Error> {
        let function = self.state_of(function)?;
        let entries = self.locations_of(function).into_iter().map(|(arguments, value)| {
            let key = match &arguments[..] {
                [only] => only.clone(),
                all => Value::Tuple(all.iter().cloned().collect()),
            };
            Ok((self.convert(function, &key)?, self.convert(function, &value)?))
        });
        entries.collect()
    }

    #[inline]
    pub(super) fn resolve(&self, handle: &Handle) -> Result<FunctionId, Error> {
        if self.history.stamps().get(handle.function.index()) == Some(&handle.stamp) {
            Ok(handle.function)
        } else {
            Err(stale(handle))
        }
    }

    #[inline]
    pub(super) fn state_of(&self, handle: &Handle) -> Result<FunctionId, Error> {
        let function = self.resolve(handle)?;
        if self.program()[function].initial().is_some() {
            Ok(function)
        } else {
            Err(no_state(handle))
        }
    }

    /// Converts a value of `function`, which an error then names.
    #[inline]
    pub(super) fn convert<T: FromValue>(
        &self,
        function: FunctionId,
        value: &Value,
    ) -> Result<T, Error> {
        T::from_value(value).map_err(|error| error.about(&self.program()[function].name))
    }
}

#[cold]
fn stale(handle: &Handle) -> Error {
    let whose = "is of another machine, or of a function that this one no longer has";
    Error::new(ErrorKind::Handle, format!("the handle of `{}` {whose}", handle.name.name()))
}

#[cold]
fn no_state(handle: &Handle) -> Error {
    let message = format!("`{}` is not state; `Machine::call` evaluates it", handle.name.name());
    Error::new(ErrorKind::Name, message)
}
