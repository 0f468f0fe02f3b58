//! Machines of vectors and matrices, whose loops are long enough to be interchanged, and whose
//! indexes are shifted by amounts that vary. The general generator keeps its loops too short for
//! the first, and seldom comes upon the second.

use fastrand::Rng;

struct Linear {
    random: Rng,
    is_float: bool,
    /// The length of a vector, and of a row of the matrix.
    columns: usize,
    rows: usize,
    /// How often an index is left free to leave its array.
    risk: f64,
}

pub(super) fn machine(mut random: Rng) -> String {
    let mut this = Linear {
        is_float: random.bool(),
        columns: [16, 17, 31, 40, 64, 90, 150, 270][random.usize(..8)],
        rows: random.usize(15..=22),
        risk: [0.0, 0.0, 0.1, 0.3][random.usize(..4)],
        random,
    };
    let Linear { columns, rows, .. } = this;
    let element = if this.is_float { "Float" } else { this.pick(&["Int", "Int", "-9999..=9999"]) };
    let [a, u, w] = ["i * 7 + j * 3", "j * j", "j * 5"]
        .map(|seed| this.number(&format!("({seed}) mod 11 - 4")));
    let zero = this.number("0");
    let invariant = match this.random.u8(..4) {
        0 => format!("invariant low: forall j in 0..{columns} holds u(j) < {}", this.number("900")),
        _ => String::new(),
    };
    let rules = [this.sweep("u"), this.sweep("w"), this.row()].join("\n    ");
    format!(
        "machine Generated
monitored knob: 0..8 = 0
monitored far: Int = 3
controlled tick: Int = 0
controlled a(i: 0..{rows}, j: 0..{columns}): {element} = {a}
controlled u(j: 0..{columns}): {element} = {u}
controlled w(j: 0..{columns}): {element} = {w}
controlled table(0..40, 0..{columns}): {element} = {zero}
derived total = sum(u(j) for j in 0..{columns})
derived gap: Int = 1 + tick * 37 mod 19
{invariant}
rule main =
    tick := tick + 1
    {rules}
"
    )
}

impl Linear {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    /// An integer term as an element.
    fn number(&self, integer: &str) -> String {
        if self.is_float { format!("(float({integer}) / 3.0)") } else { format!("({integer})") }
    }

    /// A `forall` that updates the vector `target`.
    fn sweep(&mut self, target: &str) -> String {
        let columns = self.columns;
        let shift = self.pick(&["knob", "gap", "tick", "far", "(knob - gap)"]);
        let (range, read) = match self.random.u8(..4) {
            0 => (
                format!("max(0, {shift})..min({columns}, {columns} + {shift})"),
                format!("u(j - {shift})"),
            ),
            1 => (format!("knob..{columns} - tick"), self.read("j")),
            _ => (format!("0..{columns}"), self.read("j")),
        };
        let value = match self.random.u8(..5) {
            0 => format!("max(w(j), {read} + {})", self.number("gap * 3")),
            1 => format!("{} - {}", self.sum(), self.sum()),
            2 => format!("let x = {read} in x + {}", self.sum().replace("u(i)", "x")),
            3 => format!("if {read} > w(j) then {} else w(j) endif", self.sum()),
            _ => format!("{read} + {}", self.sum()),
        };
        let value = if self.is_float || self.random.u8(..8) == 0 {
            value
        } else {
            format!("({value}) mod 997")
        };
        let operator = self.pick(&[":=", ":=", "+="]);
        let guard = match self.random.u8(..5) {
            0 => format!(" with j >= {shift}"),
            _ => String::new(),
        };
        format!("forall j in {range}{guard} do {target}(j) {operator} {value} enddo")
    }

    /// Updates of one row of a table that is too large to copy.
    fn row(&mut self) -> String {
        let columns = self.columns;
        let first = self.pick(&["0", "gap", "knob"]);
        let guard = self.pick(&["", "", " with u(j) > w(j)"]);
        let value = self.pick(&[
            "table(tick mod 40, j)",
            "total",
            "if j > knob then total else w(j) endif",
        ]);
        let corner = self.pick(&["", "if knob > 3 then table(39, 0) := w(0) endif"]);
        let read = self.read("j");
        // Beside another update, only a constant row is known to be apart from it.
        let row = if corner.is_empty() { "(tick + 1) mod 40" } else { "7" };
        format!(
            "forall j in {first}..{columns}{guard} do table({row}, j) := max({value}, {read}) enddo  {corner}"
        )
    }

    /// An element of a vector at or near `index`.
    fn read(&mut self, index: &str) -> String {
        let vector = self.pick(&["u", "w"]);
        let shift = self.pick(&["+ knob", "- gap", "- far", "+ tick - knob", "- knob + 2"]);
        let shifted = format!("{index} {shift}");
        let columns = self.columns;
        let zero = self.number("0");
        match self.random.u8(..4) {
            _ if self.random.f64() < self.risk => format!("{vector}({shifted})"),
            0 => {
                format!("(if {shifted} in 0..{columns} then {vector}({shifted}) else {zero} endif)")
            }
            1 => format!(
                "(if {shifted} < 0 or {shifted} >= {columns} then {zero} else {vector}({shifted}) endif)"
            ),
            2 => format!("{vector}(({shifted}) mod {columns})"),
            _ => format!("{vector}({index})"),
        }
    }

    /// A fold down the column `j`.
    fn sum(&mut self) -> String {
        let rows = self.rows;
        let (term, guard) = match self.random.u8(..6) {
            0 => ("u(i) * w(j - i)".into(), " with j - i >= 0"),
            1 => ("a(i, j) - u(i)".into(), " with i != j"),
            2 => (format!("a(i, j) + {}", self.read("j")), ""),
            3 => ("a(i, j)".into(), " with a(i, j) > u(i) or i = 0"),
            _ => (String::from("u(i) * a(i, j)"), ""),
        };
        format!(
            "{}({term} for i in 0..{rows}{guard})",
            self.pick(&["sum", "sum", "sum", "max", "min"])
        )
    }
}
