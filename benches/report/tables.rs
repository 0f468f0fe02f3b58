//! The results as Markdown.

use rasm_benches::{Suite, Summary};

use crate::results::{CONTENDERS, Results, all_workloads, rounded, workloads};

/// The times over plain Rust's, in sum and one by one, the gain from a second thread, and the cost
/// of constant rewrites.
pub fn render(results: &Results) -> String {
    let numeric = engines(results, &workloads(Suite::Numeric));
    let everyday = engines(results, &workloads(Suite::Everyday));
    [summary(results), numeric, everyday, threads(results), churn(results)].join("\n")
}

/// The geometric mean and the worst ratio over every workload of every suite, on one thread.
fn summary(results: &Results) -> String {
    let all = all_workloads();
    let mut table = String::from("| over plain Rust | workloads | geometric mean | worst |\n");
    table += "|---|--:|--:|--:|\n";
    // A program that keeps changing runs on the default engine, which decides when to compile.
    for (label, contenders) in [("macro", &["macro"][..]), ("JIT", &["jit", "auto"])] {
        let ratio =
            |workload| contenders.iter().find_map(|name| results.ratio(workload, name, "plain"));
        let ratios: Vec<_> = all.iter().filter_map(|&name| Some((name, ratio(name)?))).collect();
        let Some(summary) = Summary::of(&ratios) else { continue };
        // The count shows whether the figures are those of a partial run.
        table += &format!(
            "| {label} | {} of {} | {} | {} (`{}`) |\n",
            ratios.len(),
            all.len(),
            rounded(summary.mean),
            rounded(summary.worst),
            summary.worst_workload,
        );
    }
    table
}

fn engines(results: &Results, workloads: &[&str]) -> String {
    let has_run = |name| workloads.iter().any(|workload| results.time(workload, name).is_some());
    let contenders: Vec<_> = CONTENDERS.into_iter().filter(|(name, _)| has_run(name)).collect();
    let mut headings = vec!["plain Rust, a step"];
    headings.extend(contenders.iter().map(|(_, label)| label));
    table(&headings, workloads, |workload| {
        let ratios = contenders.iter().map(|(name, _)| results.ratio(workload, name, "plain"));
        let plain = results.time(workload, "plain").map(duration);
        [plain].into_iter().chain(ratios.map(|ratio| ratio.map(rounded))).collect()
    })
}

fn threads(results: &Results) -> String {
    let headings =
        ["plain Rust, a step", "macro", "JIT", "macro, speed-up on two threads", "JIT, likewise"];
    table(&headings, &workloads(Suite::Threads), |workload| {
        let ratio = |contender, baseline| results.ratio(workload, contender, baseline).map(rounded);
        vec![
            results.time(workload, "plain").map(duration),
            ratio("macro", "plain"),
            ratio("jit", "plain"),
            ratio("macro", "macro-2-threads"),
            ratio("jit", "jit-2-threads"),
        ]
    })
}

fn churn(results: &Results) -> String {
    let headings = ["plain Rust, a step", "macro", "default engine", "interpreter"];
    table(&headings, &workloads(Suite::Rewriting), |workload| {
        let ratio = |contender| results.ratio(workload, contender, "plain").map(rounded);
        let plain = results.time(workload, "plain").map(duration);
        vec![plain, ratio("macro"), ratio("auto"), ratio("interpreter")]
    })
}

fn table(
    headings: &[&str],
    workloads: &[&str],
    cells: impl Fn(&str) -> Vec<Option<String>>,
) -> String {
    let mut table = format!("| workload | {} |\n", headings.join(" | "));
    table += &format!("|---|{}\n", "--:|".repeat(headings.len()));
    for workload in workloads {
        let cells = cells(workload);
        let cells: Vec<&str> = cells.iter().map(|cell| cell.as_deref().unwrap_or("–")).collect();
        table += &format!("| `{workload}` | {} |\n", cells.join(" | "));
    }
    table
}

fn duration(nanoseconds: f64) -> String {
    match nanoseconds {
        ..1e3 => format!("{} ns", rounded(nanoseconds)),
        1e3..1e6 => format!("{} µs", rounded(nanoseconds / 1e3)),
        _ => format!("{} ms", rounded(nanoseconds / 1e6)),
    }
}
