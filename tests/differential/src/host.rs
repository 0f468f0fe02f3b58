//! What the host of a generated machine supplies: limits, an `extern`, and inputs.

use std::panic;

use fastrand::Rng;
use rasm_runtime::{Builder, Machine};
use rasm_semantics::{Role, Type};
use rasm_syntax::{Limits, Symbol, Value};

/// Starts on a generated machine. The limits end its endless loops within milliseconds.
pub fn builder() -> Builder {
    let mut limits = Limits::default();
    limits.value_size = 5_000;
    limits.pgm_size = 50_000;
    limits.call_depth = 60;
    limits.while_rounds = 60;
    limits.work = 100_000;
    Machine::builder().limits(limits).function("echo", |arguments| match arguments {
        [_, Value::Int(3)] => Err("it is in no mood".into()),
        // Unlike `panic!`, this prints nothing.
        [_, Value::Int(5)] => panic::resume_unwind(Box::new("it lost its temper")),
        _ => Ok(arguments[0].clone()),
    })
}

/// A location of monitored state, and a value for it.
pub(crate) struct Input {
    pub(crate) function: String,
    pub(crate) arguments: Vec<Value>,
    pub(crate) value: Value,
}

/// Inputs for a round, which counts from 1. `tick` is its number, and the rest are random.
pub(crate) fn inputs(machine: &Machine, round: i64, random: &mut Rng) -> Vec<Input> {
    let mut inputs = Vec::new();
    let program = machine.program();
    for (_, function) in program.iter().filter(|(_, it)| matches!(it.role, Role::Monitored(_))) {
        let name = function.name.name();
        for _ in 0..1 + 3 * function.parameters.len() {
            let arguments = function.parameters.iter().map(|of| value(of, None, random)).collect();
            // The generator has a narrower type in mind where it declares `Any`.
            let like = machine
                .entries()
                .find(|entry| entry.function == function.name && name != "anything");
            let value = match &*name {
                "tick" => Value::Int(round),
                _ => value(&function.result, like.map(|entry| entry.value), random),
            };
            inputs.push(Input { function: name.to_string(), arguments, value });
        }
    }
    inputs
}

fn value(of: &Type, like: Option<Value>, random: &mut Rng) -> Value {
    const FLOATS: [f64; 8] = [0.0, 1.0, -1.0, 0.1, 2.5, -7.25, 1e-3, 1e17];
    match (of, like) {
        (Type::Optional(_), _) if random.u8(..4) == 0 => Value::Undef,
        (Type::Optional(inner), like) => value(inner, like, random),
        (&Type::Range(low, high), _) if low <= high => Value::Int(
            [low, high, random.i64(low..=high), random.i64(low..=high)][random.usize(..4)],
        ),
        (Type::Bool, _) | (Type::Any, Some(Value::Bool(_))) => Value::Bool(random.bool()),
        (Type::Float, _) | (Type::Any, Some(Value::Float(_))) => {
            Value::Float(FLOATS[random.usize(..8)])
        }
        (Type::Enum(_), _) => of.nth(random.u128(..of.cardinality().unwrap_or(1).max(1))),
        (Type::Int, Some(_)) if random.u8(..16) == 0 => {
            Value::Int([i64::MIN, i64::MAX, -1][random.usize(..3)])
        }
        (Type::Int | Type::Any, Some(Value::Int(number))) => Value::Int(number ^ random.i64(0..2)),
        (_, Some(like)) => like,
        (Type::Int, None) => Value::Int(random.i64(0..9)),
        _ => match random.u8(..8) {
            0 => Value::Undef,
            1 => Value::Bool(true),
            2 => Value::Float(1.0),
            3 => Value::Symbol(Symbol::new("a")),
            _ => Value::Int(random.i64(0..9)),
        },
    }
}
