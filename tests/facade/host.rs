//! A machine in its host: `extern`s, seeds, threads, interrupts and events.

use std::sync::mpsc;
use std::thread;

use rasm::{Error, ErrorKind, Fault, FaultKind, FromValue, Handle, Machine, Revision, Value};

use crate::support::{assert_error, assert_fault, fingerprint, machine, shown};

const ASKER: &str = "
    extern ask(Int): Int
    monitored question: Int = 0
    controlled answer: Int = 0
    rule main = answer := ask(question)";

#[test]
fn an_extern_may_hold_state() {
    let (asked, questions) = mpsc::channel();
    let mut cache = std::collections::HashMap::new();
    let square = move |arguments: &[Value]| {
        let number = i64::from_value(&arguments[0])?;
        let square = cache.entry(number).or_insert_with(|| {
            asked.send(number).unwrap();
            number * number
        });
        Ok(Value::Int(*square))
    };
    let mut asker = Machine::builder().function("ask", square).source(ASKER).unwrap();
    asker.set("question", &[], 5).unwrap();
    asker.run(3).unwrap();
    assert_eq!(shown(&mut asker, "answer"), "25");
    assert_eq!(questions.try_iter().collect::<Vec<_>>(), [5]);
}

#[test]
fn an_extern_that_nobody_supplied_is_named() {
    assert_error(Machine::from_source(ASKER), ErrorKind::Rejected, "the extern `ask`");
}

#[test]
fn an_extern_that_misbehaves_is_a_fault() {
    let ask = |arguments: &[Value]| match i64::from_value(&arguments[0])? {
        1 => Err("no line".into()),
        2 => panic!("lost"),
        3 => Ok("three".into()),
        _ => Ok(42.into()),
    };
    let mut asker = Machine::builder().function("ask", ask).source(ASKER).unwrap();
    let faults = [
        (1, FaultKind::Host, "`ask(1)` failed: no line"),
        (2, FaultKind::Host, "`ask(2)` panicked: lost"),
        (3, FaultKind::Type, "must be of type Int"),
    ];
    for (question, kind, words) in faults {
        asker.set("question", &[], question).unwrap();
        assert_fault(asker.step(), kind, words);
    }
    asker.set("question", &[], 4).unwrap();
    asker.step().unwrap();
    assert_eq!((asker.steps(), shown(&mut asker, "answer")), (1, "42".into()));
}

#[test]
fn a_seed_repeats_its_choices() {
    let dice = machine("controlled n = 0  rule main = choose x in 0..1000 do n := x endchoose");
    let throw = |seed| {
        let mut dice = dice.clone();
        dice.set_seed(seed);
        dice.step().unwrap();
        shown(&mut dice, "n")
    };
    assert_eq!(throw(7), throw(7));
    assert_ne!(throw(7), throw(8));
}

#[test]
fn clones_go_their_own_ways_in_tokio_tasks() {
    fn crosses_threads<T: Send + Clone + 'static>() {}
    fn is_shared<T: Send + Sync + Clone + 'static>() {}
    crosses_threads::<Machine>();
    is_shared::<(Value, Error, Fault, Handle, Revision)>();

    let counter = machine(
        "controlled n: Int = 0
         derived by: Int = 1
         rule main = n += by  @by := drop($(by + 1))",
    );
    let count = |mut counter: Machine, steps| async move {
        for _ in 0..steps {
            counter.step().unwrap();
            tokio::task::yield_now().await;
        }
        shown(&mut counter, "n")
    };
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(2).build().unwrap();
    let tasks = [1, 10, 100].map(|steps| runtime.spawn(count(counter.clone(), steps)));
    assert_eq!(tasks.map(|task| runtime.block_on(task).unwrap()), ["1", "55", "5050"]);
}

#[test]
fn another_thread_interrupts_a_step_without_a_trace() {
    let source = "
        extern started(Int): Bool
        monitored rounds: Int = 1000000000000
        controlled found = false
        controlled name
        controlled drawn
        rule main =
            import x do name := x
            choose x in 0..1000 do drawn := x endchoose
            found := started(rounds) and exists i in 0..rounds with i * drawn = -1";
    let (started, has_started) = mpsc::channel();
    let signal = move |_: &[Value]| Ok(started.send(()).is_ok().into());
    let mut limits = rasm::Limits::default();
    limits.work = u64::MAX;
    let builder = Machine::builder().limits(limits).function("started", signal);
    let mut searcher = builder.source(source).unwrap();
    let (mut untouched, interrupter) = (searcher.clone(), searcher.interrupter());
    let watchdog = thread::spawn(move || {
        has_started.recv().unwrap();
        interrupter.interrupt();
        has_started
    });
    assert!(assert_fault(searcher.step(), FaultKind::Limit, "interrupted").is_interrupt());
    let _listening = watchdog.join().unwrap();
    for machine in [&mut searcher, &mut untouched] {
        machine.set("rounds", &[], 3).unwrap();
        machine.step().unwrap();
    }
    assert_eq!(fingerprint(&searcher), fingerprint(&untouched));
}

#[test]
fn an_interrupt_waits_for_one_step_of_one_machine() {
    let mut counter = machine("controlled n: Int = 0  rule main = n += 1");
    let interrupter = counter.interrupter();
    interrupter.interrupt();
    counter.clone().step().unwrap();
    assert_fault(counter.run(5), FaultKind::Limit, "interrupted");
    counter.step().unwrap();
    interrupter.interrupt();
    interrupter.withdraw();
    counter.step().unwrap();
    assert_eq!(shown(&mut counter, "n"), "2");
}
