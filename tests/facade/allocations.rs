//! A warm step on unboxed state allocates nothing.

use rasm::{Engine, Machine, Stats, rasm};

/// Enough for every buffer, row and index to exist.
const WARMING_STEPS: u64 = 20;
const STEPS: u64 = 200;

/// Holds the macro's code and the JIT's to it, by single steps and by `run`.
fn assert_no_allocations(original: &Machine) {
    let native_steps = |engine, stats: Stats| match engine {
        Engine::Jit => stats.jit_steps,
        _ => stats.aot_steps,
    };
    for engine in [Engine::Auto, Engine::Jit] {
        let mut machine = original.clone();
        machine.set_engine(engine);
        machine.run(WARMING_STEPS).unwrap();
        let allocations = allocation_counter::measure(|| {
            (0..STEPS).for_each(|_| machine.step().unwrap());
            machine.run(STEPS).unwrap();
        });
        assert_eq!(native_steps(engine, machine.stats()), machine.steps(), "on {engine:?}");
        assert_eq!(allocations.count_total, 0, "on {engine:?}");
    }
}

#[test]
fn scalars() {
    rasm! {
        machine Scalars
        enum Phase { Rising, Falling }
        controlled phase: Phase = Rising
        controlled level: Int = 0
        controlled mean: Float = 0.0
        controlled odd: Bool = false
        controlled summit: Int?
        invariant bounded: level <= 10
        rule main =
            odd := not odd
            mean := 0.9 * mean + 0.1 * float(level)
            if phase = Rising then
                level += 1
                if level = 5 then phase := Falling  summit := level endif
            else
                level -= 1
                if level = 1 then phase := Rising  summit := undef endif
            endif
    }
    assert_no_allocations(&Scalars::new().unwrap());
}

#[test]
fn dense_arrays() {
    rasm! {
        machine Dense
        controlled turn: 0..64 = 0
        controlled cell(i: 0..64): Int = i * i
        controlled hits(0..8): Int = 0
        controlled seen(0..64): Int = 0
        rule main =
            turn := (turn + 1) mod 64
            seen(turn) := sum(cell(i) for i in 0..64 with cell(i) > turn)
            forall i in 0..64 do
                cell(i) := (cell(i) + cell((i + 1) mod 64)) mod 101
                hits(cell(i) mod 8) += 1
            enddo
    }
    assert_no_allocations(&Dense::new().unwrap());
}

#[test]
fn sparse_rows_that_exist() {
    rasm! {
        machine Sparse
        controlled turn: Int = 0
        controlled link(Int, Int): Int
        controlled load(Int): Int
        controlled visit(Int): Int
        rule init =
            forall v in 0..16 do
                load(v * 1009) := 1
                link(v * 1009, (v * 3 + 1) mod 16 * 1009) := v + 1
            enddo
        rule main =
            turn += 1
            visit(turn mod 4) := turn
            forall u, v with load(u) != undef and link(u, v) != undef do
                load(v) += link(u, v)
            enddo
    }
    assert_no_allocations(&Sparse::new().unwrap());
}

#[test]
fn the_loop_of_a_host() {
    rasm! {
        machine Doubler
        monitored input: Float = 0.0
        controlled output: Float = 0.0
        rule main = output := 2.0 * input
    }
    for engine in [Engine::Auto, Engine::Jit] {
        let mut doubler = Doubler::new().unwrap();
        doubler.set_engine(engine);
        doubler.run(WARMING_STEPS).unwrap();
        let allocations = allocation_counter::measure(|| {
            for input in (0..100).map(f64::from) {
                doubler.inputs().set_input(input);
                doubler.step().unwrap();
                assert_eq!(doubler.state().output(), 2.0 * input);
            }
        });
        assert_eq!(allocations.count_total, 0, "on {engine:?}");
    }
}
