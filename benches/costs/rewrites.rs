//! What a rewrite costs on `Engine::Jit`.

use std::time::Duration;

use rasm::Machine;

use crate::Outcome;
use crate::measure::{median, megabytes, on_jit, resident, time_steps, with_heap};
use crate::programs::{
    guarded_update, guarded_updates, request_rewrite, signed_sum, with_control, with_rules,
    withdraw_request,
};

/// The time from the rewriting step to native code, against Cranelift's share of it.
pub fn to_native_code() -> Outcome {
    const UPDATES: usize = 25;
    const REWRITES: usize = 200;
    let mut machine = on_jit(&with_control(UPDATES, &guarded_updates(UPDATES, 0)))?;
    machine.step()?;
    let (mut whole, mut planning, mut cranelift) = (Vec::new(), Vec::new(), Vec::new());
    for shape in 1..=REWRITES {
        let before = machine.compile_times();
        whole.push(time_rewrite(&mut machine, &guarded_updates(UPDATES, shape))?);
        let after = machine.compile_times();
        planning.push(after.0 - before.0);
        cranelift.push(after.1 - before.1);
    }
    let [whole, planning, cranelift] = [whole, planning, cranelift].map(|mut all| median(&mut all));
    println!("  a controller of {UPDATES} updates, median of {REWRITES} rewrites");
    println!("  to native code {whole:.1?}: planning {planning:.1?}, Cranelift {cranelift:.1?}");
    println!("  {:.2} times Cranelift's own time", whole.div_duration_f64(cranelift));
    Ok(())
}

/// The rewrite of one named rule, against the compilation of them all.
pub fn one_rule_of_many() -> Outcome {
    const RULES: usize = 1000;
    const REWRITES: usize = 15;
    let mut machine = on_jit(&with_rules(RULES))?;
    let all = time_steps(&mut machine, 1)?;
    let rewrite = |shape| time_rewrite(&mut machine, &guarded_update(0, RULES, shape));
    let one = median(&mut (1..=REWRITES).map(rewrite).collect::<Outcome<Vec<_>>>()?);
    println!("  compiling {RULES} rules {all:.1?}; rewriting one {one:.1?}, median of {REWRITES}");
    println!("  {:.1}% of compiling them all", 100.0 * one.div_duration_f64(all));
    Ok(())
}

/// Memory after each tenth of many compilations. The first tenth fills the code cache.
pub fn memory_over_compilations() -> Outcome {
    const TENTH: usize = 10_000;
    const VARIABLES: usize = 17;
    let mut machine = on_jit(&with_control(VARIABLES, "skip"))?;
    let (mut heap, mut residents) = (0.0, Vec::new());
    for tenth in 0..10 {
        let ((), growth) = with_heap(|| {
            (tenth * TENTH..(tenth + 1) * TENTH).try_for_each(|shape| {
                request_rewrite(&mut machine, &signed_sum(VARIABLES, shape))?;
                Ok(machine.step()?)
            })
        })?;
        heap += growth.kept;
        residents.push(resident()?);
        println!(
            "  {:>6} compilations: resident {}, heap grown by {}",
            machine.stats().compilations,
            megabytes(residents[tenth]),
            megabytes(heap),
        );
    }
    println!(
        "  {:.2} times the resident memory after the first tenth",
        residents[9] / residents[0]
    );
    Ok(())
}

/// The time of the step that installs `rules`, and of the first step that runs them.
fn time_rewrite(machine: &mut Machine, rules: &str) -> Outcome<Duration> {
    request_rewrite(machine, rules)?;
    let before = machine.stats();
    let rewriting = time_steps(machine, 1)?;
    withdraw_request(machine)?;
    let compiling = time_steps(machine, 1)?;
    let after = machine.stats();
    if (after.rewrites, after.compilations) != (before.rewrites + 1, before.compilations + 1) {
        return Err(format!("not one rewrite and one compilation, from {before} to {after}").into());
    }
    Ok(rewriting + compiling)
}
