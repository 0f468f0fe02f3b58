//! A trace as one page of HTML that needs nothing else.

mod run;

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

pub use run::Run;

const PAGE: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/style.css");
const SCRIPT: &str = concat!(
    include_str!("page/run.js"),
    include_str!("page/draw.js"),
    include_str!("page/diff.js"),
    include_str!("page/page.js"),
);

/// Writes the page of a run.
pub fn write_page(run: &Run, mut out: impl Write) -> io::Result<()> {
    let page = PAGE.replace("{{style}}", STYLE).replace("{{script}}", SCRIPT);
    let (before, after) = page.split_once("{{data}}").expect("the page has a place for its data");
    out.write_all(before.as_bytes())?;
    run.serialize(&mut Serializer::with_formatter(&mut out, WithinScript))?;
    out.write_all(after.as_bytes())?;
    out.flush()
}

/// JSON without a `<`, so that no string can end the element that holds it.
struct WithinScript;

impl Formatter for WithinScript {
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        out.write_all(text.replace('<', "\\u003c").as_bytes())
    }
}
