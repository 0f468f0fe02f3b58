//! A machine in the child of a `fork`. This is a program of its own, so that no other test runs
//! while it forks.

#![cfg(all(unix, feature = "jit"))]

use std::io::{self, Read, Write};
use std::process;

use fork::Fork;
use rasm::{Engine, Machine};

#[test]
fn a_child_steps_without_the_threads_of_its_parent() {
    let mut machine = Machine::from_source(
        "controlled cell(i: 0..1000000): Float = 1.0
         controlled n: Int = 0
         derived gain: Float = 1.0
         rule main =
             forall i in 0..1000000 do cell(i) := sqrt(cell(i) * cell(i)) + gain enddo
             n += 1
             if n = 3 then @gain := drop(2.0) endif",
    )
    .unwrap();
    machine.set_engine(Engine::Jit);
    machine.set_threads(2);
    machine.run(3).unwrap();
    let (mut reader, mut writer) = io::pipe().unwrap();
    if let Fork::Child = fork::fork().unwrap() {
        let outcome = machine.run(3).map(|()| machine.eval("cell(999999)"));
        _ = write!(writer, "{outcome:?}");
        process::exit(0);
    }
    drop(writer);
    let mut said = String::new();
    reader.read_to_string(&mut said).unwrap();
    assert_eq!(said, "Ok(Ok(9.0))");
}
