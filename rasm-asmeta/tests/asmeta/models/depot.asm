/*
 * A depot, whose trucks take out what is ordered.
 */
asm depot
import StandardLibrary
import lib/stock

signature:
    enum domain Gate = {SHUT | OPEN}
    domain Truck subsetof Agent
    static red: Truck
    static blue: Truck
    static spare: Truck // never drives

    // The state
    monitored order: Amount
    controlled gate: Gate
    out cargo: Truck -> Seq(Integer)
    derived pallets: Truck -> Integer

definitions:
    // Two crates make a pallet.
    function pallets($t in Truck) = idiv(sum(asBag(cargo($t))), 2)

    rule r_load = par
        cargo(self) := append(cargo(self), order)
        r_change[level, -order] // out of the depot
    endpar

    rule r_ship =
        choose $t in Truck with $t != spare and length(cargo($t)) < 2 do
            program($t)
        ifnone
            gate := SHUT

    invariant inv_light over cargo: (forall $t in Truck with pallets($t) <= 4)
    CTLSPEC ef(gate = OPEN)

    main rule r_main =
        switch gate
            case SHUT:
                if order > level then skip
                // Nothing to do otherwise.
                else if order > 0 then gate := OPEN endif endif
            case OPEN:
                r_ship[]
        endswitch

default init s0:
    function level = 5
    function gate = SHUT
    function cargo($t in Truck) = []
    agent Truck: r_load[]
