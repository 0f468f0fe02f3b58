//! Which updates may meet at one location.
//!
//! A rule's footprint lists, for each function, the places that it may update. Two rules in parallel
//! meet unless their places are apart, and a `forall` meets itself unless each of its variables can
//! be read off the place.

use std::mem;

use hashbrown::{HashMap, HashSet};
use rasm_semantics::{
    Bindings, Body, Clause, FunctionId, Operator, Part, Pattern, Program, RuleForm, RuleId, Target,
    TermForm, VariableId,
};
use rasm_syntax::{Value, deeper};
use smallvec::{SmallVec, smallvec};

use super::calls::callees;
use super::place::{Coordinate, constant_of};
use super::run::updated_in_runs;
use super::volume::Volume;
use super::{LARGEST_CLOSED, Locator, Summary};

/// How a program updates one function.
#[derive(Clone, Default)]
pub(super) struct WriteSummary {
    pub(super) assigns: bool,
    /// The operators of its shared updates, each with the number of its operands.
    pub(super) operators: SmallVec<[(Operator, usize); 2]>,
    /// Whether one step may update one location twice, other than in the parts of a `seq`.
    pub(super) may_meet: bool,
    pub(super) is_in_sequence: bool,
    /// Whether a sequence may change it in the store, and not only in variables.
    pub(super) is_changed_in_place: bool,
    pub(super) is_in_loop: bool,
    /// Whether every step updates the same locations.
    pub(super) is_steady: bool,
    pub(super) volume: Volume,
    pub(super) is_in_unknown_loop: bool,
    /// Whether a loop that may be long updates a [run](super::run) of its locations.
    pub(super) has_long_run: bool,
    /// The least volume of a loop that updates it in any other way, if there is one.
    pub(super) least_scattered: Option<u64>,
}

/// How a program updates each function that it names in an update.
pub(super) struct Survey {
    pub(super) functions: HashMap<FunctionId, WriteSummary>,
    /// Whether an update may be of any function.
    pub(super) raises: bool,
    /// Whether an update may be of a node of a tree other than `pgm`.
    pub(super) updates_trees: bool,
}

type Footprint = HashMap<FunctionId, Places>;
type Place = SmallVec<[Coordinate; 2]>;

/// The places that a rule may update in one function.
#[derive(Clone)]
struct Places {
    all: SmallVec<[Place; 1]>,
    /// Whether it updates just the same ones each time that the variables have the same values.
    is_steady: bool,
    volume: Volume,
}

/// Logging a shorter run costs less than the calls that a buffer takes.
const LONG_RUN: u64 = 32;
/// More places than this are taken to be anywhere.
const MOST_PLACES: usize = 32;

impl Survey {
    /// That of a step.
    pub(super) fn of(locator: Locator) -> Self {
        Self::of_footprint(locator, FunctionId::MAIN, |walk| walk.named(FunctionId::MAIN))
    }

    /// That of one rule in the body of `owner`, as if it were all of a step.
    pub(super) fn of_rule(locator: Locator, owner: FunctionId, body: &Body, rule: RuleId) -> Self {
        Self::of_footprint(locator, owner, |walk| walk.rule(body, rule))
    }

    fn of_footprint(
        locator: Locator,
        current: FunctionId,
        footprint: impl FnOnce(&mut Walk) -> Footprint,
    ) -> Self {
        let mut walk = Walk {
            program: locator.program,
            locator,
            current,
            is_beside_others: false,
            survey: Self { functions: HashMap::new(), raises: false, updates_trees: false },
            rules: HashMap::new(),
            recursive: HashMap::new(),
            calls_left: calls_of(locator.program),
        };
        for (function, places) in footprint(&mut walk) {
            let writes = walk.writes(function);
            writes.is_steady = places.is_steady;
            writes.volume = places.volume;
        }
        walk.survey
    }
}

/// How often each function is called in the text of `program`. The machine calls `main` too.
fn calls_of(program: &Program) -> Vec<usize> {
    let mut calls = vec![0; program.functions.len()];
    let bodies = program.iter().filter_map(|(_, function)| function.body());
    for callee in bodies.flat_map(|body| callees(body)).chain([FunctionId::MAIN]) {
        calls[callee.index()] += 1;
    }
    calls
}

