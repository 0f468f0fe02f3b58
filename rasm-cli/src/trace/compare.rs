//! Tells a step that was recorded from the same step taken again.

use std::collections::BTreeMap;

use rasm_semantics::abridged;

use super::Step;
use crate::Assignment;

/// The first thing in which two steps differ.
#[derive(Debug, PartialEq, Eq)]
pub struct Difference {
    /// Such as ``in `f(1)` ``.
    pub subject: String,
    pub recorded: String,
    pub replayed: String,
}

/// What two rewrites must have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rewrites {
    /// The whole of the new `pgm`.
    Program,
    /// The definitions that they changed, where the programs differ to begin with.
    Definitions,
}

/// The engine does not count, nor does the wording of a fault.
pub fn first_difference(
    recorded: &Step,
    replayed: &Step,
    rewrites: Rewrites,
) -> Option<Difference> {
    let difference = |subject: &str, describe: &dyn Fn(&Step) -> String| {
        let (recorded, replayed) = (describe(recorded), describe(replayed));
        Some(Difference { subject: subject.to_owned(), recorded, replayed })
    };
    let [one, other] =
        [recorded, replayed].map(|step| step.fault.as_ref().map(|fault| &fault.kind));
    if one != other {
        return difference("in its outcome", &|step| match &step.fault {
            Some(fault) => format!("fault[{}]: {}", fault.kind, fault.message),
            None => "the step is taken".to_owned(),
        });
    }
    let is_same_rewrite = match (&recorded.rewrite, &replayed.rewrite) {
        (Some(one), Some(other)) if rewrites == Rewrites::Program => one.digest == other.digest,
        (Some(one), Some(other)) => one.definitions == other.definitions,
        (one, other) => one.is_none() && other.is_none(),
    };
    if !is_same_rewrite {
        return difference("in `pgm`", &|step| match &step.rewrite {
            Some(rewrite) => {
                let sources = rewrite.definitions.iter().map(|definition| &*definition.source);
                let heading = format!("rewritten to {}", rewrite.digest);
                [&*heading].into_iter().chain(sources).collect::<Vec<_>>().join("\n")
            }
            None => "unchanged".to_owned(),
        });
    }
    differing_update(&recorded.updates, &replayed.updates)
}

fn differing_update(recorded: &[Assignment], replayed: &[Assignment]) -> Option<Difference> {
    if recorded == replayed {
        return None;
    }
    let [theirs, ours] = [recorded, replayed].map(|updates| {
        let by_location = updates.iter().map(|u| ((&u.function, &u.arguments), &u.value));
        by_location.collect::<BTreeMap<_, _>>()
    });
    recorded.iter().chain(replayed).find_map(|update| {
        let values = [&theirs, &ours].map(|all| all.get(&(&update.function, &update.arguments)));
        (values[0] != values[1]).then(|| {
            let shown =
                values.map(|value| value.map_or("unchanged".into(), |v| abridged(v).to_string()));
            let [recorded, replayed] = shown;
            Difference { subject: format!("in `{}`", update.location()), recorded, replayed }
        })
    })
}
