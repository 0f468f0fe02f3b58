//! The quick share of what `docs/trust.md` describes.

mod compiled;
mod generated;
mod memory;
mod regressions;
