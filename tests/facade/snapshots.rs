//! Snapshots, and values through serde.

use std::fs;

use rasm::{Engine, ErrorKind, Limits, Machine, Revision, Snapshot, Tree, Value};
use serde_json::{Value as Json, json};

use crate::case::{Ending, check_all};
use crate::support::{assert_error, fingerprint, machine, scratch, shown};

/// It has every kind of declaration, of value and of layout, and never repeats a state.
const KEEPER: &str = r#"machine Keeper
enum Mode { Idle, Heat }
const limit = 1000
invariant bounded: n < limit
monitored input: Float = 0.1
controlled n: Int = 0
controlled third: Float = 0.0
controlled edges = (exp(1000.0), -exp(1000.0), 5e-324, -9223372036854775807 - 1)
controlled squares(i: 0..4, j: Bool): Int = i * i
controlled few(0..1000): Mode = Idle
controlled pairs(p: (Bool, Mode)): Mode = p.1
controlled born(Symbol): Int
controlled mixed
controlled draws: List<Int> = []
derived law(x: Float): Float = x / 3.0
rule init = mixed := "once"
rule main =
    n += 1
    third := law(third + input)
    few(n) := Heat
    import x do born(x) := n
    choose x in 0..1000 do draws <<= append(x) endchoose
    if n = 0 then
        mixed := [mixed, #a, {1, 3}, 0..1000, {|2, 2|}, @law, drop(1 + n), undef, "é\n"]
        @signature <<= right_extend(drop { controlled zeta: Int = 1 })
    elseif n = 1 then
        @signature <<= left_extend(drop { controlled alpha(String): Float = 0.5 })
        @law := drop($(subtree(@law)) + 0.25)
    endif
"#;

fn keeper() -> Machine {
    let mut keeper = Machine::builder().seed(5).source(KEEPER).unwrap();
    keeper.set("input", &[], 0.7).unwrap();
    keeper.run(3).unwrap();
    keeper
}

fn reopened(machine: &Machine) -> Machine {
    Machine::from_snapshot(&Snapshot::from_bytes(&machine.snapshot().to_bytes()).unwrap()).unwrap()
}

fn assert_go_on_alike(mut original: Machine, mut restored: Machine) {
    for _ in 0..3 {
        assert_eq!(restored.entries().collect::<Vec<_>>(), original.entries().collect::<Vec<_>>());
        assert_eq!(restored.snapshot(), original.snapshot());
        original.step().unwrap();
        restored.step().unwrap();
    }
}

#[test]
fn a_restored_machine_goes_on_as_the_original_on_any_engine() {
    for engine in [Engine::Auto, Engine::Interpret, Engine::Jit] {
        let mut restored = reopened(&keeper());
        assert_eq!(restored.history().map(Revision::step).collect::<Vec<_>>(), [0, 2]);
        restored.set_engine(engine);
        assert_go_on_alike(keeper(), restored);
    }
}

#[test]
fn every_case_survives_a_snapshot_after_each_of_its_first_steps() {
    check_all(|case| {
        let (Ok(mut machine), Ending::Success) = (Machine::from_file(&case.path), &case.ending)
        else {
            return Ok(());
        };
        let first_steps = case.steps.min(4);
        for _ in 0..first_steps {
            machine.step().map_err(|fault| fault.to_string())?;
            machine = reopened(&machine);
        }
        machine.run(case.steps - first_steps).map_err(|fault| fault.to_string())?;
        case.check_state(&mut machine)
    });
}

#[test]
fn version_1_opens_for_good() {
    let snapshot = Snapshot::from_bytes(include_bytes!("../snapshots/keeper-v1.json")).unwrap();
    assert_eq!((snapshot.name(), snapshot.steps()), (Some("Keeper"), 3));
    assert_go_on_alike(keeper(), Machine::from_snapshot(&snapshot).unwrap());
}

#[test]
fn a_machine_restores_its_own_snapshots_only() {
    let (snapshot, mut fresh) = (keeper().snapshot(), machine(&format!("// new\n{KEEPER}")));
    let n = fresh.handle("n").unwrap();
    fresh.restore(&snapshot).unwrap();
    assert_eq!(fresh.read::<i64>(&n, ()).unwrap(), 3);
    assert_go_on_alike(keeper(), fresh);

    let others =
        [("Keeper", "Other", "`Keeper`, not `Other`"), ("t = 1000", "t = 9", "at `limit`")];
    for (old, new, words) in others {
        let restored = machine(&KEEPER.replace(old, new)).restore(&snapshot);
        assert_error(restored, ErrorKind::OtherMachine, words);
    }
}

#[test]
fn externs_are_supplied_again_and_initialisers_do_not_run() {
    let source = "extern clock(Int): Int  controlled at(Int): Int = clock(0)  rule main = skip";
    let with_clock = |time: i64| Machine::builder().function("clock", move |_| Ok(time.into()));
    let snapshot = with_clock(1).source(source).unwrap().snapshot();
    assert_error(Machine::from_snapshot(&snapshot), ErrorKind::Rejected, "`clock`");
    assert_eq!(shown(&mut with_clock(2).resume(&snapshot).unwrap(), "(at(9), clock(0))"), "(1, 2)");
}

#[test]
fn a_file_is_replaced_whole() {
    let folder = scratch("save");
    let (path, mut keeper) = (folder.join("keeper.json"), keeper());
    keeper.snapshot().save(&path).unwrap();
    let (old, reader) = (keeper.snapshot(), fs::File::open(&path).unwrap());
    keeper.step().unwrap();
    keeper.snapshot().save(&path).unwrap();
    assert_eq!(serde_json::from_reader::<_, Snapshot>(reader).unwrap(), old);
    assert_eq!(Snapshot::load(&path).unwrap(), keeper.snapshot());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert_error(old.save(folder.join("no/such")), ErrorKind::Io, "no/such");
    fs::write(&path, KEEPER).unwrap();
    assert_error(Snapshot::load(&path), ErrorKind::Damaged, "keeper.json` is no snapshot");
}

#[test]
fn a_truncated_altered_or_newer_file_is_refused_by_name() {
    let bytes = machine("controlled n = 0.5  rule main = skip").snapshot().to_bytes();
    for end in 0..bytes.len() - 1 {
        assert_error(Snapshot::from_bytes(&bytes[..end]), ErrorKind::Damaged, "truncated");
        let mut altered = bytes.clone();
        altered[end] ^= 1;
        assert_error(Snapshot::from_bytes(&altered), ErrorKind::Damaged, "snapshot");
    }
    let text = String::from_utf8(bytes).unwrap();
    let altered = text.replace("0.5", "0.6");
    assert_error(Snapshot::from_bytes(altered.as_bytes()), ErrorKind::Damaged, "checksum");
    let newer = br#"{"future": [], "format": "rasm-snapshot", "version": 2}"#;
    assert_error(Snapshot::from_bytes(newer), ErrorKind::NewerVersion, "version 2");
    let deep = format!(r#"{{"format":"rasm-snapshot","machine":{}"#, "[".repeat(1_000_000));
    assert_error(Snapshot::from_bytes(deep.as_bytes()), ErrorKind::Damaged, "truncated");
}

/// The snapshot of `machine` with one piece of its text replaced, and a checksum that fits.
fn forged(machine: &Machine, old: &str, new: &str) -> Snapshot {
    let text = String::from_utf8(machine.snapshot().to_bytes()).unwrap();
    let image = text.split_once(r#""machine":"#).unwrap().1.strip_suffix("}\n").unwrap();
    let (before, after) = image.rsplit_once(old).unwrap_or_else(|| panic!("no {old} in {image}"));
    let image = [before, new, after].concat();
    let checksum = crc32fast::hash(image.as_bytes());
    let header = format!(r#""format":"rasm-snapshot","version":1,"checksum":{checksum}"#);
    Snapshot::from_bytes(format!(r#"{{{header},"machine":{image}}}"#).as_bytes()).unwrap()
}

#[test]
fn a_snapshot_with_a_good_checksum_is_still_checked() {
    let mut small = machine(
        "controlled a(i: 0..3): 0..9 = i  controlled s(Int): Int = 0
         rule init = s(10) := 7  s(20) := 8
         rule main = skip",
    );
    let before = fingerprint(&small);
    let forgeries = [
        (r#""ints":[0,1,2]"#, r#""ints":[0,1,9]"#, "does not fit `a`"),
        (r#""ints":[0,1,2]"#, r#""ints":[0,1]"#, "does not fit `a`"),
        (r#""ints":[10,20]"#, r#""ints":[10,10]"#, "does not fit `s`"),
        (r#""ints":[7,8]"#, r#""places":[0,99999]"#, "does not fit `s`"),
        (r#""function":"s""#, r#""function":"t""#, "does not fit `s`"),
        (r#""steps":0"#, r#""steps":18446744073709551615"#, "step count"),
        ("]}", r#",{"list":[99999]}]}"#, "is malformed"),
        ("]}", r#",{"child":[0,0]}]}"#, "is malformed"),
    ];
    for (old, new, words) in forgeries {
        assert_error(small.restore(&forged(&small, old, new)), ErrorKind::Damaged, words);
    }
    assert_eq!(fingerprint(&small), before);

    let json: Json = serde_json::from_slice(&small.snapshot().to_bytes()).unwrap();
    let last = json["machine"]["values"].as_array().unwrap().len() - 1;
    let chain = |levels: usize, part: fn(usize) -> String| {
        (last..last + levels).map(part).collect::<String>() + "]}"
    };
    let monsters = [
        (chain(64, |i| format!(r#",{{"list":[{i},{i}]}}"#)), "value_size"),
        (chain(100_001, |i| format!(r#",{{"list":[{i}]}}"#)), "value_depth"),
        (chain(1, |i| format!(r#",{{"multiset":[[{i},{}]]}}"#, u64::MAX)), "value_size"),
    ];
    for (parts, limit) in monsters {
        assert_error(small.restore(&forged(&small, "]}", &parts)), ErrorKind::Rejected, limit);
    }
    let huge = forged(&small, r#"{"int":3}"#, r#"{"int":4000000000}"#);
    assert_error(Machine::from_snapshot(&huge), ErrorKind::Rejected, "dense_size");
}

#[test]
fn a_snapshot_is_held_to_the_limits_of_its_new_host() {
    let snapshot = machine("controlled a(0..1000): Int = 0  rule main = skip").snapshot();
    let mut limits = Limits::default();
    limits.dense_size = 999;
    assert_error(
        Machine::builder().limits(limits).resume(&snapshot),
        ErrorKind::Rejected,
        "dense_size",
    );
}

#[test]
fn shared_and_deep_values_take_the_room_of_their_parts() {
    let mut grower = machine(
        "controlled n = 0  controlled tree = leaf(#a, 1)  controlled list = [1]  controlled deep = []
         rule main =
            n += 1  deep := [deep]
            if n < 20 then tree := label_hedge(#b, [tree, tree])  list := [list, list] endif",
    );
    grower.run(20).unwrap();
    assert!(grower.snapshot().to_bytes().len() < 10_000);
    grower.run(20_000).unwrap();
    assert_eq!(reopened(&grower).snapshot(), grower.snapshot());
}

#[test]
fn values_are_plain_json_where_it_has_a_form_for_them() {
    let mut keeper = keeper();
    let forms = [
        ("[undef, true, -3, 2.0, \"a\"]", json!([null, true, -3, 2.0, "a"])),
        ("0.1 + 0.2", json!(0.300_000_000_000_000_04)),
        ("edges.1", json!({"float": "-inf"})),
        ("#a", json!({"symbol": "a"})),
        ("Heat", json!({"variant": {"enum": "Mode", "index": 1, "name": "Heat"}})),
        ("(1, {3, 1})", json!({"tuple": [1, {"set": [1, 3]}]})),
        ("0..1000000000000", json!({"range": [0, 999_999_999_999_i64]})),
        ("{|2, 2|}", json!({"multiset": [[2, 2]]})),
        ("label_hedge(#a, leaf(#b, 1))", json!({"tree": ["a", [{"leaf": ["b", 1]}]]})),
        ("root(xi)", json!({"table": [{"tree": ["xi", []]}, {"root": [0, null]}]})),
    ];
    for (term, json) in forms {
        let value = keeper.eval(term).unwrap();
        assert_eq!(serde_json::to_value(&value).unwrap(), json);
        assert_eq!(serde_json::from_str::<Value>(&json.to_string()).unwrap(), value);
    }
}

#[test]
fn any_value_goes_through_json_and_back() {
    let nested = |levels| (0..levels).fold(Tree::leaf("a", 1), |tree, _| Tree::new("b", [tree]));
    let nodes = keeper().eval("descendants(root(pgm))").unwrap();
    for value in [nested(30).into(), nested(31).into(), nested(20_000).into(), nodes] {
        let text = serde_json::to_string(&value).unwrap();
        assert!(serde_json::from_str::<Value>(&text).unwrap() == value);
    }
    let refusals = [
        ("18446744073709551615", "too large for an Int"),
        (r#"{"multiset": [[1, 1000000000000]]}"#, "value_size"),
        (r#"{"table": [{"list": [0]}]}"#, "part 0"),
        (r#"{"tree": ["a", [1]]}"#, "must be trees"),
    ];
    for (text, words) in refusals {
        let error = serde_json::from_str::<Value>(text).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
