//! Genetic programming: a machine that breeds terms to fit samples, and installs the one that does.
//!
//! The candidates are trees in the state. `raise` tries one, the tree algebra crosses and mutates
//! them, and the winner becomes the body of `formula`, which is compiled like any other code.

use rasm::{Error, rasm};

rasm! {
    machine Regression

    const POINTS = -4..=4
    const POPULATION = 0..60
    const LEAVES = [drop(x), drop(1), drop(2)]
    /// With no more nodes than this, no candidate overflows.
    const LARGEST = 24

    monitored sample(POINTS): Int = 0
    controlled candidate(i: POPULATION): Tree = at(LEAVES, i mod 3)
    controlled generation: Int = 0

    derived formula(x: Int): Int = 0
    derived code_of_formula: Tree = subtree(@formula)

    derived misfit(t: Tree): Int = sum(abs(raise(t) - sample(x)) for x in POINTS)

    /// The nodes of `t` that are terms.
    derived terms(t: Tree) = append([o for o in descendants(root(t)) with label(o) != #func], root(t))

    /// Two of the `parents` have a child, in place of candidate `i`.
    rule breed(i, parents) =
        choose mother in parents, father in parents do
            choose o in terms(mother), gene in concat([subtree(p) for p in terms(father)], LEAVES) do
                let old = subtree(o) in
                choose new in [gene, drop($old + $gene), drop($old - $gene), drop($old * $gene)] do
                    let child = subst_tt(mother, o, new) in
                    if size(descendants(child)) < LARGEST then candidate(i) := child endif
                endchoose
            endchoose
        endchoose

    /// The smallest candidate of each misfit, the best first. More of one would crowd out the rest.
    derived ranking: List<Tree> =
        let all = {candidate(i) for i in POPULATION},
            scored = {(misfit(t), size(descendants(t)), t) for t in all}
        in [min(s for s in scored with s.0 = m).2 for m in {s.0 for s in scored}]

    rule main =
        let ranked = ranking, parents = [at(ranked, i) for i in 0..min(12, size(ranked))] in
        if misfit(at(parents, 0)) = 0 then
            @formula := at(parents, 0)
            @main := drop { skip }
        else
            generation += 1
            forall i in POPULATION do
                if i < size(parents) then candidate(i) := at(parents, i) else breed(i, parents) endif
            enddo
        endif
}

fn secret(x: i64) -> i64 {
    x * x * x - 2 * x + 5
}

fn main() -> Result<(), Error> {
    let mut machine = Regression::new()?;
    for x in -4..=4 {
        machine.inputs().set_sample(x, secret(x))?;
    }
    assert!(machine.run_until_stable(200)?, "no formula fits");

    let formula = machine.derived().code_of_formula()?.to_source();
    println!("after {} generations, formula(x) = {formula}", machine.state().generation());
    // It holds far from the samples too.
    assert_eq!(machine.derived().formula(1000)?, secret(1000));
    Ok(())
}
