//! Values in messages, where they must be short whatever their size.

use std::fmt::{self, Display, Write};

use rasm_syntax::Value;

/// The bytes of one value that a message shows.
const LONGEST: usize = 120;

/// How `value` prints, cut short if that is long. The rest is never visited.
pub fn abridged(value: &impl Display) -> String {
    printed_within(value, LONGEST).unwrap_or_else(|start| start + "…")
}

/// A value with its kind: `the Int 3`.
pub(crate) fn described(value: &Value) -> String {
    match value {
        Value::Undef => "undef".into(),
        _ => format!("the {} {}", value.kind_name(), abridged(value)),
    }
}

/// `name(a, b)`, or `name` without arguments.
pub(crate) fn applied(name: &str, arguments: &[Value]) -> String {
    let arguments: Vec<String> = arguments.iter().map(abridged).collect();
    if arguments.is_empty() { name.into() } else { format!("{name}({})", arguments.join(", ")) }
}

/// How `value` prints or, as the error, as much of that as fits in `room` bytes.
pub(super) fn printed_within(value: &impl Display, room: usize) -> Result<String, String> {
    let mut bounded = Bounded { text: String::new(), room };
    match write!(bounded, "{value}") {
        Ok(()) => Ok(bounded.text),
        Err(fmt::Error) => Err(bounded.text),
    }
}

struct Bounded {
    text: String,
    room: usize,
}

impl Write for Bounded {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        let fits = piece.floor_char_boundary(self.room - self.text.len());
        self.text.push_str(&piece[..fits]);
        if fits == piece.len() { Ok(()) } else { Err(fmt::Error) }
    }
}
