//! The workloads of the benchmarks.
//!
//! | command | what it gives |
//! |---|---|
//! | `cargo bench --bench steps` | each workload on each engine, beside plain Rust |
//! | `cargo bench --bench steps --features peers` | the same, with tuned Rust, LuaJIT, Rhai and ascent |
//! | `cargo run --release --example bench-report` | the last such run, as a table and a chart |
//! | `cargo bench --bench costs` | the cost of rewrites, pauses and size |
//! | `cargo bench --bench costs -- build` | the build time of a large machine |

/// A machine whose first comments give a number of steps, and its `checksum` after them.
#[derive(Clone, Copy, Debug)]
pub struct Workload {
    /// The name of its file, without `.rasm`.
    pub name: &'static str,
    /// The text of that file.
    pub source: &'static str,
}

impl Workload {
    /// The number of steps in one run.
    pub fn steps(&self) -> u64 {
        self.after("// steps: ").parse().expect("the steps are a number")
    }

    /// The value of `checksum` after one run.
    pub fn checksum(&self) -> i64 {
        self.after("// eval: checksum => ").parse().expect("the checksum is a number")
    }

    /// The constant `N`.
    pub fn size(&self) -> u64 {
        self.after("const N = ").parse().expect("`N` is a number")
    }

    /// The source, with another value for `N`.
    pub fn resized(&self, size: u64) -> String {
        self.source.replace(&format!("const N = {}", self.size()), &format!("const N = {size}"))
    }

    fn after(&self, start: &str) -> &'static str {
        let rest = self.source.lines().find_map(|line| line.strip_prefix(start));
        rest.unwrap_or_else(|| panic!("no line of `{}` starts with `{start}`", self.name))
    }
}

macro_rules! workloads {
    ($($constant:ident = $name:literal,)*) => {$(
        #[doc = concat!("`", $name, ".rasm`.")]
        pub const $constant: Workload =
            Workload { name: $name, source: include_str!(concat!($name, ".rasm")) };
    )*};
}

workloads! {
    CHURN = "churn",
    CLOSURE = "closure",
    CONTROLLER = "controller",
    FORCES = "forces",
    HEAT = "heat",
    HISTOGRAM = "histogram",
    LIFE = "life",
    PATHS = "paths",
    RING = "ring",
}
