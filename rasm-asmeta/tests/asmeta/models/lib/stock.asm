// What is on the shelves.
module stock
import ../../STDL/StandardLibrary
export *

signature:
    domain Amount subsetof Integer
    controlled level: Amount // in crates

definitions:
    domain Amount = {0 : 9}

    macro rule r_change($amount in Integer, $by in Integer) = $amount := $amount + $by
