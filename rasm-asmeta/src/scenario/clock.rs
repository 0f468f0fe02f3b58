//! The clock of Asmeta's time libraries: one time, which several inputs show in their units.

use rasm_runtime::{Error, Machine};

const SECOND: i128 = 1_000_000_000;

/// Each input, with its unit in nanoseconds.
const DIALS: [(&str, i128); 5] = [
    ("mCurrTimeNanosecs", 1),
    ("mCurrTimeMillisecs", 1_000_000),
    ("mCurrTimeSecs", SECOND),
    ("mCurrTimeMins", 60 * SECOND),
    ("mCurrTimeHours", 3600 * SECOND),
];

/// The unit of the input `name`, if it shows the time.
pub fn unit(name: &str) -> Option<i128> {
    DIALS.iter().find(|(dial, _)| *dial == name).map(|(_, unit)| *unit)
}

/// Shows the time of the coming step, which is a second after that of the last.
pub fn tick(machine: &mut Machine) -> Result<(), Error> {
    show(machine, (i128::from(machine.steps()) + 1) * SECOND)
}

/// Sets those of the inputs that the machine has. One for which the time is too large is `undef`.
pub fn show(machine: &mut Machine, nanoseconds: i128) -> Result<(), Error> {
    for (dial, unit) in DIALS {
        if super::run::is_input(machine, dial) {
            let reading = i64::try_from(nanoseconds / unit).map(rasm_syntax::Value::Int);
            machine.set(dial, &[], reading.unwrap_or_default())?;
        }
    }
    Ok(())
}
