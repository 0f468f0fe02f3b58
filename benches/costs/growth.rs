//! Whether the cost of a step follows its change, and not the size of what it changes.

use rasm::Engine;

use crate::Outcome;
use crate::size::Cost;

const STEPS: u64 = 20_000;

/// The declaration of `grown`, and the rule that grows it in step `n`.
const MACHINES: [(&str, &str, &str); 5] = [
    ("list", "List<Int> = []", "grown := append(grown, n)"),
    ("set", "Set<Int> = {}", "grown := insert(grown, n * 7919 mod 1000003)"),
    ("multiset", "Multiset<Int> = {||}", "grown <<= insert(n div 2)"),
    ("string", "String = \"\"", "grown := concat(grown, string(n))"),
    (
        "look-up",
        "Set<(Int, Int)> = {}",
        "grown := insert(grown, (n div 3, n))  found := sum(y for y with (n div 6, y) in grown)",
    ),
];

/// Each kind of value, grown for ten times the steps.
pub fn ten_times() -> Outcome {
    for (title, engine) in [("interpreter", Engine::Interpret), ("JIT", Engine::Jit)] {
        println!("  {title}");
        for (name, declaration, rule) in MACHINES {
            let source = format!(
                "controlled n: Int = 0  controlled found: Int = 0  controlled grown: {declaration}
                 rule main = n += 1  {rule}"
            );
            let cost = |steps| Cost::of(&source, engine, steps);
            cost(STEPS)?.compare(name, &cost(10 * STEPS)?);
        }
    }
    Ok(())
}

/// How a machine adds to its own program in step `n`. None of what it adds runs.
const ADDITIONS: [(&str, &str); 4] = [
    ("a rule at the end", "@idle <<= right_extend(drop { if n = $n then x := n + $n endif })"),
    ("a rule at the start", "@idle <<= left_extend(drop { if n = $n then x := n + $n endif })"),
    ("a function", "import f do @signature <<= right_extend(drop { controlled $f: Int = $n })"),
    (
        "a function and a rule",
        "import f do par
             @signature <<= right_extend(drop { derived $f(y: Int): Int = y + $n })
             @idle <<= right_extend(drop { x := $f(n) })
         endpar",
    ),
];

/// A program that grows in each step, for ten times the steps.
pub fn of_the_program() -> Outcome {
    const REWRITES: u64 = 1000;
    for (name, rule) in ADDITIONS {
        let source = format!(
            "controlled n: Int = 0  controlled x: Int = 0  rule idle = skip
             rule main = n += 1  if n < 0 then idle endif  {rule}"
        );
        let cost = |steps| Cost::of(&source, Engine::Auto, steps);
        cost(REWRITES)?.compare(name, &cost(10 * REWRITES)?);
    }
    Ok(())
}
