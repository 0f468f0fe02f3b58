asm kettle
import ../STDL/TimeLibrary

signature:
    static boiling: Timer
    controlled done: Boolean

definitions:
    main rule r_main =
        if expired(boiling) then par done := true r_reset_timer[boiling] endpar endif

default init s0:
    function done = false
    function timerUnit($t in Timer) = SEC
    function duration($t in Timer) = 3
    function start($t in Timer) = currentTime($t)
