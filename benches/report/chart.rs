//! The results as SVG: a bar for each contender, from plain Rust's time, on a logarithmic axis.

use std::ops::RangeInclusive;

use rasm_benches::Suite;

use crate::results::{CONTENDERS, Results, rounded, workloads};

const WIDTH: f64 = 760.0;
const LEFT: f64 = 220.0;
const RIGHT: f64 = 50.0;
const TOP: f64 = 56.0;
const ROW: f64 = 15.0;

struct Bar {
    label: &'static str,
    colour: &'static str,
    ratio: f64,
}

pub fn render(results: &Results) -> String {
    // All the everyday workloads would make the chart too long, so it has those with a peer.
    let has_peer = |workload: &&str| results.time(workload, "luajit").is_some();
    let everyday = workloads(Suite::Everyday).into_iter().filter(has_peer);
    let shown = workloads(Suite::Numeric).into_iter().chain(everyday);
    let groups: Vec<_> = shown.map(|workload| (workload, bars(results, workload))).collect();
    let axis = Axis::around(groups.iter().flat_map(|(_, bars)| bars).map(|bar| bar.ratio));
    let (mut rows, mut y) = (String::new(), TOP);
    for (workload, bars) in groups.iter().filter(|(_, bars)| !bars.is_empty()) {
        rows += &text(12.0, y + 11.0, r#"font-weight="bold""#, workload);
        for bar in bars {
            rows += &bar.render(&axis, y);
            y += ROW;
        }
        y += ROW;
    }
    let title = "Time over that of plain hand-written Rust, on one thread. Left is faster.";
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{y}" viewBox="0 0 {WIDTH} {y}" font-family="sans-serif" font-size="12" fill="#222">
<title>{title}</title>
<rect width="100%" height="100%" fill="#fff"/>
{}{}{rows}</svg>
"##,
        text(12.0, 20.0, r#"font-size="14""#, title),
        axis.render(y - ROW),
    )
}

fn bars(results: &Results, workload: &str) -> Vec<Bar> {
    let bar = |(name, label)| {
        let colour = match name {
            "macro" => "#0b5cad",
            "jit" => "#3d9be9",
            "portable" | "interpreter" => "#a9d0f5",
            _ => "#aaa",
        };
        Some(Bar { label, colour, ratio: results.ratio(workload, name, "plain")? })
    };
    CONTENDERS.into_iter().filter_map(bar).collect()
}

impl Bar {
    fn render(&self, axis: &Axis, y: f64) -> String {
        let (one, end) = (axis.x(1.0), axis.x(self.ratio));
        let (x, width, height) = (one.min(end), (end - one).abs().max(1.0), ROW - 3.0);
        let (beside, anchor) =
            if end < one { (end - 4.0, r#"text-anchor="end""#) } else { (end + 4.0, "") };
        let colour = self.colour;
        format!(
            "{}<rect x=\"{x:.1}\" y=\"{}\" width=\"{width:.1}\" height=\"{height}\" fill=\"{colour}\"/>\n{}",
            text(100.0, y + 11.0, "", self.label),
            y + 1.0,
            text(beside, y + 11.0, anchor, &rounded(self.ratio)),
        )
    }
}

/// The powers of ten that the chart spans.
struct Axis(RangeInclusive<i32>);

impl Axis {
    fn around(ratios: impl Iterator<Item = f64>) -> Self {
        let widen = |(low, high): (i32, i32), power: f64| {
            (low.min(power.floor() as i32), high.max(power.ceil() as i32))
        };
        let (low, high) = ratios.map(f64::log10).fold((-1, 1), widen);
        Self(low..=high)
    }

    fn x(&self, ratio: f64) -> f64 {
        let (low, high) = (f64::from(*self.0.start()), f64::from(*self.0.end()));
        LEFT + (ratio.log10() - low) / (high - low) * (WIDTH - LEFT - RIGHT)
    }

    fn render(&self, bottom: f64) -> String {
        let line = |power| {
            let ratio = 10_f64.powi(power);
            let (x, top) = (self.x(ratio), TOP - 6.0);
            let colour = if power == 0 { "#222" } else { "#e4e4e4" };
            text(x, top - 4.0, r#"text-anchor="middle""#, &format!("{ratio}×"))
                + &format!("<path d=\"M{x:.1} {top}V{bottom}\" stroke=\"{colour}\"/>\n")
        };
        self.0.clone().map(line).collect()
    }
}

fn text(x: f64, y: f64, attributes: &str, content: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y}\" {attributes}>{content}</text>\n")
}
