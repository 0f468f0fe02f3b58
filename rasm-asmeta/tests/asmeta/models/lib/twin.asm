// Imports itself, and has a function that another module has too.
module twin
import twin
export *

signature:
    controlled level: Integer

definitions:
    rule r_twin = level := 2
