//! `rasm check`

use std::io::{self, Write};

use rasm::Machine;
use rasm_plan::Plan;

use crate::{Failure, load};

/// The stack on which Rust is parsed and printed. Both recurse on what is nested.
const PRINTER_STACK: usize = 1 << 30;

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    machine: load::Options,
    /// Show how each function is stored and written, how each loop runs, and what is interpreted
    #[arg(long)]
    explain: bool,
    /// Show the code that the machine is compiled to
    #[arg(long, value_name = "FORM")]
    emit: Option<Form>,
}

/// A stage of compilation.
#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    /// The IR that both back ends are given
    Ir,
    /// The Rust that the macro makes of it
    Rust,
    /// What the JIT gives to Cranelift
    Clif,
}

pub fn run(options: &Options) -> Result<(), Failure> {
    let machine = options.machine.load()?;
    if options.explain {
        io::stdout().write_all(machine.explain().as_bytes())?;
    }
    if let Some(form) = options.emit {
        let code = listing(&machine, form);
        let code =
            code.map_err(|reason| Failure::Refused(format!("cannot show the code: {reason}")))?;
        io::stdout().write_all(code.as_bytes())?;
    }
    Ok(())
}

fn listing(machine: &Machine, form: Form) -> Result<String, String> {
    match form {
        Form::Ir => {
            let schema = machine.schema();
            let plan = Plan::fresh(machine.program(), &schema, rasm_plan::Options::default());
            Ok(plan.units().iter().map(ToString::to_string).collect())
        }
        Form::Rust => rasm_syntax::with_stack(usize::MAX, PRINTER_STACK, || {
            let library = "::rasm".parse().map_err(|_| "the library has no path")?;
            let file = syn::parse2(rasm_aot::native_code(machine.program(), &library));
            file.map(|file| prettyplease::unparse(&file)).map_err(|error| error.to_string())
        })
        .unwrap_or_else(|| Err("the system has no room for the printer's stack".into())),
        Form::Clif => machine.cranelift_listing(),
    }
}