struct Walk<'a> {
    program: &'a Program,
    locator: Locator<'a>,
    /// The rule whose body is being walked.
    current: FunctionId,
    survey: Survey,
    /// The footprint of each named rule, in terms of its parameters; `None` while it is being found.
    rules: HashMap<FunctionId, Option<Footprint>>,
    /// The rules that were called meanwhile, each with whether such a call may run beside another rule.
    recursive: HashMap<FunctionId, bool>,
    /// Whether the rule at this point of the current body lies beside others.
    is_beside_others: bool,
    /// The calls of each rule that are still to come. The last needs no copy of its footprint, or a
    /// chain of rules would take memory in the square of its length.
    calls_left: Vec<usize>,
}

impl Walk<'_> {
    fn writes(&mut self, function: FunctionId) -> &mut WriteSummary {
        self.survey.functions.entry(function).or_default()
    }

    fn named(&mut self, rule: FunctionId) -> Footprint {
        self.calls_left[rule.index()] -= 1;
        match self.rules.get_mut(&rule) {
            Some(Some(known)) if self.calls_left[rule.index()] == 0 => return mem::take(known),
            Some(Some(known)) => return known.clone(),
            // What this misses is made up for below, by assuming the worst of the whole cycle.
            Some(None) => {
                *self.recursive.entry(rule).or_default() |=
                    self.is_beside_others || self.current != rule;
                return Footprint::new();
            }
            None => self.rules.insert(rule, None),
        };
        let body = self.program[rule].body().map(|body| (body, body.root));
        let Some((body, Part::Rule(root))) = body else { return Footprint::new() };
        let caller = mem::replace(&mut self.current, rule);
        let mut footprint = self.beside(false, |this| this.rule(body, root));
        self.current = caller;
        if let Some(&may_meet) = self.recursive.get(&rule) {
            for (&function, places) in &mut footprint {
                places.blur();
                let writes = self.writes(function);
                writes.may_meet |= may_meet;
                writes.is_in_sequence = true;
                writes.is_changed_in_place = true;
            }
        }
        if self.calls_left[rule.index()] > 0 {
            self.rules.insert(rule, Some(footprint.clone()));
        }
        footprint
    }

    fn beside(
        &mut self,
        is_beside_others: bool,
        walk: impl FnOnce(&mut Self) -> Footprint,
    ) -> Footprint {
        let outer = mem::replace(&mut self.is_beside_others, is_beside_others);
        let footprint = walk(self);
        self.is_beside_others = outer;
        footprint
    }

    fn rule(&mut self, body: &Body, rule: RuleId) -> Footprint {
        deeper(|| match &body[rule].form {
            RuleForm::Assign(target, _) => self.update(body, target, None),
            RuleForm::Partial(target, operator, operands) => {
                self.update(body, target, Some((*operator, operands.len())))
            }
            RuleForm::If(_, then, otherwise) => {
                either(self.rule(body, *then), self.rule(body, *otherwise))
            }
            RuleForm::Par(rules) => rules.iter().fold(Footprint::new(), |all, &rule| {
                let own = self
                    .beside(self.is_beside_others || rules.len() > 1, |this| this.rule(body, rule));
                self.both(all, own)
            }),
            RuleForm::Forall(bindings, rule) => {
                let footprint = self.beside(true, |this| this.rule(body, *rule));
                self.for_all(body, bindings, *rule, footprint)
            }
            RuleForm::Let(variable, term, rule) => {
                let value = Coordinate::of(self.program, body, *term);
                substituted(self.rule(body, *rule), |own| (own == *variable).then_some(value))
            }
            RuleForm::Import(variable, rule) => substituted(self.rule(body, *rule), |own| {
                (own == *variable).then_some(Coordinate::ANY)
            }),
            RuleForm::Choose(bindings, rule, none) => {
                let unknown = |own| bindings.variables.contains(&own).then_some(Coordinate::ANY);
                either(substituted(self.rule(body, *rule), unknown), self.rule(body, *none))
            }
            RuleForm::Call(rule, arguments) if arguments.is_empty() => self.named(*rule),
            RuleForm::Call(rule, arguments) => {
                let (program, footprint) = (self.program, self.named(*rule));
                substituted(footprint, |own| {
                    Some(Coordinate::of(program, body, arguments[own.index()]))
                })
            }
            RuleForm::Seq(parts) => self.sequence(body, rule, parts),
            RuleForm::While(_, part) => self.sequence(body, rule, &[*part]),
            RuleForm::Raise(..) => {
                self.survey.raises = true;
                Footprint::new()
            }
        })
    }

    fn update(
        &mut self,
        body: &Body,
        target: &Target,
        operator: Option<(Operator, usize)>,
    ) -> Footprint {
        let Target::Location(function, arguments) = target else {
            self.survey.updates_trees |= matches!(*target, Target::Node(node) if !matches!(body[node].form, TermForm::Definition(_)));
            self.survey.raises |= matches!(target, Target::Raised(..));
            return Footprint::new();
        };
        let writes = self.writes(*function);
        match operator {
            None => writes.assigns = true,
            Some(operator) if !writes.operators.contains(&operator) => {
                writes.operators.push(operator)
            }
            Some(_) => {}
        }
        let place: Place =
            arguments.iter().map(|&term| Coordinate::of(self.program, body, term)).collect();
        let is_steady = !place.contains(&Coordinate::ANY);
        Footprint::from([(
            *function,
            Places { all: smallvec![place], is_steady, volume: Volume::ONE },
        )])
    }

    fn sequence(&mut self, body: &Body, whole: RuleId, parts: &[RuleId]) -> Footprint {
        let mut all =
            parts.iter().fold(Footprint::new(), |all, &part| either(all, self.rule(body, part)));
        let Locator { program, calls, .. } = self.locator;
        let has_arguments = all.keys().any(|&function| !program[function].parameters.is_empty());
        let sole = (has_arguments
            && calls.size_of(program, body, Part::Rule(whole), LARGEST_CLOSED) < LARGEST_CLOSED)
            .then(|| {
                let summary = Summary::of(program, calls, body, Part::Rule(whole));
                self.locator.sole_locations(self.current, body, whole, &summary)
            });
        for (&function, places) in &mut all {
            places.is_steady = false;
            let writes = self.writes(function);
            writes.is_in_sequence = true;
            writes.is_changed_in_place |=
                !sole.as_ref().is_some_and(|sole| sole.contains_key(&function));
        }
        all
    }

    fn both(&mut self, one: Footprint, other: Footprint) -> Footprint {
        merged(one, other, |function, own, other| {
            let is_apart = |a: &Place, b: &Place| a.iter().zip(b).any(|(a, b)| a.is_apart_from(*b));
            let are_apart = own.all.iter().all(|a| other.all.iter().all(|b| is_apart(a, b)));
            self.writes(function).may_meet |= !are_apart;
            own.is_steady &= other.is_steady;
            own.volume = own.volume.and(other.volume);
        })
    }

    fn for_all(
        &mut self,
        body: &Body,
        bindings: &Bindings,
        rule: RuleId,
        mut footprint: Footprint,
    ) -> Footprint {
        let mut spans: SmallVec<[(VariableId, Coordinate); 4]> = SmallVec::new();
        let mut free: SmallVec<[VariableId; 4]> = bindings.variables.iter().copied().collect();
        let mut counts: SmallVec<[Option<u64>; 4]> = SmallVec::new();
        for clause in &bindings.clauses {
            match clause {
                Clause::Member(Pattern::Bind(variable), domain)
                    if let Some(span) = Coordinate::span(self.program, body, *domain) =>
                {
                    spans.push((*variable, span));
                    counts.push(Some(span.count()));
                }
                Clause::Equal(variable, _) => free.retain(|own| own != variable),
                clause => counts.push(self.count(body, clause)),
            }
        }
        let count = counts.iter().flatten().fold(1, |all: u64, &count| all.saturating_mul(count));
        let runs = updated_in_runs(self.program, body, bindings, rule);
        for (&function, places) in &mut footprint {
            let writes = self.writes(function);
            writes.may_meet |= !free.iter().all(|&variable| places.reveal(variable));
            writes.is_in_loop = true;
            writes.is_in_unknown_loop |= counts.contains(&None);
            places.is_steady &= spans.len() == bindings.clauses.len();
            places.volume = places.volume.times(count);
            if runs.contains(&function) {
                writes.has_long_run |= counts.contains(&None) || count >= LONG_RUN;
            } else {
                let volume = places.volume.least();
                writes.least_scattered =
                    Some(writes.least_scattered.map_or(volume, |own| own.min(volume)));
            }
        }
        substituted(footprint, |own| {
            let span = spans.iter().find(|(variable, _)| *variable == own).map(|&(_, span)| span);
            bindings.variables.contains(&own).then_some(span.unwrap_or(Coordinate::ANY))
        })
    }

    /// The most bindings that `clause` makes of one.
    fn count(&self, body: &Body, clause: &Clause) -> Option<u64> {
        match clause {
            Clause::Test(_) | Clause::Equal(..) => Some(1),
            Clause::Member(_, domain) => match constant_of(self.program, body, *domain)? {
                Value::Set(set) => Some(set.len()),
                _ => None,
            },
            Clause::Locations { function, arguments, .. } => {
                let domains = self.program[*function].parameters.iter().zip(arguments);
                let mut free = domains.filter(|(_, argument)| matches!(argument, Pattern::Bind(_)));
                let count = free.try_fold(1, |all: u64, (of, _)| {
                    all.checked_mul(of.cardinality()?.try_into().ok()?)
                });
                count.filter(|&count| count <= u32::MAX.into())
            }
        }
    }
}

