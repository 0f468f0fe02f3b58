//! Any bytes as a table of inputs, in CSV or JSON Lines.

#![no_main]

use std::hint::black_box;

use rasm_cli::Problem;
use rasm_cli::table::{Mark, Table};
use rasm_fuzz::host;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for decimal in [None, Some(Mark::Comma), Some(Mark::Point)] {
        if let Err(problem) = read(bytes, decimal) {
            black_box(problem.within("fuzz.csv"));
        }
    }
});

fn read(bytes: &[u8], decimal: Option<Mark>) -> Result<(), Problem> {
    let mut machine = host();
    let mut table = Table::open(bytes, &machine, decimal)?;
    while let Some(row) = table.next_row()? {
        table.take_notices().for_each(|notice| _ = black_box(notice.within("fuzz.csv")));
        for input in &row.inputs {
            // The reader has checked names and types, so only a limit is left to refuse it.
            let refusal = input.apply(&mut machine).err();
            assert!(refusal.as_ref().is_none_or(|error| error.fault().is_some()), "{refusal:?}");
        }
    }
    Ok(())
}
