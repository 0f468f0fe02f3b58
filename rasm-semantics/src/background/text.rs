//! Strings.

use rasm_syntax::{Limit, Symbol, Value};

use super::abridge::printed_within;
use super::{check_room, make_room};
use crate::{Builtin, Meter, Outcome};

/// The bytes of a string that count as one part.
const BYTES_PER_PART: u64 = 8;

impl Builtin {
    pub(super) fn on_text(self, arguments: &[Value], meter: &mut Meter) -> Outcome<Value> {
        let parts = |bytes: usize| bytes as u64 / BYTES_PER_PART;
        match (self, arguments) {
            (Self::Size, [Value::String(text)]) => {
                meter.work(if text.is_rope() { 0 } else { parts(text.byte_len()) })?;
                Ok(Value::Int(text.char_count() as i64))
            }
            (Self::Concat, [Value::String(left), Value::String(right)]) => {
                let byte_len = left.byte_len().saturating_add(right.byte_len());
                check_room(1 + parts(byte_len), meter)?;
                let joined = left.concat(right);
                if joined.is_rope() {
                    meter.work_on_rope(byte_len as u64)?;
                } else {
                    meter.work(1 + parts(byte_len))?;
                }
                Ok(joined.into())
            }
            (Self::Symbol, [Value::String(name)]) => {
                meter.work(parts(name.len()))?;
                // Only `import` gives an element of the reserve.
                let symbol = Symbol::new(name);
                Ok(if symbol.reserve_number().is_some() { Value::Undef } else { symbol.into() })
            }
            (Self::String, [text @ Value::String(_)]) => Ok(text.clone()),
            (Self::String, [value]) => {
                let room = meter.limits.value_size.saturating_mul(BYTES_PER_PART);
                let text = printed_within(value, usize::try_from(room).unwrap_or(usize::MAX))
                    .map_err(|_| meter.exceeded(Limit::ValueSize))?;
                make_room(1 + parts(text.len()), meter)?;
                Ok(text.into())
            }
            _ => Err(self.misapplied(arguments)),
        }
    }
}
