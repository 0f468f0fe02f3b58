//! A cellular automaton that mutates its own rule whenever its world has gone stale.
//!
//! The rule is code, not a table, so each epoch runs as if its rule had been written by hand.

use rasm::{Error, rasm};

rasm! {
    machine Automaton

    const WIDTH: Int = 64
    const CELLS = 0..WIDTH

    controlled alive(i: CELLS): Bool = i = WIDTH div 2
    controlled was_alive(CELLS): Bool = false
    /// The generations since the last mutation.
    controlled age: Int = 0

    derived law(left: Bool, centre: Bool, right: Bool): Bool = centre

    /// The number of the law, in the usual code for elementary automata.
    derived number: Int = sum(shl(1, n) for n in 0..8 with law(n >= 4, n mod 4 >= 2, n mod 2 = 1))

    derived cell(i: Int): Bool = alive(i mod WIDTH)
    derived next(i: Int): Bool = law(cell(i - 1), cell(i), cell(i + 1))

    /// The world stands still or blinks, or its rule has made no more of it than one block.
    derived is_stale: Bool =
        (forall i in CELLS holds next(i) = was_alive(i))
        or age >= 3 and sum(1 for i in CELLS with cell(i) != cell(i + 1)) <= 2

    const literal(name: Tree, is_set: Bool): Tree = if is_set then name else drop(not $name) endif

    /// Flips the outcome for a neighbourhood with life in it. A dead world gets a new seed.
    rule mutate =
        choose i in CELLS with cell(i - 1) or cell(i) or cell(i + 1) do
            @law := drop($(subtree(@law)) xor (
                $(literal(drop(left), cell(i - 1)))
                and $(literal(drop(centre), cell(i)))
                and $(literal(drop(right), cell(i + 1)))
            ))
        ifnone
            alive(WIDTH div 2) := true
        endchoose

    rule main =
        if is_stale then
            mutate
            age := 0
        else
            age += 1
            forall i in CELLS do
                alive(i) := next(i)
                was_alive(i) := alive(i)
            enddo
        endif
}

/// The next generation, worked out from the rule's number alone.
fn evolve(world: &[bool], rule: i64) -> Vec<bool> {
    let cell = |i: usize| usize::from(world[i % world.len()]);
    let neighbourhood = |i| 4 * cell(i + world.len() - 1) + 2 * cell(i) + cell(i + 1);
    (0..world.len()).map(|i| rule >> neighbourhood(i) & 1 == 1).collect()
}

fn main() -> Result<(), Error> {
    let mut automaton = Automaton::new()?;
    automaton.set_seed(30);
    let mut rule = automaton.derived().number()?;
    for _ in 0..44 {
        let before = automaton.state().alive_vec();
        automaton.step()?;
        let (after, next_rule) = (automaton.state().alive_vec(), automaton.derived().number()?);
        if next_rule == rule {
            assert!(after == evolve(&before, rule) || !before.contains(&true));
            println!("{}", String::from_iter(after.iter().map(|&on| if on { '#' } else { '.' })));
        } else {
            assert_eq!((next_rule ^ rule).count_ones(), 1);
            println!("stale: rule {rule} becomes rule {next_rule}");
            rule = next_rule;
        }
    }
    assert_eq!((rule, automaton.state().age()), (218, 26), "it has found a rule that lasts");
    Ok(())
}