fn either(one: Footprint, other: Footprint) -> Footprint {
    let (small, large) = if one.len() < other.len() { (&one, &other) } else { (&other, &one) };
    let is_shared = |(function, own): &(&FunctionId, &Places)| {
        let are_points = own.all.iter().flatten().all(|coordinate| coordinate.is_point());
        own.is_steady
            && are_points
            && large.get(*function).is_some_and(|o| o.is_steady && o.all == own.all)
    };
    let steady: SmallVec<[FunctionId; 4]> =
        small.iter().filter(is_shared).map(|(&function, _)| function).collect();
    let mut in_both = HashSet::new();
    let mut all = merged(one, other, |function, own, other| {
        own.volume = own.volume.or(other.volume);
        in_both.insert(function);
    });
    for (function, places) in &mut all {
        places.is_steady = steady.contains(function);
        if !in_both.contains(function) {
            places.volume = places.volume.or_none();
        }
    }
    all
}

/// The union of two footprints. `combine` sees each function that both have, before its places merge.
fn merged(
    one: Footprint,
    other: Footprint,
    mut combine: impl FnMut(FunctionId, &mut Places, &Places),
) -> Footprint {
    let (small, mut large) = if one.len() < other.len() { (one, other) } else { (other, one) };
    for (function, places) in small {
        let Some(own) = large.get_mut(&function) else {
            large.insert(function, places);
            continue;
        };
        combine(function, own, &places);
        let new: SmallVec<[Place; 1]> =
            places.all.into_iter().filter(|place| !own.all.contains(place)).collect();
        own.all.extend(new);
        if own.all.len() > MOST_PLACES {
            own.blur();
        }
    }
    large
}

/// `footprint`, with each variable for which `value` has one replaced.
fn substituted(
    mut footprint: Footprint,
    value: impl Fn(VariableId) -> Option<Coordinate>,
) -> Footprint {
    for places in footprint.values_mut() {
        for coordinate in places.all.iter_mut().flatten() {
            if let Some(value) = coordinate.variable.and_then(&value) {
                *coordinate = coordinate.at(value);
                places.is_steady &= *coordinate != Coordinate::ANY;
            }
        }
    }
    footprint
}

impl Places {
    /// Whether different values of `variable` lead to different locations.
    fn reveal(&self, variable: VariableId) -> bool {
        self.all[0].iter().enumerate().any(|(axis, &first)| {
            first.variable == Some(variable)
                && first.is_point()
                && self.all.iter().all(|place| place[axis] == first)
        })
    }

    fn blur(&mut self) {
        self.all.truncate(1);
        self.all[0].fill(Coordinate::ANY);
        self.is_steady = false;
    }
}
