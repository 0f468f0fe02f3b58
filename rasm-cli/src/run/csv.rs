//! Cells of CSV that a spreadsheet takes for what they are.

use rasm::Value;

pub fn value(value: &Value) -> String {
    match value {
        Value::Undef | Value::Bool(_) | Value::Int(_) => value.to_string(),
        Value::Float(number) if number.is_finite() => value.to_string(),
        Value::String(string) => text(string),
        // Of the printed forms, only these could pass for a formula: `-inf`, a vast range.
        _ => match value.to_string() {
            negative if negative.starts_with('-') => text(&negative),
            printed => quoted(printed),
        },
    }
}

/// Text, with an apostrophe before it if a spreadsheet would run it, or convert it.
pub fn text(text: &str) -> String {
    quoted(if stays_text(text) { text.to_owned() } else { format!("'{text}") })
}

fn stays_text(text: &str) -> bool {
    const MONTHS: [&str; 12] = [
        "january",
        "february",
        "march",
        "april",
        "may",
        "june",
        "july",
        "august",
        "september",
        "october",
        "november",
        "december",
    ];
    let (word, rest) = text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()));
    let word = word.to_lowercase();
    let is_truth = rest.trim().is_empty() && matches!(word.as_str(), "true" | "false");
    let is_date = word.len() >= 3
        && MONTHS.iter().any(|month| month.starts_with(&word))
        && rest.trim_start_matches([' ', '-', '/', '.']).starts_with(|c: char| c.is_ascii_digit());
    text.is_empty() || !(word.is_empty() && !text.starts_with('_') || is_truth || is_date)
}

fn quoted(text: String) -> String {
    let is_bare = !text.is_empty()
        && !text.contains([',', ';', '"', '\t', '\r', '\n'])
        && !text.ends_with(char::is_whitespace);
    if is_bare { text } else { format!("\"{}\"", text.replace('"', "\"\"")) }
}
