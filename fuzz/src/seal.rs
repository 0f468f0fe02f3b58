//! Gets a changed snapshot past its checksum, as anyone who edits one can.

use serde::de::IgnoredAny;

/// `bytes`, with the right checksum for the first snapshot in them, if that is compact JSON.
pub fn resealed(bytes: &[u8]) -> Vec<u8> {
    let sealed = || {
        let (start, rest) = str::from_utf8(bytes).ok()?.split_once("\"checksum\":")?;
        let (_, rest) = rest.split_once(",\"machine\":")?;
        let mut values = serde_json::Deserializer::from_str(rest).into_iter::<IgnoredAny>();
        values.next()?.ok()?;
        let sum = crc32fast::hash(&rest.as_bytes()[..values.byte_offset()]);
        Some(format!("{start}\"checksum\":{sum},\"machine\":{rest}").into_bytes())
    };
    sealed().unwrap_or_else(|| bytes.to_vec())
}
