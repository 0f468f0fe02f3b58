//! The `tracing` events.

use std::fmt::{Debug, Write};
use std::sync::mpsc::{self, Sender};

use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

use crate::support::machine;

#[test]
fn rewrites_and_faults_are_events() {
    let mut tuner = machine(
        "machine Tuner  derived gain = 1  invariant safe: gain < 3
         rule main = @gain := drop($(gain + 1))",
    );
    tuner.set_engine(rasm::Engine::Interpret);
    let (lines, log) = mpsc::channel();
    // With one subscriber alone, `tracing` lets the threads of other tests turn an event off.
    let _second = tracing::Dispatch::new(Log(lines.clone()));
    tracing::subscriber::with_default(Log(lines), || tuner.run(2).unwrap_err());
    let expected = [
        "INFO rasm: message=rewrite machine=\"Tuner\" step=1",
        "WARN rasm: message=fault kind=invariant step=2 cause=\"the invariant `safe` does not hold\"",
    ];
    assert_eq!(log.try_iter().collect::<Vec<_>>(), expected);
}

struct Log(Sender<String>);

impl Subscriber for Log {
    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn event(&self, event: &Event<'_>) {
        let mut line = format!("{} {}:", event.metadata().level(), event.metadata().target());
        event.record(&mut |field: &Field, value: &dyn Debug| {
            write!(line, " {field}={value:?}").unwrap();
        });
        self.0.send(line).unwrap();
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}
