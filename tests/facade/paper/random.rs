//! Random machines over three atoms, which their rules can only compare for equality.

use rasm::{Engine, Machine};

pub fn machine(source: &str) -> Machine {
    let mut machine = Machine::from_source(source).unwrap_or_else(|e| panic!("{e}\n{source}"));
    machine.set_engine(Engine::Interpret);
    machine
}

const ATOMS: [&str; 3] = ["#_p", "#_q", "#_r"];

const DECLARATIONS: &str = "
    controlled a  controlled b  controlled next(Any) = #_p  controlled marked(Any) = false
    controlled queue  controlled k = 1  controlled tally(Any) = 0
    derived favourite = next(a)
    rule link(x, y) = if x != b then next(x) := y endif";

pub struct Generator {
    state: u64,
    chooses: bool,
    /// The variables in scope. Few names are used, so that they often hide each other.
    variables: Vec<&'static str>,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self { state: seed, chooses: false, variables: Vec::new() }
    }

    /// `choose` draws by position, so it can tell the order of the atoms.
    pub fn choosing(self, chooses: bool) -> Self {
        Self { chooses, ..self }
    }

    /// A machine, with a random initial state.
    pub fn source(&mut self) -> String {
        let (a, b) = (self.pick(&ATOMS), self.pick(&ATOMS));
        let changes: Vec<String> = (0..8).map(|_| self.change()).collect();
        let init = format!("seq a := {a}  b := {b}  queue := [] {} endseq", changes.join("  "));
        let import = self.pick(&["", "", "import x do tally(x) += k"]);
        format!("{DECLARATIONS}\nrule init = {init}\nrule main = {}  {import}", self.rule(3))
    }

    /// An assignment to a location that no shared update goes to.
    pub fn change(&mut self) -> String {
        let mut atoms = [(); 3].map(|()| self.pick(&ATOMS));
        if self.chooses {
            // A witness tells the candidates of a `choose`, but not the order that it draws by.
            atoms.sort_unstable();
        }
        let [x, y, z] = atoms;
        match self.below(7) {
            0 => format!("{} := {x}", self.pick(&["a", "b"])),
            1 | 2 => format!("next({x}) := {y}"),
            3 | 4 => format!("marked({x}) := {}", self.below(3) > 0),
            5 => format!("queue := [{x}, {y}, {z}]"),
            _ => format!("k := {}", self.below(3)),
        }
    }

    fn rule(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.update() };
        match self.below(8) {
            0 => format!("par {}  {} endpar", self.rule(depth), self.rule(depth)),
            1 => format!("seq {}  {} endseq", self.rule(depth), self.rule(depth)),
            2 | 3 => {
                let guard = self.test();
                format!("if {guard} then {} else {} endif", self.rule(depth), self.rule(depth))
            }
            4 => {
                let (value, x) = (self.atom(), self.pick(&["x", "y"]));
                format!("let {x} = {value} in {}", self.under(x, |this| this.rule(depth)))
            }
            5 if self.chooses => {
                let (bindings, rule) = self.bound_rule(depth);
                format!("choose {bindings} do {rule} ifnone {} endchoose", self.rule(depth))
            }
            5 | 6 => {
                let (bindings, rule) = self.bound_rule(depth);
                format!("forall {bindings} do {rule} enddo")
            }
            _ => self.update(),
        }
    }

    fn bound_rule(&mut self, depth: u32) -> (String, String) {
        let x = self.pick(&["x", "y", "b"]);
        let generator =
            self.pick(&["X in queue", "marked(X)", "X in {#_p, #_q, #_r}"]).replace('X', x);
        self.under(x, |this| {
            (format!("{x} with {generator} and {}", this.test()), this.rule(depth))
        })
    }

    fn update(&mut self) -> String {
        match self.below(7) {
            0 => format!("a := {}", self.atom()),
            1 => format!("next({}) := {}", self.atom(), self.atom()),
            2 => format!("marked({}) := {}", self.atom(), self.test()),
            3 => format!("link({}, {})", self.atom(), self.atom()),
            4 => format!("@favourite := drop(next($({})))", self.atom()),
            _ => format!("tally({}) += k", self.atom()),
        }
    }

    fn test(&mut self) -> String {
        match self.below(5) {
            0 => format!("marked({})", self.atom()),
            1 => format!("{} in queue", self.atom()),
            2 => format!("(exists z with marked(z) and next(z) = {})", self.atom()),
            3 => format!("{} = {}", self.atom(), self.atom()),
            _ => format!("{} != {}", self.atom(), self.atom()),
        }
    }

    fn atom(&mut self) -> String {
        match self.below(6) {
            0 => format!("next({})", self.atom()),
            1 => self.pick(&ATOMS).into(),
            2..5 if !self.variables.is_empty() => self.pick(&self.variables.clone()).into(),
            _ => self.pick(&["a", "b", "favourite"]).into(),
        }
    }

    fn under<T>(&mut self, variable: &'static str, make: impl FnOnce(&mut Self) -> T) -> T {
        self.variables.push(variable);
        let made = make(self);
        self.variables.pop();
        made
    }

    fn pick(&mut self, items: &[&'static str]) -> &'static str {
        items[self.below(items.len())]
    }

    /// A linear congruential generator, by its high bits.
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (self.state >> 33) as usize % bound
    }
}
