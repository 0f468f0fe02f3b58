//! Numbers as people write them: `1234.5`, `1.234,5`, `1 234`, `−1e3`.

/// What stands between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Mark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// What a text says, in Rust's notation, under each decimal mark.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Numeral {
    /// The same under both: `12`, `1 234`.
    Neutral(String),
    /// A number under one alone: `1,5`.
    Marked(Mark, String),
    /// A different number under each: `1,234`.
    Ambiguous { point: String, comma: String },
}

impl Numeral {
    pub fn read(text: &str) -> Option<Self> {
        match (plain(text, Mark::Point), plain(text, Mark::Comma)) {
            (Some(point), Some(comma)) if point == comma => Some(Self::Neutral(point)),
            (Some(point), Some(comma)) => Some(Self::Ambiguous { point, comma }),
            (Some(point), None) => Some(Self::Marked(Mark::Point, point)),
            (None, Some(comma)) => Some(Self::Marked(Mark::Comma, comma)),
            (None, None) => None,
        }
    }
}

impl Mark {
    pub(super) fn name(self) -> &'static str {
        if self == Self::Point { "point" } else { "comma" }
    }

    pub(super) fn character(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }
}

/// `text` in Rust's notation, if it is a number with this decimal mark.
fn plain(text: &str, mark: Mark) -> Option<String> {
    let (sign, text) = signed(text);
    let (mantissa, exponent) =
        text.split_once(['e', 'E']).map_or((text, None), |(m, e)| (m, Some(e)));
    let (whole, fraction) = match mantissa.split_once(mark.character()) {
        Some((whole, fraction)) => (whole, Some(fraction)),
        None => (mantissa, None),
    };
    if whole.is_empty() && fraction.is_none_or(str::is_empty) || !fraction.is_none_or(all_digits) {
        return None;
    }
    let mut number = format!("{sign}{}", ungrouped(whole)?);
    if let Some(fraction) = fraction {
        number.extend([".", fraction]);
    }
    if let Some((sign, digits)) = exponent.map(signed) {
        if digits.is_empty() || !all_digits(digits) {
            return None;
        }
        number.extend(["e", sign, digits]);
    }
    Some(number)
}

fn signed(text: &str) -> (&'static str, &str) {
    match text.strip_prefix(['-', '−', '–']) {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    }
}

/// The digits of a whole part, which one kind of separator may cut into thousands.
fn ungrouped(whole: &str) -> Option<String> {
    const SEPARATORS: [char; 9] = [',', '.', ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’', '_'];
    let Some(separator) = whole.chars().find(|character| !character.is_ascii_digit()) else {
        return Some(if whole.is_empty() { "0" } else { whole }.to_owned());
    };
    let (first, rest) = whole.split_once(separator)?;
    let is_grouped = SEPARATORS.contains(&separator)
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && rest.split(separator).all(|group| group.len() == 3 && all_digits(group));
    is_grouped.then(|| whole.replace(separator, ""))
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::{Mark::*, Numeral, Numeral::*};

    #[test]
    fn each_spelling_is_read_or_refused() {
        let ambiguous = Ambiguous { point: "1234".into(), comma: "1.234".into() };
        for (text, expected) in [
            ("+12", Neutral("12".into())),
            ("−1\u{202f}234", Neutral("-1234".into())),
            ("1E+03", Neutral("1e03".into())),
            (",5", Marked(Comma, "0.5".into())),
            ("0,125", Marked(Comma, "0.125".into())),
            ("1234,567", Marked(Comma, "1234.567".into())),
            ("1.234,5", Marked(Comma, "1234.5".into())),
            ("1,234,567", Marked(Point, "1234567".into())),
            ("1'234.5", Marked(Point, "1234.5".into())),
            ("1,234", ambiguous),
        ] {
            assert_eq!(Numeral::read(text), Some(expected), "{text}");
        }
        for text in ["", "-", ".", "e5", "1e", "1 2", "1,2,3", "1.2.2024", "5%", "1,234 567", "--1"]
        {
            assert_eq!(Numeral::read(text), None, "{text}");
        }
    }
}
