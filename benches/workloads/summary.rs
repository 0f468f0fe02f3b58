//! Many ratios as two figures.

/// The geometric mean and the worst of some workloads' times over those of plain Rust.
#[derive(Clone, Copy, Debug)]
pub struct Summary<'a> {
    /// The geometric mean, in which twice as fast and twice as slow cancel.
    pub mean: f64,
    /// The greatest ratio.
    pub worst: f64,
    /// The workload that has it.
    pub worst_workload: &'a str,
}

impl<'a> Summary<'a> {
    /// Sums up pairs of a workload's name and its ratio, if there are any.
    pub fn of(ratios: &[(&'a str, f64)]) -> Option<Self> {
        let &(worst_workload, worst) = ratios.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let logarithms: f64 = ratios.iter().map(|(_, ratio)| ratio.ln()).sum();
        Some(Self { mean: (logarithms / ratios.len() as f64).exp(), worst, worst_workload })
    }
}
