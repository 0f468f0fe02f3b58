//! Any bytes as a snapshot: read, resumed, saved again and run.

#![no_main]

use std::hint::black_box;

use rasm_fuzz::seal::resealed;
use rasm_fuzz::{builder, exercise};
use rasm_runtime::Snapshot;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Snapshot::from_bytes(&resealed(bytes)).and_then(|snapshot| builder().resume(&snapshot)) {
        Ok(mut machine) => {
            let saved = Snapshot::from_bytes(&machine.snapshot().to_bytes());
            let again = saved.and_then(|saved| builder().resume(&saved)).expect("it was resumed");
            assert!(again.pgm() == machine.pgm() && again.entries().eq(machine.entries()));
            exercise(&mut machine, 2);
        }
        Err(error) => _ = black_box(error.render(false)),
    }
});
