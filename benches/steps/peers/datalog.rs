//! `closure.rasm` in ascent.

use ascent::ascent;
use rasm_benches::CLOSURE;

use crate::contender::Contender;
use crate::plain;

ascent! {
    struct Program;
    relation edge(i64, i64);
    relation reach(i64, i64);
    reach(x, y) <-- edge(x, y);
    reach(x, z) <-- reach(x, y), edge(y, z);
}

/// Ascent has no steps, so it does all its rounds in the workload's last one. Unlike the others, it
/// is thus also timed for indexing the edges and for the first round, which finds 4% of the pairs.
pub struct Closure {
    program: Program,
    steps: u64,
}

impl Closure {
    pub fn new() -> Self {
        let mut program = Program::default();
        program.edge.extend(plain::Closure::edges());
        Self { program, steps: 0 }
    }
}

impl Contender for Closure {
    fn run(&mut self, steps: u64) {
        self.steps += steps;
        if self.steps == CLOSURE.steps() {
            self.program.run();
        }
    }

    fn checksum(&mut self) -> i64 {
        self.program.reach.iter().map(|(x, y)| (x + 3 * y) % 1000).sum()
    }
}
