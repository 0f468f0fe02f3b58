//! The call graph: which functions recurse, and how large each is with its calls expanded.

use hashbrown::HashSet;
use rasm_semantics::{
    Body, FunctionId, Operator, Part, Program, Role, RuleForm, RuleId, TermForm, TermId,
};
use rasm_syntax::deeper;

/// The sizes of a program's functions, in terms and rules.
pub(crate) struct Calls(Vec<Callee>);

#[derive(Clone, Copy, Default)]
struct Callee {
    progress: Progress,
    /// Every cycle of calls has one function with this flag, unless it is a tail call.
    closes_cycle: bool,
    /// Whether it calls itself in tail position, which becomes a loop.
    has_tail_calls: bool,
    /// Whether it has other calls of anything that has a body.
    calls_others: bool,
    size: u64,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Progress {
    #[default]
    Unseen,
    Open,
    Done,
}

/// The most terms and rules of a rule that lies in one routine with all the rules that it calls.
pub(crate) const LARGEST_CLOSED: u64 = 1500;
/// The largest derived or static function that is inlined.
const LARGEST_INLINED_TERM: u64 = 300;

impl Calls {
    pub(crate) fn of(program: &Program) -> Self {
        let mut calls = Self(vec![Callee::default(); program.functions.len()]);
        calls.visit(program, FunctionId::MAIN);
        program.iter().for_each(|(function, _)| calls.visit(program, function));
        calls
    }

    fn visit(&mut self, program: &Program, function: FunctionId) {
        let Some(body) = program[function].body() else { return };
        match self.0[function.index()].progress {
            Progress::Done => return,
            Progress::Open => return self.0[function.index()].closes_cycle = true,
            Progress::Unseen => self.0[function.index()].progress = Progress::Open,
        }
        let mut size = (body.terms.len() + body.rules.len()) as u64;
        let tail_calls = tail_calls(function, body);
        self.0[function.index()].has_tail_calls = !tail_calls.is_empty();
        for (_, callee) in calls(body).filter(|(part, _)| !tail_calls.contains(part)) {
            self.0[function.index()].calls_others |= program[callee].body().is_some();
            deeper(|| self.visit(program, callee));
            size = size.saturating_add(self.share(program, callee));
        }
        self.0[function.index()] =
            Callee { progress: Progress::Done, size, ..self.0[function.index()] };
    }

    /// What a call adds to its caller. A recursive rule has no end.
    fn share(&self, program: &Program, callee: FunctionId) -> u64 {
        match program[callee].role {
            Role::Rule(_) => self.size(callee),
            _ if self.is_small_term(callee) => self.size(callee),
            _ => 0,
        }
    }

    /// The size of `function` with every rule and every small function that it calls expanded.
    pub(crate) fn size(&self, function: FunctionId) -> u64 {
        let Callee { closes_cycle, size, .. } = self.0[function.index()];
        if closes_cycle { u64::MAX } else { size }
    }

    /// Likewise for a part of a body, or anything from `most` up if it is as large as that.
    pub(crate) fn size_of(&self, program: &Program, body: &Body, whole: Part, most: u64) -> u64 {
        let sizes = body.parts(whole).take(most as usize).map(|part| match callee(body, part) {
            Some(callee) => self.share(program, callee).saturating_add(1),
            None => 1,
        });
        sizes.fold(0, u64::saturating_add)
    }

    pub(crate) fn is_small_term(&self, function: FunctionId) -> bool {
        self.size(function) <= LARGEST_INLINED_TERM
    }

    pub(crate) fn has_tail_calls(&self, function: FunctionId) -> bool {
        self.0[function.index()].has_tail_calls
    }

    pub(crate) fn calls_others(&self, function: FunctionId) -> bool {
        self.0[function.index()].calls_others
    }

    pub(crate) fn closes_cycle(&self, function: FunctionId) -> bool {
        self.0[function.index()].closes_cycle
    }
}

/// The function that each call in `body` names.
pub(super) fn callees(body: &Body) -> impl Iterator<Item = FunctionId> {
    calls(body).map(|(_, callee)| callee)
}

/// The calls of `function` whose value is that of its own `body`.
fn tail_calls(function: FunctionId, body: &Body) -> HashSet<Part> {
    let mut found = HashSet::new();
    let mut waiting = if let Part::Term(root) = body.root { vec![root] } else { Vec::new() };
    while let Some(term) = waiting.pop() {
        match body[term].form {
            TermForm::If(_, then, otherwise) => waiting.extend([then, otherwise]),
            TermForm::Let(_, _, within) => waiting.push(within),
            TermForm::Call(callee, _) if callee == function => _ = found.insert(Part::Term(term)),
            _ => {}
        }
    }
    found
}

fn calls(body: &Body) -> impl Iterator<Item = (Part, FunctionId)> {
    let terms = (0..body.terms.len()).map(TermId::new).map(Part::Term);
    let rules = (0..body.rules.len()).map(RuleId::new).map(Part::Rule);
    terms.chain(rules).filter_map(|part| Some((part, callee(body, part)?)))
}

/// The function that `part` itself calls.
pub(super) fn callee(body: &Body, part: Part) -> Option<FunctionId> {
    match part {
        Part::Term(term) => match body[term].form {
            TermForm::Call(function, _) => Some(function),
            _ => None,
        },
        Part::Rule(rule) => match body[rule].form {
            RuleForm::Call(function, _) | RuleForm::Partial(_, Operator::Declared(function), _) => {
                Some(function)
            }
            _ => None,
        },
    }
}
