//! The locations of a function whose domains are finite.

use rasm_semantics::{Arguments, Type};

/// Gives the arguments of each location, ascending. Where a domain is infinite, there are none.
pub(super) struct Ascending<'a> {
    domains: &'a [Type],
    /// For each domain, the position of the next argument and the number of its values.
    axes: Vec<(u128, u128)>,
    next: Option<Arguments>,
}

impl<'a> Ascending<'a> {
    pub(super) fn new(domains: &'a [Type]) -> Self {
        let axes: Vec<_> = domains.iter().map(|of| (0, of.cardinality().unwrap_or(0))).collect();
        let has_any = axes.iter().all(|&(_, count)| count > 0);
        let next = has_any.then(|| domains.iter().map(|domain| domain.nth(0)).collect());
        Self { domains, axes, next }
    }

    /// How many locations there are, if every domain is finite.
    #[cfg(feature = "serde")]
    pub(super) fn count(domains: &[Type]) -> Option<u128> {
        domains.iter().try_fold(1, |all: u128, of| Some(all.saturating_mul(of.cardinality()?)))
    }
}

impl Iterator for Ascending<'_> {
    type Item = Arguments;

    fn next(&mut self) -> Option<Arguments> {
        let Some(axis) = self.axes.iter().rposition(|&(position, count)| position + 1 < count)
        else {
            return self.next.take();
        };
        let next = self.next.as_mut()?;
        let current = next.clone();
        for (later, (position, _)) in self.axes.iter_mut().enumerate().skip(axis) {
            *position = if later == axis { *position + 1 } else { 0 };
            next[later] = self.domains[later].nth(*position);
        }
        Some(current)
    }
}
