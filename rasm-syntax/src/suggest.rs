//! Finds the name that was probably meant.

/// The candidate nearest to `wrong`, if one is near enough to be a slip of the fingers.
///
/// Of equally near candidates the first in the alphabet wins, so their order does not matter.
pub fn suggest<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// Comparing costs the product of the lengths.
    const LONGEST: usize = 100;
    if wrong.len() > LONGEST {
        return None;
    }
    let lowered = wrong.to_lowercase();
    let tolerated = wrong.chars().count() / 3;
    candidates
        .into_iter()
        .filter(|&candidate| candidate != wrong && candidate.len() <= 2 * wrong.len() + 1)
        .map(|candidate| (strsim::osa_distance(&lowered, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerated)
        .min()
        .map(|(_, candidate)| candidate)
}
