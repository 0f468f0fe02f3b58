//! Conversions, handles and slices.

use std::collections::{BTreeSet, HashSet};
use std::fmt::Debug;

use rasm::{ErrorKind, FaultKind, FromValue, Symbol, Value};

use crate::support::{assert_error, assert_fault, machine, shown};

const PLANT: &str = "
    enum Mode { Idle, Heat }
    monitored level: 0..10 = 0
    monitored grid(0..2, 0..3): 0..100 = 0
    monitored heat(0..3): Float = 0.0
    monitored price(String): Float
    controlled flag(i: 0..3): Bool = i = 1
    controlled mode(0..2): Mode = Heat
    controlled edge(Int, String): Int = 0
    controlled total: Int = 0
    derived ratio(n: Int): Int = level * n
    rule main =
        total := sum(grid(x, y) * (3 * x + y) for x in 0..2, y in 0..3)
        edge(2, \"b\") := 1
        edge(-1, \"a\") := 2";

#[test]
fn rust_values_go_there_and_back() {
    fn round_trip<T: Into<Value> + FromValue + Clone + PartialEq + Debug>(rust: T, printed: &str) {
        let value: Value = rust.clone().into();
        assert_eq!(value.to_string(), printed);
        assert_eq!(T::from_value(&value).unwrap(), rust);
    }

    round_trip(200_u8, "200");
    round_trip(i64::MIN, "-9223372036854775808");
    round_trip(f64::INFINITY, "inf");
    round_trip(None::<bool>, "undef");
    round_trip(Symbol::new("a"), "#a");
    round_trip((1, "x".to_owned(), Some(2.5)), "(1, \"x\", 2.5)");
    round_trip(vec![Some(2), None], "[2, undef]");
    round_trip(BTreeSet::from([(2, true), (1, false)]), "{(1, false), (2, true)}");
    round_trip(HashSet::from([3, 1]), "{1, 3}");
    assert_eq!(Value::from(f64::NAN), Value::Undef);
}

#[test]
fn a_value_that_does_not_convert_is_an_error() {
    let all = machine("rule main = skip").eval("0..1000000000000").unwrap();
    assert_error(u8::from_value(&256.into()), ErrorKind::Type, "fits `u8`, not the Int 256");
    assert_error(f64::from_value(&1.into()), ErrorKind::Type, "a Float, not the Int 1");
    assert_error(bool::from_value(&Value::Undef), ErrorKind::Type, "`Option`");
    assert_error(<(u8, u8)>::from_value(&(1, 2, 3).into()), ErrorKind::Type, "a tuple of 2");
    assert_error(Vec::<i64>::from_value(&all), ErrorKind::Type, "small enough to list");
}

#[test]
fn handles_read_write_and_call() {
    let mut plant = machine(PLANT);
    let [level, grid, price, total, ratio] =
        ["level", "grid", "price", "total", "ratio"].map(|name| plant.handle(name).unwrap());
    plant.write(&level, (), 4).unwrap();
    plant.write(&grid, (1, 2), 7).unwrap();
    plant.write(&price, "gas", 1.5).unwrap();
    plant.step().unwrap();
    assert_eq!(plant.read::<i64>(&total, ()).unwrap(), 35);
    assert_eq!(plant.read::<Option<f64>>(&price, "gas").unwrap(), Some(1.5));
    assert_eq!(plant.read::<Option<f64>>(&price, "oil").unwrap(), None);
    assert_eq!(plant.call::<i64>(&ratio, 3).unwrap(), 12);
    assert_fault(plant.call::<i64>(&ratio, i64::MAX), FaultKind::Overflow, "*");
}

#[test]
fn a_misused_handle_is_an_error() {
    let mut plant = machine(PLANT);
    let [level, grid, total, ratio] =
        ["level", "grid", "total", "ratio"].map(|name| plant.handle(name).unwrap());
    assert_error(plant.handle("levle"), ErrorKind::Name, "did you mean `level`?");
    assert_error(plant.write(&level, (), 10), ErrorKind::Type, "0..10, so it cannot be 10");
    assert_error(plant.write(&level, (), None::<i64>), ErrorKind::Type, "cannot be undef");
    assert_error(plant.write(&grid, (2, 0), 1), ErrorKind::Type, "2 is outside the domain 0..2");
    assert_error(plant.write(&total, (), 1), ErrorKind::Name, "is controlled");
    assert_error(plant.read::<i64>(&grid, 0), ErrorKind::Type, "arity 2, not 1");
    assert_error(plant.read::<bool>(&level, ()), ErrorKind::Type, "in `level`: expected a Bool");
    assert_error(plant.read::<i64>(&ratio, 1), ErrorKind::Name, "is not state");
    assert_error(machine(PLANT).read::<i64>(&level, ()), ErrorKind::Handle, "`level`");
    assert_eq!(plant.clone().read::<i64>(&level, ()).unwrap(), 0);
}

#[test]
fn a_function_that_a_rewrite_added_has_a_handle() {
    let mut grower =
        machine("rule main = @signature <<= right_extend(drop { controlled extra: Int = 7 })");
    assert_error(grower.handle("extra"), ErrorKind::Name, "`extra`");
    grower.step().unwrap();
    assert_eq!(grower.read::<i64>(&grower.handle("extra").unwrap(), ()).unwrap(), 7);
}

#[test]
fn dense_functions_are_slices() {
    let mut plant = machine(PLANT);
    let [grid, heat, flag, mode, edge] =
        ["grid", "heat", "flag", "mode", "edge"].map(|name| plant.handle(name).unwrap());
    plant.write_slice(&grid, &[0_u8, 0, 1, 2, 0, 0]).unwrap();
    plant.write_slice(&heat, &[1.5, -0.0, 3.0]).unwrap();
    assert_eq!(shown(&mut plant, "(grid(0, 2), grid(1, 0))"), "(1, 2)");
    assert!(plant.slice::<f64>(&heat).unwrap()[1].is_sign_positive());
    assert_eq!(plant.slice::<u8>(&flag).unwrap(), [0, 1, 0]);
    assert_eq!(plant.to_vec::<bool>(&flag).unwrap(), [false, true, false]);
    assert_eq!(format!("{:?}", plant.to_vec::<Value>(&mode).unwrap()), "[Heat, Heat]");

    assert_error(plant.slice::<i64>(&grid), ErrorKind::Type, "stored as `u8`, not as `i64`");
    assert_error(plant.slice::<u8>(&mode), ErrorKind::Type, "has no slice");
    assert_error(plant.slice::<i64>(&edge), ErrorKind::Type, "not stored as an array");
    assert_error(plant.write_slice(&flag, &[0_u8; 3]), ErrorKind::Name, "is controlled");
    assert_error(plant.write_slice(&grid, &[0_u8; 5]), ErrorKind::Type, "6 locations, not 5");
    assert_error(plant.write_slice(&grid, &[9_u8, 100, 0, 0, 0, 0]), ErrorKind::Type, "element 1");
    assert_error(plant.write_slice(&heat, &[0.0, 0.0, f64::NAN]), ErrorKind::Type, "element 2");
    assert_eq!(plant.slice::<u8>(&grid).unwrap(), [0, 0, 1, 2, 0, 0]);
}

#[test]
fn sparse_functions_list_their_locations_in_order() {
    let mut plant = machine(PLANT);
    plant.step().unwrap();
    let edges = plant.entries_of::<(i64, String), u8>(&plant.handle("edge").unwrap()).unwrap();
    assert_eq!(edges, [((-1, "a".into()), 2), ((2, "b".into()), 1)]);
}
