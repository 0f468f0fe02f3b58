//! A cruise control that turns its proportional law into a PI law, beside a twin that may not.
//!
//! On a hill a proportional law settles below its target, whatever its gain. The cure is a change of
//! structure: a new state function, a rule that updates it, and a term of the law that reads it.

use rasm::{Error, diff, rasm};

rasm! {
    machine Cruise

    const TARGET: Float = 25.0
    const TICK: Float = 0.1

    monitored speed: Float = 25.0
    monitored may_adapt: Bool = false
    controlled throttle: Float = 0.0
    controlled last_error: Float = 0.0
    controlled stuck_ticks: Int = 0

    derived error: Float = TARGET - speed
    derived law: Float = 0.1 * error

    invariant pedal: 0.0 <= throttle and throttle <= 1.0

    // An error that stays for five seconds is an offset. This rule deals with it once, and retires.
    rule watch =
        last_error := error
        if abs(error) < 0.5 or abs(error - last_error) > 0.01 then
            stuck_ticks := 0
        elseif stuck_ticks < 50 then
            stuck_ticks += 1
        else
            @signature <<= right_extend(drop { controlled integral: Float = 0.0 })
            @law := drop($(subtree(@law)) + 0.02 * integral)
            @main <<= right_extend(drop { integral += TICK * error })
            @watch := drop { skip }
        endif

    rule main =
        throttle := max(0.0, min(1.0, law))
        if may_adapt then watch endif
}

/// Drives for two minutes, uphill from the first minute on. Gives the speed after each tick.
fn drive(control: &mut Cruise) -> Result<Vec<f64>, Error> {
    let (mut speed, mut speeds) = (25.0, Vec::new());
    for tick in 0..1200 {
        control.inputs().set_speed(speed);
        control.step()?;
        let slope = if tick < 600 { 0.0 } else { 1.2 };
        speed += 0.1 * (4.0 * control.state().throttle() - 0.03 * speed - slope);
        speeds.push(speed);
    }
    Ok(speeds)
}

fn main() -> Result<(), Error> {
    let (mut fixed, mut adaptive) = (Cruise::new()?, Cruise::new()?);
    adaptive.inputs().set_may_adapt(true);
    let speeds = [drive(&mut fixed)?, drive(&mut adaptive)?];

    println!("{}", diff(fixed.pgm(), adaptive.pgm()));
    println!("second   fixed  adaptive   (m/s; the target is 25)");
    for tick in (99..1200).step_by(100) {
        println!("{:6} {:7.2} {:9.2}", (tick + 1) / 10, speeds[0][tick], speeds[1][tick]);
    }
    let mean_error =
        |speeds: &Vec<f64>| speeds.iter().map(|v| (25.0 - v).abs()).sum::<f64>() / 1200.0;
    let errors = speeds.each_ref().map(mean_error);
    println!(" error {:7.2} {:9.2}", errors[0], errors[1]);

    assert_eq!((fixed.stats().rewrites, adaptive.stats().rewrites), (0, 1));
    assert!(speeds[0][1199] < 21.0 && (speeds[1][1199] - 25.0).abs() < 0.01);
    assert!(errors[1] < errors[0] / 4.0);
    Ok(())
}
