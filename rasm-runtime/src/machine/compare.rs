//! Whether two machines are in the same state outside `pgm`.
//!
//! Each has its own enums, so a variant of one is taken for the variant of that name in the other.

use std::collections::BTreeSet;

use rasm_semantics::{Arguments, FunctionId, State, Type};
use rasm_syntax::{Symbol, Value, Variant, deeper};

use super::Machine;

/// The most locations of a function that are tried one by one. Past this, two functions with other
/// domains or initial values are taken to differ somewhere.
const SEARCHED: u128 = 1 << 22;

impl Machine {
    /// The first location outside `pgm`, as written, at which the two machines differ, with the value
    /// in each. A location that a machine lacks is `undef` there. `f(_)` stands for one of too many.
    #[doc(hidden)]
    pub fn first_difference(&self, other: &Self) -> Option<(String, [Value; 2])> {
        let only_theirs = other.state_names().filter(|name| Side::of(self, name).id.is_none());
        self.state_names().chain(only_theirs).find_map(|name| {
            let (arguments, values) = difference([Side::of(self, name), Side::of(other, name)])?;
            let name = name.name();
            Some(match &arguments[..] {
                [] => (name.into_owned(), values),
                _ => (format!("{name}({})", arguments.join(", ")), values),
            })
        })
    }

    fn state_names(&self) -> impl Iterator<Item = &Symbol> {
        let outside_pgm = self.program().iter().filter(|(id, _)| *id != FunctionId::PGM);
        outside_pgm.filter(|(_, f)| f.initial().is_some()).map(|(_, function)| &function.name)
    }
}

/// The state function that one machine has under a name, if any.
#[derive(Clone, Copy)]
struct Side<'a> {
    machine: &'a Machine,
    id: Option<FunctionId>,
    domains: &'a [Type],
}

fn difference(sides: [Side<'_>; 2]) -> Option<(Vec<String>, [Value; 2])> {
    let at = |arguments: Arguments| {
        let values = sides.map(|side| side.read(&arguments));
        (!sides[0].are_alike(&values))
            .then(|| (arguments.iter().map(Value::to_string).collect(), values))
    };
    let written: BTreeSet<Arguments> = sides.iter().flat_map(Side::stored).collect();
    if let Some(found) = written.into_iter().find_map(at) {
        return Some(found);
    }
    // All other locations have their function's one initial value.
    let [ours, theirs] = sides.map(|side| side.domains.iter().map(Type::required));
    let (is_one_domain, backgrounds) = (ours.eq(theirs), sides.map(|side| side.background()));
    if is_one_domain && sides[0].are_alike(&backgrounds) {
        return None;
    }
    (0..2).filter(|&index| !backgrounds[index].is_undef()).find_map(|index| {
        if let Some(mut locations) = sides[index].locations() {
            return locations.find_map(at);
        }
        let mut values = backgrounds.clone();
        if sides[0].are_alike(&values) {
            if sides[1 - index].covers(&sides[index]) {
                return None;
            }
            values[1 - index] = Value::Undef;
        }
        Some((vec!["_".into(); sides[index].domains.len()], values))
    })
}

impl<'a> Side<'a> {
    fn of(machine: &'a Machine, name: &Symbol) -> Self {
        let program = machine.program();
        let id = program.find_equivalent(name).filter(|&id| program[id].initial().is_some());
        Self { machine, id, domains: id.map_or(&[], |id| &program[id].parameters) }
    }

    /// `value` with this machine's variants.
    fn adopted(&self, value: &Value) -> Value {
        let statics = &self.machine.program().statics;
        let is_plain =
            value.extent().depth == 1 && !matches!(value, Value::Variant(_) | Value::Node(_));
        if is_plain || statics.enums.is_empty() {
            return value.clone();
        }
        value.with_variants(|name| match statics.enum_name(&Symbol::new(name))? {
            (Value::Variant(variant), _) => Some(variant.clone()),
            _ => None,
        })
    }

    /// Whether a value of this machine and one of the other are the same.
    fn are_alike(&self, [ours, theirs]: &[Value; 2]) -> bool {
        ours == theirs || *ours == self.adopted(theirs)
    }

    fn read(&self, arguments: &[Value]) -> Value {
        let arguments: &Arguments = &arguments.iter().map(|own| self.adopted(own)).collect();
        let exists = arguments.len() == self.domains.len()
            && self.domains.iter().zip(arguments).all(|(domain, value)| domain.admits(value));
        self.id.filter(|_| exists).map_or(Value::Undef, |id| self.machine.store.read(id, arguments))
    }

    fn stored(&self) -> Vec<Arguments> {
        let any = vec![None; self.domains.len()];
        self.id.map_or(Vec::new(), |id| self.machine.store.stored(id, &any))
    }

    fn background(&self) -> Value {
        self.id.and_then(|id| self.machine.store.background(id)).unwrap_or_default()
    }

    /// Every location, ascending, unless there are too many.
    fn locations(&self) -> Option<impl Iterator<Item = Arguments>> {
        let sizes: Vec<u128> = self.domains.iter().map(Type::cardinality).collect::<Option<_>>()?;
        let count = sizes.iter().fold(1, |all: u128, &size| all.saturating_mul(size));
        let location = move |number: u128| {
            let mut stride = count;
            let digit = |(domain, size): (&Type, &u128)| {
                stride /= size;
                domain.nth(number / stride % size)
            };
            self.domains.iter().zip(&sizes).map(digit).collect()
        };
        (count <= SEARCHED).then(|| (0..count).map(location))
    }

    /// Whether this is known to have every location of `other`.
    fn covers(&self, other: &Self) -> bool {
        all_include(self.domains, other.domains)
    }
}

fn all_include(ours: &[Type], theirs: &[Type]) -> bool {
    let mut pairs = ours.iter().zip(theirs);
    ours.len() == theirs.len() && pairs.all(|(a, b)| includes(a.required(), b.required()))
}

/// Whether `ours` is known to have every value of `theirs`.
fn includes(ours: &Type, theirs: &Type) -> bool {
    match (ours, theirs) {
        (Type::Any, _) | (Type::Int, Type::Range(..)) => true,
        (Type::Range(low, high), Type::Range(from, to)) => low <= from && to <= high,
        (Type::Enum(ours), Type::Enum(theirs)) => {
            let names: BTreeSet<&str> = ours.variants().iter().map(Variant::name).collect();
            theirs.variants().iter().all(|variant| names.contains(variant.name()))
        }
        (Type::Tuple(ours), Type::Tuple(theirs)) => {
            let mut pairs = ours.iter().zip(theirs.iter());
            ours.len() == theirs.len() && pairs.all(|(a, b)| deeper(|| includes(a, b)))
        }
        (Type::List(ours), Type::List(theirs))
        | (Type::Set(ours), Type::Set(theirs))
        | (Type::Multiset(ours), Type::Multiset(theirs))
        | (Type::Optional(ours), Type::Optional(theirs)) => deeper(|| includes(ours, theirs)),
        _ => ours == theirs,
    }
}
