//! Where native code could hurt its host. These are the tests to run under valgrind.

use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{panic, thread};

use rasm::{Engine, FaultKind, Machine, Value};

fn on_the_jit(mut machine: Machine) -> Machine {
    machine.set_engine(Engine::Jit);
    machine
}

/// JIT frames have no unwind tables, so a panic that reached one would abort the process.
#[test]
fn a_panic_in_an_extern_stops_before_any_native_frame() {
    let source = r#"
        extern ask(Any): Int
        monitored mood: Int = 0
        controlled n: Int = 0
        controlled cell(0..40): Int = 0
        derived deep(k: Int, held): Int =
            if k = 0 then ask([mood, held]) else 1 + deep(k - 1, concat(held, "x")) endif
        rule main = n += 1  forall i in 0..40 do cell(i) := n + deep(i, "") enddo"#;
    struct NoMessage;
    let ask = |arguments: &[Value]| match &arguments[0] {
        Value::List(list) if list.get(1) != Some(&Value::from("x".repeat(30))) => Ok(Value::Int(1)),
        Value::List(list) if list.get(0) == Some(&Value::Int(1)) => panic!("at the bottom"),
        Value::List(list) if list.get(0) == Some(&Value::Int(2)) => panic::panic_any(NoMessage),
        _ => Ok(Value::Int(1)),
    };
    let mut machine = on_the_jit(Machine::builder().function("ask", ask).source(source).unwrap());
    for mood in [1, 2, 1] {
        machine.step().unwrap();
        machine.set("mood", &[], mood).unwrap();
        let before: Vec<_> = machine.entries().collect();
        assert_eq!(machine.run(3).unwrap_err().kind(), FaultKind::Host);
        assert_eq!(machine.entries().collect::<Vec<_>>(), before);
        machine.set("mood", &[], 0).unwrap();
    }
    assert_eq!(machine.eval("cell(39)").unwrap(), Value::Int(42));
    assert_eq!((machine.stats().jit_steps, machine.stats().interpreted_steps), (3, 0));
}

#[test]
fn a_panic_in_the_hook_undoes_what_native_code_wrote() {
    let source = "
        controlled n: Int = 0
        controlled cell(0..40): Int = 0
        derived gain: Int = 1
        rule main =
            n += 1
            forall i in 0..40 do cell(i) := cell(i) + gain enddo
            if n = 2 then @gain := drop(10) endif";
    let mut machine = on_the_jit(Machine::from_source(source).unwrap());
    machine.on_rewrite(|_| panic!("confused"));
    assert_eq!(machine.run(5).unwrap_err().kind(), FaultKind::Host);
    assert_eq!(machine.eval("(n, cell(7), gain)").unwrap().to_string(), "(2, 2, 1)");
    machine.on_rewrite(|_| Ok(()));
    machine.run(2).unwrap();
    assert_eq!(machine.eval("(n, cell(7), gain)").unwrap().to_string(), "(4, 13, 10)");
    assert_eq!((machine.stats().jit_steps, machine.stats().interpreted_steps), (4, 0));
}

/// One machine is held in the middle of a step, with native frames on its stack, while its clone
/// compiles so many programs that it evicts the code they shared, and is then dropped.
#[test]
fn code_that_is_evicted_stays_until_nobody_runs_it() {
    static IS_HELD: AtomicBool = AtomicBool::new(false);
    static MEETING: Barrier = Barrier::new(2);
    let source = "
        extern pause(Int): Int
        monitored churns: Bool = false
        controlled n: Int = 0
        controlled y: Int = 0
        derived law(x: Int): Int = if x = 0 then pause(n) else 1 + law(x - 1) endif
        const grown(shape: Int): Tree =
            if shape = 0 then drop(x)
            elseif shape mod 2 = 0 then drop($(grown(shape div 2)) + x)
            else drop($(grown(shape div 2)) - x)
            endif
        rule main =
            n += 1
            if churns then @law := grown(n) endif
            if n != 1 or not churns then y := law(5) endif";
    let pause = |arguments: &[Value]| {
        if IS_HELD.swap(false, Ordering::SeqCst) {
            (0..2).for_each(|_| _ = MEETING.wait());
        }
        Ok(arguments[0].clone())
    };
    let mut runner =
        on_the_jit(Machine::builder().function("pause", pause).source(source).unwrap());
    runner.step().unwrap();
    let mut churner = runner.clone();
    churner.set("churns", &[], true).unwrap();
    IS_HELD.store(true, Ordering::SeqCst);
    let compilations = thread::scope(|scope| {
        scope.spawn(|| runner.run(3).unwrap());
        MEETING.wait();
        let compilations = churner.run(600).map(|()| churner.stats().compilations);
        drop(churner);
        MEETING.wait();
        compilations.unwrap()
    });
    assert!(compilations > 500, "{compilations}");
    assert_eq!(runner.eval("y").unwrap(), Value::Int(8));
    assert_eq!(runner.stats().jit_steps, 4);
}
