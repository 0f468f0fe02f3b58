//! A host that runs for as long as it is let: a real-time loop with an input, a veto on rewrites, a
//! snapshot on exit and a resume on start.
//!
//! ```text
//! cargo run --example control_loop -- SNAPSHOT [TICKS]
//! ```
//!
//! Ctrl-C ends it, and the next run goes on from there.

use std::error::Error;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use rasm::{FaultKind, Snapshot, rasm};

rasm! {
    machine Boiler

    /// Of the water, in °C.
    monitored temperature: Float = 20.0
    /// Whether the machine may try to improve its law.
    monitored tuning: Bool = true
    controlled power: Float = 0.0
    controlled cold_ticks: Int = 0

    derived law(error: Float): Float = 0.5 * error

    invariant safe: 0.0 <= power and power <= 100.0

    rule main =
        power := max(0.0, min(100.0, law(60.0 - temperature)))
        if tuning and cold_ticks >= 40 then
            cold_ticks := 0
            @law := drop($(subtree(@law)) + 2.0 * error)
        elseif temperature < 59.0 then
            cold_ticks += 1
        endif
}

const TICK: Duration = Duration::from_millis(10);
/// The nodes that the program may gain before a person should look at it.
const GROWTH: usize = 20;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let path = PathBuf::from(arguments.next().ok_or("usage: control_loop SNAPSHOT [TICKS]")?);
    let ticks = arguments.next().map_or(Ok(u64::MAX), |ticks| ticks.parse())?;

    let mut boiler = Boiler::new()?;
    guard_rewrites(&mut boiler)?;
    if path.try_exists()? {
        boiler.restore(&Snapshot::load(&path)?)?;
        println!("resumed after step {}", boiler.steps());
    }

    let (stop, stopped) = mpsc::channel();
    ctrlc::set_handler(move || _ = stop.send(()))?;
    let mut due = Instant::now();
    for _ in 0..ticks {
        tick(&mut boiler);
        due += TICK;
        let pause = due.saturating_duration_since(Instant::now());
        if stopped.recv_timeout(pause) != Err(RecvTimeoutError::Timeout) {
            break;
        }
    }

    boiler.snapshot().save(&path)?;
    println!("saved after step {} at {:.1} °C", boiler.steps(), boiler.state().temperature());
    Ok(())
}

/// Lets the machine change its law alone, and only within a budget.
fn guard_rewrites(boiler: &mut Boiler) -> Result<(), rasm::Error> {
    let budget = boiler.pgm().descendants().count() + GROWTH;
    boiler.on_rewrite(move |rewrite| {
        if rewrite.new_pgm().descendants().count() > budget {
            return Err("the law has grown enough".into());
        }
        print!("{}", rewrite.diff());
        Ok(())
    });
    boiler.set_rewritable(Some(&["law"]))
}

fn tick(boiler: &mut Boiler) {
    let reading = sensor(boiler.state().temperature(), boiler.state().power());
    boiler.inputs().set_temperature(reading);
    // After a fault the machine is as it was, so the burner keeps its last power.
    if let Err(fault) = boiler.step() {
        println!("{fault}");
        if fault.kind() == FaultKind::Rewrite {
            boiler.inputs().set_tuning(false);
        }
    }
}

/// Stands in for the hardware: the burner heats the water, and the cellar cools it.
fn sensor(temperature: f64, power: f64) -> f64 {
    temperature + 0.05 * power - 0.05 * (temperature - 10.0)
}
