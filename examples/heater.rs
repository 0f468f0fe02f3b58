//! A heater that finds its control law too weak for the room, and rewrites it.
//!
//! The first law runs as the Rust that `rasm!` generated. Cranelift compiles the second at run time.

use rasm::{Error, rasm};

rasm! {
    machine Heater

    const TARGET: Float = 21.0
    const PATIENCE: Int = 2 * 3600

    monitored temperature: Float = 15.0
    controlled power: Float = 0.0
    controlled cold_seconds: Int = 0

    derived law(error: Float): Float = 10.0 * error
    derived code_of_law: Tree = subtree(@law)

    // No rewrite can touch this.
    invariant safe: 0.0 <= power and power <= 100.0

    // The room has settled too cold, so today's power only makes up for what the walls lose.
    // It becomes the law's base load.
    rule adapt =
        if temperature > TARGET - 1.0 then
            cold_seconds := 0
        elseif cold_seconds < PATIENCE then
            cold_seconds += 1
        else
            cold_seconds := 0
            @law := drop($(subtree(@law)) + $(float(round(power))))
        endif

    rule main =
        power := max(0.0, min(100.0, law(TARGET - temperature)))
        adapt
}

/// A room that loses its heat to a cold day.
struct Room {
    temperature: f64,
}

impl Room {
    const OUTSIDE: f64 = 5.0;

    fn heat_for_a_second(&mut self, power: f64) {
        self.temperature += (0.4 * power - (self.temperature - Self::OUTSIDE)) / 1800.0;
    }
}

fn main() -> Result<(), Error> {
    let (mut heater, mut room) = (Heater::new()?, Room { temperature: 15.0 });
    let before = phase("before", &mut heater, &mut room)?;
    let after = phase("after", &mut heater, &mut room)?;

    let stats = heater.stats();
    assert!(stats.aot_steps > 0 && stats.rewrites == 1 && stats.jit_steps > 0, "{stats}");
    assert_eq!(heater.derived().code_of_law()?.to_source(), "10.0 * error + 32.0");
    assert!(before < 18.0 && after > 20.0);
    Ok(())
}

/// Takes a step a second, until the law changes or six hours are over. Gives the temperature then.
fn phase(name: &str, heater: &mut Heater, room: &mut Room) -> Result<f64, Error> {
    println!("{name} the rewrite\n  law:    {}", heater.derived().code_of_law()?.to_source());
    let start = heater.stats();
    for _ in 0..6 * 3600 {
        heater.inputs().set_temperature(room.temperature);
        heater.step()?;
        room.heat_for_a_second(heater.state().power());
        if heater.stats().rewrites > start.rewrites {
            break;
        }
    }
    let end = heater.stats();
    println!("  room:   {:.1} °C", room.temperature);
    println!(
        "  steps:  {} as generated Rust, {} compiled by Cranelift, {} interpreted",
        end.aot_steps - start.aot_steps,
        end.jit_steps - start.jit_steps,
        end.interpreted_steps - start.interpreted_steps,
    );
    Ok(room.temperature)
}
