//! How many updates of one function a rule makes. A loop is paid for whether or not its guards
//! hold, so it counts in full; one of unknown length counts once.

#[derive(Clone, Copy, Default)]
pub(super) struct Volume {
    /// On the path with the most.
    pub(super) most: u64,
    /// On the path with the fewest.
    always: u64,
    /// Of the smallest part that has any.
    smallest: u64,
}

impl Volume {
    pub(super) const ONE: Self = Self { most: 1, always: 1, smallest: 1 };

    /// The fewest that there are if there is any.
    pub(super) fn least(self) -> u64 {
        self.always.max(self.smallest)
    }

    pub(super) fn and(self, other: Self) -> Self {
        let (most, always) =
            (self.most.saturating_add(other.most), self.always.saturating_add(other.always));
        Self { most, always, smallest: self.least().min(other.least()) }
    }

    pub(super) fn or(self, other: Self) -> Self {
        let (most, always) = (self.most.max(other.most), self.always.min(other.always));
        Self { most, always, smallest: self.least().min(other.least()) }
    }

    pub(super) fn or_none(self) -> Self {
        Self { always: 0, smallest: self.least(), ..self }
    }

    pub(super) fn times(self, count: u64) -> Self {
        let all = self.most.saturating_mul(count);
        Self { most: all, always: all, smallest: all }
    }
}
