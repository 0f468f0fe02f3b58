//! Incremental type checks of long collections.
//!
//! For each element type that it has been checked against, a long collection remembers how many of
//! its elements are *misfits*, outside that type. A change copies these counts and corrects them
//! for the element that comes or goes. They are exact, so they answer yes and no alike, also after
//! removals, and a collection that no one checks pays for no check.
//!
//! The counts belong to one version of a collection, but the table of types is shared by all the
//! versions that were made from one another. That matters where only short-lived versions are
//! checked, as in `g(append(f, x))`. The first check enters the type in the table, and the next
//! change of `f` counts the misfits of `f` itself, which all its later versions then inherit.

use std::any::Any;
use std::panic::RefUnwindSafe;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Arc, OnceLock};

use super::Value;
use super::cache::Cache;

/// A type that the elements of a collection are checked against.
#[doc(hidden)]
pub trait ElementType: Any + Send + Sync + RefUnwindSafe {
    /// Whether `element` is of this type. The answer must always be the same.
    fn admits(&self, element: &Value) -> bool;
}

/// A collection with no more elements than this has no census, and a check visits them all.
pub(super) const FEW: usize = 32;

/// The most types in a table, which bounds the cost of a change. Further ones are not remembered.
const TYPES: usize = 8;

/// In place of a count that has not been taken.
const UNKNOWN: u64 = u64::MAX;

/// The misfits of one version of a collection.
pub(super) struct Census(Cache<Counts>);

struct Counts {
    /// Filled from the start.
    types: Arc<[OnceLock<Arc<dyn ElementType>>; TYPES]>,
    /// For each of the types. Counts are released and acquired, so that a thread that sees one also
    /// sees its type, and keeps the count up.
    misfits: [AtomicU64; TYPES],
}

/// Whether all `elements` are of the type `of`. They are visited unless `census` knows.
pub(super) fn all_of<'v, T: ElementType + Eq, I: Iterator<Item = &'v Value>>(
    census: Option<&Census>,
    of: &Arc<T>,
    elements: impl FnOnce() -> I,
) -> bool {
    match census.and_then(|census| census.count_for(of)) {
        Some(count) => known(count, &**of, elements) == 0,
        None => elements().all(|element| of.admits(element)),
    }
}

impl Census {
    /// Takes the counts that are missing. This comes before a change, while the version is still
    /// shared, so that its next change finds them too.
    pub fn complete<'v, I: Iterator<Item = &'v Value>>(&self, elements: impl Fn() -> I) {
        for (of, count) in self.entries() {
            known(count, of, &elements);
        }
    }

    /// Notes a new element.
    pub fn add(&mut self, element: &Value) {
        self.correct(element, 1);
    }

    /// Notes that an element is gone.
    pub fn remove(&mut self, element: &Value) {
        self.correct(element, -1);
    }

    fn correct(&mut self, element: &Value, change: i64) {
        for (of, count) in self.entries() {
            let misfits = count.load(Acquire);
            // Another thread may have entered a type since `complete`.
            if misfits != UNKNOWN && !of.admits(element) {
                count.store(misfits.strict_add_signed(change), Release);
            }
        }
    }

    fn entries(&self) -> impl Iterator<Item = (&dyn ElementType, &AtomicU64)> {
        let Counts { types, misfits } = &*self.0;
        types.iter().map_while(|entry| entry.get().map(|of| &**of)).zip(misfits)
    }

    /// The count for the type `of`, which is entered in the table if it is new and there is room.
    fn count_for<T: ElementType + Eq>(&self, of: &Arc<T>) -> Option<&AtomicU64> {
        let Counts { types, misfits } = &*self.0;
        let position = types.iter().position(|entry| {
            let entered: &dyn Any = &**entry.get_or_init(|| of.clone());
            entered.downcast_ref() == Some(&**of)
        })?;
        Some(&misfits[position])
    }
}

/// The value of `count`, which is taken now if it is unknown.
fn known<'v, I: Iterator<Item = &'v Value>>(
    count: &AtomicU64,
    of: &dyn ElementType,
    elements: impl FnOnce() -> I,
) -> u64 {
    let mut misfits = count.load(Acquire);
    if misfits == UNKNOWN {
        misfits = elements().filter(|element| !of.admits(element)).count() as u64;
        count.store(misfits, Release);
    }
    misfits
}

impl Default for Census {
    fn default() -> Self {
        let misfits = [UNKNOWN; TYPES].map(AtomicU64::new);
        Self(Cache::new(Counts { types: Arc::default(), misfits }))
    }
}

impl Clone for Census {
    fn clone(&self) -> Self {
        let Counts { types, misfits } = &*self.0;
        let misfits = misfits.each_ref().map(|count| AtomicU64::new(count.load(Acquire)));
        Self(Cache::new(Counts { types: types.clone(), misfits }))
    }
}
