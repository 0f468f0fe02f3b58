//! The narrow number types of which arrays are made.

/// The type of the elements of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[expect(missing_docs, reason = "each is the Rust type of that name")]
pub enum Element {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    I64,
    F64,
}

impl Element {
    /// The integer elements, narrowest first.
    pub const INTEGERS: [Self; 7] =
        [Self::U8, Self::I8, Self::U16, Self::I16, Self::U32, Self::I32, Self::I64];

    /// The narrowest element that holds every integer from `low` to `high`.
    pub fn holding(low: i64, high: i64) -> Self {
        let holds = |element: &Self| element.bounds().0 <= low && high <= element.bounds().1;
        Self::INTEGERS.into_iter().find(holds).unwrap_or(Self::I64)
    }

    /// The least and the greatest integer that it holds.
    pub fn bounds(self) -> (i64, i64) {
        let unused = 64 - 8 * self.bytes() as u32;
        if self.is_signed() {
            (i64::MIN >> unused, i64::MAX >> unused)
        } else {
            (0, (u64::MAX >> unused) as i64)
        }
    }

    /// Whether it holds negative numbers.
    pub fn is_signed(self) -> bool {
        !matches!(self, Self::U8 | Self::U16 | Self::U32)
    }

    /// Its size.
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 => 4,
            Self::I64 | Self::F64 => 8,
        }
    }
}

impl std::fmt::Display for Element {
    /// Writes the name of the Rust type.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}
