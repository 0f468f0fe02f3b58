//! The typed accessors that `rasm!` generates.

#![deny(warnings, missing_docs, clippy::pedantic, clippy::nursery)]
#![expect(clippy::float_cmp, reason = "values come back exactly as they were set")]

use std::collections::BTreeSet;

use rasm::{ErrorKind, FaultKind, FromValue, Symbol, Value, rasm};

rasm! {
    /// Has state of every shape.
    machine PowerPlant
    enum Door { Open, Shut }
    enum Mode { Idle, /** Warms. */ Heat }
    enum Nothing {}
    /// In degrees.
    monitored temperature: Float = 15.0
    monitored pressure: Float
    monitored enabled: Bool = false
    monitored demand: Int = 0
    monitored wanted: Mode
    monitored gear: 1..=5 = 1
    monitored floor: -2..9
    monitored note: String
    monitored anything
    monitored load(row: 0..2, Door): 0..1000 = row
    monitored price(String): Float = 0.0
    monitored never: Nothing
    controlled mode: Mode = Idle
    controlled seen: (Float, Float?, Bool, Int, Mode?, Int, Int?)
    controlled lit(x: 0..3): Bool = x = 1
    controlled door(Mode): Door
    controlled tags: List<(Symbol, Int?)> = [(#a, 1), (#b, undef)]
    controlled members: Set<Int> = 1..3
    derived law(error: Float, gear: 1..=5): Float = 0.5 * error
    const LIMIT: Int = 9
    rule main =
        seen := (temperature, pressure, enabled, demand, wanted, gear, floor)
        if wanted != undef then mode := wanted  door(wanted) := Shut endif
}

use power_plant::{Door, Mode};

#[test]
fn scalars_reach_the_rules_and_come_back() {
    let mut plant = PowerPlant::new().unwrap();
    assert_eq!((plant.state().pressure(), plant.state().wanted()), (None, None));
    plant.inputs().set_temperature(18.5);
    plant.inputs().set_pressure(2.0);
    plant.inputs().set_enabled(true);
    plant.inputs().set_demand(i64::MIN);
    plant.inputs().set_wanted(Mode::Heat);
    plant.inputs().set_gear(5).unwrap();
    plant.inputs().set_floor(-2).unwrap();
    plant.step().unwrap();
    let state = plant.state();
    assert_eq!(
        state.seen(),
        Some((18.5, Some(2.0), true, i64::MIN, Some(Mode::Heat), 5, Some(-2)))
    );
    assert_eq!((state.temperature(), state.enabled(), state.mode()), (18.5, true, Mode::Heat));
    assert_eq!((state.pressure(), state.floor(), state.gear()), (Some(2.0), Some(-2), 5));

    plant.inputs().set_temperature(-0.0);
    plant.inputs().set_pressure(f64::NAN);
    plant.inputs().set_wanted(None);
    plant.inputs().set_floor(None).unwrap();
    plant.step().unwrap();
    assert_eq!(plant.state().seen(), Some((0.0, None, true, i64::MIN, None, 5, None)));
    assert!(plant.state().temperature().is_sign_positive());
}

#[test]
fn a_value_outside_its_type_is_an_error_and_is_not_stored() {
    let mut plant = PowerPlant::new().unwrap();
    let before: Vec<_> = plant.entries().collect();
    for (refused, cause) in [
        (plant.inputs().set_gear(6), "`gear` is of type 1..6, so it cannot be 6"),
        (plant.inputs().set_floor(9), "`floor` is of type (-2..9)?, so it cannot be 9"),
        (plant.inputs().set_load(2, Door::Open, 1), "2 is outside the domain 0..2"),
        (plant.inputs().set_load(0, Door::Open, 1000), "cannot be 1000"),
        (plant.inputs().set_price("tea", f64::NAN), "cannot be undef"),
        (plant.inputs().set_load_slice(&[1, 2, 3]), "has 4 locations, not 3"),
        (plant.inputs().set_load_slice(&[1, 2, 3, 1000]), "element 3"),
        (plant.state().lit(3).map(drop), "3 is outside the domain 0..3"),
        (plant.derived().law(1.0, 0).map(drop), "0 is outside the domain 1..6"),
    ] {
        let error = refused.unwrap_err();
        assert!(error.kind() == ErrorKind::Type && error.to_string().contains(cause), "{error}");
    }
    assert_eq!(plant.entries().collect::<Vec<_>>(), before);
}

#[test]
fn a_nan_for_a_float_is_the_fault_of_the_next_step() {
    let ways: [fn(&mut PowerPlant) -> Option<rasm::Fault>; 4] = [
        |plant| plant.step().err(),
        |plant| plant.run(2).err(),
        |plant| plant.run_until_stable(2).err(),
        |plant| plant.step_with_changes().err(),
    ];
    for step in ways {
        let mut plant = PowerPlant::new().unwrap();
        plant.inputs().set_temperature(f64::NAN);
        let fault = step(&mut plant).unwrap();
        assert_eq!((fault.kind(), fault.location()), (FaultKind::Type, Some("temperature")));
        assert_eq!((plant.steps(), plant.state().temperature()), (0, 15.0));
        plant.step().unwrap();
    }
}

#[test]
fn functions_are_read_by_location_and_whole() {
    let mut plant = PowerPlant::new().unwrap();
    assert_eq!(plant.state().load_slice(), [0_u16, 0, 1, 1]);
    plant.inputs().set_load_slice(&[1, 2, 3, 4]).unwrap();
    plant.inputs().set_load(1, Door::Open, 999).unwrap();
    plant.inputs().set_price("tea", 2.5).unwrap();
    plant.inputs().set_price("gin", 9.0).unwrap();
    plant.inputs().set_wanted(Mode::Heat);
    plant.step().unwrap();
    let state = plant.state();
    assert_eq!((state.load(0, Door::Shut).unwrap(), state.load_vec()), (2, vec![1, 2, 999, 4]));
    assert_eq!(state.load_entries().nth(2), Some(((1, Door::Open), 999)));
    assert_eq!((state.lit_slice(), state.lit_vec()), (&[0_u8, 1, 0][..], vec![false, true, false]));
    assert_eq!(state.door_vec(), [None, Some(Door::Shut)]);
    assert_eq!(state.price("rum").unwrap(), 0.0);
    assert!(state.price_entries().eq([("gin".into(), 9.0), ("tea".into(), 2.5)]));
}

#[test]
fn boxed_values_are_rust_values() {
    let mut plant = PowerPlant::new().unwrap();
    plant.inputs().set_note("hot").unwrap();
    plant.inputs().set_anything((Door::Shut, 1)).unwrap();
    let state = plant.state();
    assert_eq!((state.note(), state.never()), (Some("hot".into()), None));
    assert_eq!(state.anything().to_string(), "(Shut, 1)");
    assert_eq!(state.tags(), [(Symbol::new("a"), Some(1)), (Symbol::new("b"), None)]);
    assert_eq!(state.members().unwrap(), BTreeSet::from([1, 2]));
    plant.execute("members := 0..1_000_000_000_000").unwrap();
    assert_eq!(plant.state().members().unwrap_err().kind(), ErrorKind::Type);
}

#[test]
fn a_derived_function_is_evaluated_as_it_is_now() {
    let mut plant = PowerPlant::new().unwrap();
    assert_eq!((plant.derived().law(4.0, 2).unwrap(), plant.derived().LIMIT().unwrap()), (2.0, 9));
    plant.execute("@law := drop(error * float(gear))").unwrap();
    assert_eq!(plant.derived().law(4.0, 2).unwrap(), 8.0);
}

#[test]
fn enums_convert_to_values_and_back() {
    let mut plant = PowerPlant::new().unwrap();
    let heat = plant.eval("Heat").unwrap();
    assert_eq!(
        (Value::from(Mode::Heat), Mode::from_value(&heat).unwrap()),
        (heat.clone(), Mode::Heat)
    );
    assert_eq!(Door::from_value(&heat).unwrap_err().kind(), ErrorKind::Type);
    assert_eq!(Mode::ALL.map(|mode| mode.to_string()), ["Idle", "Heat"]);
    let door = plant.handle("door").unwrap();
    assert_eq!(plant.read::<Option<Door>>(&door, Mode::Idle).unwrap(), None);
}

rasm! {
    machine core
    enum Mode { Self, Self_, ALL, match, VARIANTS }
    enum State { None, Some }
    enum Option { Error }
    enum i64 { Ok }
    monitored type: Int = 1
    monitored step: Int = 2
    monitored self: Int = 3
    monitored self_: Int = 4
    monitored crate: Int = 5
    monitored _x: Int = 6
    monitored x: Int = 7
    monitored X: Int = 8
    monitored r#rule: Int = 9
    monitored ~"a b": Int = 10
    monitored größe: Int = 11
    monitored f(value: Bool, self: State, None: i64): Int = 12
    monitored f_slice: Int = 13
    monitored clone: Mode = Self
    monitored new: Option
    rule main = skip
}

#[test]
fn any_name_works() {
    let mut machine = core::new().unwrap();
    machine.inputs().set_self(-3);
    machine.inputs().set_X(-8);
    machine.inputs().set_f_slice(-13);
    machine.inputs().set_f_slice_(&[0, 1, 2, 3]).unwrap();
    let s = machine.state();
    assert_eq!([s.r#type(), s.step(), s.self__(), s.self_(), s.crate_()], [1, 2, -3, 4, 5]);
    assert_eq!([s._x(), s.x(), s.X(), s.rule(), s.a_b(), s.größe()], [6, 7, -8, 9, 10, 11]);
    assert_eq!((s.f_slice(), s.f(true, core_::State::None, core_::i64::Ok).unwrap()), (-13, 2));
    assert_eq!((s.clone(), s.new()), (core_::Mode::Self__, None));
    assert_eq!(core_::Mode::ALL_.len(), 5);
}
