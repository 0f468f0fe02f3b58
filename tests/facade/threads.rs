//! Machines among the host's threads, and within each other's steps.

use std::sync::{Arc, Barrier, Mutex, OnceLock, mpsc};
use std::thread;

use rasm::{Engine, Fault, FaultKind, Machine, Value};
use rayon::prelude::*;

use crate::support::{assert_fault, machine, shown};

fn parallel(cells: u32, term: &str) -> Machine {
    let mut machine = machine(&format!(
        "controlled cell(0..{cells}): Float = 1.0
         rule main = forall i in 0..{cells} do cell(i) := {term} enddo"
    ));
    machine.set_engine(Engine::Jit);
    machine.set_threads(2);
    machine
}

#[test]
fn a_machine_behind_a_mutex_steps_within_the_hosts_rayon_pool() {
    let shared = Mutex::new(parallel(300_000, "sqrt(cell(i) * cell(i)) + 1.0"));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    pool.install(|| (0..16).into_par_iter().for_each(|_| shared.lock().unwrap().step().unwrap()));
    assert_eq!(shown(&mut shared.into_inner().unwrap(), "cell(7)"), "17.0");
}

#[test]
fn a_step_does_not_wait_for_helpers_that_another_machine_has() {
    let mut endless = parallel(300_000, "sum([sin(cell(i) + float(j)) for j in 0..10000000])");
    let mut limits = endless.limits();
    limits.work = u64::MAX;
    endless.set_limits(limits);
    let interrupter = endless.interrupter();
    let mut brief = parallel(300_000, "sqrt(cell(i) * cell(i)) + 1.0");
    thread::scope(|scope| {
        let other = scope.spawn(|| endless.step());
        brief.run(20).unwrap();
        interrupter.interrupt();
        assert!(other.join().unwrap().is_err_and(|fault| fault.is_interrupt()));
    });
    assert_eq!(shown(&mut brief, "cell(7)"), "21.0");
}

const LOOKING_AHEAD: &str = "
    extern ahead(depth: Int): Int
    monitored depth: Int = 0
    controlled seen: Int = 0
    rule main = seen := ahead(depth) + 1";

/// Steps a clone of the machine in `original`, unless the depth is 0.
fn look_ahead(
    original: &OnceLock<Mutex<Machine>>,
    depth: &Value,
) -> Result<Value, rasm::HostError> {
    let Value::Int(depth @ 1..) = *depth else { return Ok(0.into()) };
    let mut clone = original.get().unwrap().lock().unwrap().clone();
    clone.set("depth", &[], depth - 1)?;
    clone.step().map_err(|fault| fault.message().to_owned())?;
    Ok(clone.get("seen", &[])?)
}

fn step_at_depth(
    mut machine: Machine,
    original: &OnceLock<Mutex<Machine>>,
    depth: i64,
) -> Result<String, Fault> {
    original.get_or_init(|| Mutex::new(machine.clone()));
    machine.set("depth", &[], depth).unwrap();
    machine.step().map(|()| shown(&mut machine, "seen"))
}

#[test]
fn a_sync_function_may_step_a_clone_but_not_without_end() {
    static ORIGINAL: OnceLock<Mutex<Machine>> = OnceLock::new();
    let builder = Machine::builder().sync_function("ahead", |all| look_ahead(&ORIGINAL, &all[0]));
    let machine = builder.source(LOOKING_AHEAD).unwrap();
    assert_eq!(step_at_depth(machine.clone(), &ORIGINAL, 3).unwrap(), "4");
    assert_fault(step_at_depth(machine, &ORIGINAL, i64::MAX), FaultKind::Host, "ahead");
}

#[test]
fn a_mutable_function_that_comes_back_to_itself_is_a_fault() {
    static ORIGINAL: OnceLock<Mutex<Machine>> = OnceLock::new();
    let builder = Machine::builder().function("ahead", |all| look_ahead(&ORIGINAL, &all[0]));
    let machine = builder.source(LOOKING_AHEAD).unwrap();
    assert_fault(step_at_depth(machine.clone(), &ORIGINAL, 1), FaultKind::Host, "sync_function");
    assert_eq!(step_at_depth(machine, &ORIGINAL, 0).unwrap(), "1");
}

#[test]
fn clones_are_in_a_sync_function_at_the_same_time() {
    let meeting = Barrier::new(2);
    let meet = move |_: &[Value]| Ok(i64::from(meeting.wait().is_leader()).into());
    let mut machine =
        Machine::builder().sync_function("ahead", meet).source(LOOKING_AHEAD).unwrap();
    let mut clone = machine.clone();
    thread::scope(|scope| {
        scope.spawn(|| clone.step().unwrap());
        machine.step().unwrap();
    });
    let mut seen = [shown(&mut machine, "seen"), shown(&mut clone, "seen")];
    seen.sort();
    assert_eq!(seen, ["1", "2"]);
}

#[test]
fn a_hook_may_step_a_clone_only_if_it_is_sync() {
    for is_sync in [false, true] {
        let mut outer = machine("derived law = 1  rule main = @law := drop(2)");
        let spare = Arc::new(Mutex::new(None::<Machine>));
        let (sender, outcomes) = mpsc::channel();
        let own = spare.clone();
        let hook = move |_: &rasm::Rewrite<'_>| {
            let clone = own.lock().unwrap().take();
            clone.into_iter().for_each(|mut clone| sender.send(clone.step()).unwrap());
            Ok(())
        };
        if is_sync {
            outer.on_rewrite_sync(hook)
        } else {
            outer.on_rewrite(hook)
        }
        *spare.lock().unwrap() = Some(outer.clone());
        outer.step().unwrap();
        match outcomes.try_recv().unwrap() {
            inner if is_sync => inner.unwrap(),
            inner => _ = assert_fault(inner, FaultKind::Host, "on_rewrite_sync"),
        }
    }
}

#[test]
fn the_slices_of_a_loop_cover_each_cell_once() {
    // The lengths are around the least whose slices are aligned, and no multiples of a vector.
    for cells in [519, 521, 1031] {
        let mut machine = parallel(cells, "cell(i) + sum(sqrt(cell(j) * cell(j)) for j in 0..500)");
        machine.step().unwrap();
        let updated = format!("size([i for i in 0..{cells} with cell(i) = 501.0])");
        assert_eq!(shown(&mut machine, &updated), cells.to_string());
    }
}
