asm draws
import StandardLibrary

signature:
    controlled drawn: Integer -> Integer

definitions:
    rule r_draw = choose $x in {1 : 1000} do drawn(0) := $x
    rule r_draw($a in Integer, $b in Boolean) = choose $x in {1 : 1000}, $y in {$x} do $a := $y

    main rule r_main = par r_draw[] r_draw[drawn(1), true] r_draw[drawn(2), true] endpar
