//! Inverts every graph in the signature, in the paper's notation: its keywords, and no types.
//!
//! The rule names no graph. It finds the binary functions in `pgm`, and replaces itself with one
//! `FORALL` for each, followed by a rule that halts.

use rasm::{Error, rasm};

rasm! {
    machine Inversion

    controlled road(Any, Any)
    controlled follows(Any, Any)
    controlled colour(Any)

    rule init = PAR
        road(1, 2) := true  road(2, 3) := true  road(3, 2) := true
        follows(#ann, #bob) := true
        colour(1) := #red
    ENDPAR

    const inversion(E) = drop {
        FORALL x, y WITH $E(x, y) DO
            IF $E(y, x) != true THEN PAR $E(x, y) := undef  $E(y, x) := true ENDPAR ENDIF
        ENDDO
    }

    rule main =
        LET graphs = {value(name) for f in children(signature(pgm)), name in children(f)
                      with label(name) = #name and leaf(#arity, 2) in children(f)}
        IN @main := drop {
            PAR $([inversion(E) for E in graphs])  @main := drop { skip } ENDPAR
        }
}

fn main() -> Result<(), Error> {
    let mut machine = Inversion::new()?;
    machine.step()?;
    println!("{}", machine.pgm().to_source());
    assert!(machine.run_until_stable(2)?);

    let state: Vec<String> = machine.entries().map(|entry| entry.to_string()).collect();
    println!("{}", state.join("\n"));
    let expected = [
        "road(2, 1) = true",
        "road(2, 3) = true",
        "road(3, 2) = true",
        "follows(#bob, #ann) = true",
        "colour(1) = #red",
    ];
    assert_eq!(state, expected);
    Ok(())
}
