//! The machine of the `rasm! { … }` in a Rust file.

use rasm_syntax::{Sources, Span};

use super::script::braced;
use crate::RefusalKind;
use crate::error::Outcome;

/// The text of the one machine in `file`, in the lines that it has there. `origin` names the file.
pub fn machine_in(sources: &Sources, file: Span, origin: Span) -> Outcome<String> {
    let text = sources.text(file.source).unwrap_or_default();
    let (mut starts, mut end) = (Vec::new(), 0);
    for line in text.split_inclusive('\n') {
        end += line.len();
        let call = line.trim_start().trim_start_matches("rasm::").strip_prefix("rasm!");
        let inside = call.and_then(|rest| rest.trim_start().strip_prefix('{'));
        starts.extend(inside.map(|inside| end - inside.len()));
    }
    let [start] = starts[..] else {
        let message = format!("{} lines of this file start with `rasm! {{`, not one", starts.len());
        return Err(RefusalKind::Name.at(origin, message));
    };
    let machine = &text[start..braced(sources, file, start)?.end as usize];
    let blanked = text[..start].chars().map(|c| if c == '\n' { c } else { ' ' });
    Ok(blanked.chain(machine.chars()).collect())
}
