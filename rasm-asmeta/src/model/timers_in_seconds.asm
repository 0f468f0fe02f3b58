// Timers that count seconds. The host supplies the time.
module TimeLibrarySimple
export *

signature:
    abstract domain Timer

    monitored mCurrTimeSecs: Integer

    controlled duration: Timer -> Integer
    controlled start: Timer -> Integer

    derived currentTime: Timer -> Integer
    derived expired: Timer -> Boolean

definitions:
    function currentTime($timer in Timer) = mCurrTimeSecs
    function expired($timer in Timer) = mCurrTimeSecs - start($timer) >= duration($timer)

    rule r_set_duration($timer in Timer, $length in Integer) = duration($timer) := $length
    rule r_reset_timer($timer in Timer) = start($timer) := mCurrTimeSecs
