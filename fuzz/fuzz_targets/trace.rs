//! Any bytes as a trace, read and replayed as `rasm replay` does.

#![no_main]

use std::hint::black_box;

use rasm_cli::Problem;
use rasm_cli::trace::{Rewrites, Step, Trace, first_difference};
use rasm_fuzz::limits;
use rasm_fuzz::seal::resealed;
use rasm_runtime::Engine;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(problem) = replay(&resealed(bytes)) {
        black_box(problem.within("fuzz.jsonl"));
    }
});

fn replay(bytes: &[u8]) -> Result<(), Problem> {
    let (mut trace, origin) = Trace::open(bytes, |_| limits())?;
    let mut machine = origin.machine;
    machine.set_engine(Engine::Interpret);
    while let Some(recorded) = trace.next_step()? {
        recorded.inputs.iter().for_each(|input| _ = input.apply(&mut machine));
        let (replayed, _) = Step::take(&mut machine, Vec::new());
        for rewrites in [Rewrites::Program, Rewrites::Definitions] {
            black_box(first_difference(&recorded, &replayed, rewrites));
        }
    }
    Ok(())
}
