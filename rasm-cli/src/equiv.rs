//! `rasm equiv`

use std::io::{self, Write};
use std::path::PathBuf;

use rasm::{Fault, Machine};

use crate::failure::NEGATIVE;
use crate::{Failure, load};

#[derive(clap::Args)]
pub struct Options {
    /// One machine
    a: PathBuf,
    /// The other
    b: PathBuf,
    /// Compare the initial states, and those after each of this many steps
    #[arg(long, value_name = "N", default_value_t = 100)]
    steps: u64,
    #[command(flatten)]
    settings: load::Settings,
}

const CAVEAT: &str =
    "This checks these runs only. It is no proof that the machines are equivalent.";

pub fn run(options: &Options) -> Result<(), Failure> {
    let load = |path| options.settings.load(path);
    let mut machines = [load(&options.a)?, load(&options.b)?];
    let [a, b] = [&options.a, &options.b].map(|path| path.display());
    let (step, ending) = compare(&mut machines, options.steps);
    let agreement = |steps| match steps {
        0 => "The initial states agree outside `pgm`".to_owned(),
        1 => "The states agree outside `pgm` for 1 step".to_owned(),
        _ => format!("The states agree outside `pgm` for {steps} steps"),
    };
    let outcome = |fault: &Option<Fault>| match fault {
        Some(fault) => format!("fault[{}]: {}", fault.kind(), fault.message()),
        None => "takes the step".to_owned(),
    };
    let (are_alike, report) = match ending {
        Ending::Agreement => (true, format!("{}.", agreement(step))),
        Ending::Location(location, [ours, theirs]) => {
            let heading = format!("The runs differ at step {step}, in `{location}`");
            (false, format!("{heading}:\n  {a}: {ours}\n  {b}: {theirs}"))
        }
        Ending::Faults(faults) => {
            let [ours, theirs] = faults.each_ref().map(|fault| fault.as_ref().map(Fault::kind));
            let heading = match ours == theirs {
                true => format!("{}, and both fault at step {step}", agreement(step - 1)),
                false => format!("The runs differ at step {step}"),
            };
            let outcomes =
                format!("  {a}: {}\n  {b}: {}", outcome(&faults[0]), outcome(&faults[1]));
            (ours == theirs, format!("{heading}:\n{outcomes}"))
        }
    };
    let written = writeln!(io::stdout(), "{report}\n{CAVEAT}");
    if are_alike { Ok(written?) } else { Err(Failure::Reported(NEGATIVE)) }
}

/// Why a comparison stopped.
enum Ending {
    Agreement,
    /// A location, with its value in each machine.
    Location(String, [rasm::Value; 2]),
    /// At least one machine faulted. It would do so again, since its state is as it was.
    Faults([Option<Fault>; 2]),
}

/// Gives the step at which the comparison stopped. The initial states are step 0.
fn compare(machines: &mut [Machine; 2], steps: u64) -> (u64, Ending) {
    for step in 0..=steps {
        if step > 0 {
            let faults = machines.each_mut().map(|machine| machine.step().err());
            if faults.iter().any(Option::is_some) {
                return (step, Ending::Faults(faults));
            }
        }
        if let Some((location, values)) = machines[0].first_difference(&machines[1]) {
            return (step, Ending::Location(location, values));
        }
    }
    (steps, Ending::Agreement)
}
