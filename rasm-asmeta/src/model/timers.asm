// Timers that each count in a unit of their own. The host supplies the time.
module TimeLibrary
export *

signature:
    enum domain TimerUnit = {NANOSEC | MILLISEC | SEC | MIN | HOUR}
    abstract domain Timer

    monitored mCurrTimeHours: Integer
    monitored mCurrTimeMins: Integer
    monitored mCurrTimeSecs: Integer
    monitored mCurrTimeMillisecs: Integer
    monitored mCurrTimeNanosecs: Integer

    controlled timerUnit: Timer -> TimerUnit
    controlled duration: Timer -> Integer
    controlled start: Timer -> Integer

    derived currentTime: Timer -> Integer
    derived expired: Timer -> Boolean

definitions:
    function currentTime($timer in Timer) =
        switch timerUnit($timer)
            case HOUR: mCurrTimeHours
            case MIN: mCurrTimeMins
            case SEC: mCurrTimeSecs
            case MILLISEC: mCurrTimeMillisecs
            case NANOSEC: mCurrTimeNanosecs
        endswitch

    function expired($timer in Timer) = currentTime($timer) - start($timer) >= duration($timer)

    rule r_set_timer_unit($timer in Timer, $unit in TimerUnit) = timerUnit($timer) := $unit
    rule r_set_duration($timer in Timer, $length in Integer) = duration($timer) := $length
    rule r_reset_timer($timer in Timer) = start($timer) := currentTime($timer)
