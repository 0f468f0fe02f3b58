//! A packet filter that specialises itself to its rule table, beside a twin that walks the table.
//!
//! The table is data that the host may change. Whenever it does, the filter writes it out as one
//! term: the entries become constants, and the tests that every packet passes are left out.

use std::time::{Duration, Instant};

use rasm::{Engine, Error, rasm};

rasm! {
    machine Filter

    const ENTRIES = 0..32
    const BATCH = 0..1024

    // The first entry that matches a packet decides. Without one, the packet is dropped.
    monitored network(ENTRIES): Int = 0
    monitored mask(ENTRIES): Int = 0
    monitored first_port(ENTRIES): Int = 0
    monitored last_port(ENTRIES): Int = 65535
    monitored allows(ENTRIES): Bool = false
    /// The host raises this when it has changed the table.
    monitored version: Int = 0

    monitored source(BATCH): Int = 0
    monitored port(BATCH): Int = 0
    controlled passed: Int = 0
    controlled specialised_to: Int = 0

    derived walk(e: Int, s: Int, p: Int): Bool =
        if not e in ENTRIES then false
        elseif bit_and(s, mask(e)) = network(e) and first_port(e) <= p and p <= last_port(e)
        then allows(e)
        else walk(e + 1, s, p) endif

    derived verdict(s: Int, p: Int): Bool = walk(0, s, p)

    // The same walk, but it gives the code of each test in place of its outcome.
    derived unroll(e: Int): Tree =
        if not e in ENTRIES then drop(false)
        else drop(if $(test(e)) then $(allows(e)) else $(unroll(e + 1)) endif) endif

    derived test(e: Int): Tree =
        let by_source = drop(bit_and(s, $(mask(e))) = $(network(e))),
            by_port =
                if first_port(e) = last_port(e) then drop(p = $(first_port(e)))
                else drop($(first_port(e)) <= p and p <= $(last_port(e))) endif
        in  if mask(e) = 0 then by_port
            elseif first_port(e) = 0 and last_port(e) = 65535 then by_source
            else drop($by_source and $by_port) endif

    rule main =
        if version = specialised_to then
            passed := sum(1 for i in BATCH with verdict(source(i), port(i)))
        else
            @verdict := unroll(0)
            specialised_to := version
        endif
}

/// The network, its mask, the first and the last port, and whether such packets pass.
type Entry = (i64, i64, i64, i64, bool);

/// Blocked networks, then single open ports, then a range of ports for each trusted network.
fn entry(index: i64) -> Entry {
    match index {
        0..8 => ((200 + index) << 24, 0xff << 24, 0, 65535, false),
        8..24 => (0, 0, 80 * index, 80 * index, true),
        _ => ((index - 24) << 28, 0xf << 28, 1024, 1023 + 64 * index, true),
    }
}

fn main() -> Result<(), Error> {
    let table: Vec<Entry> = (0..32).map(entry).collect();
    let packets: Vec<(i64, i64)> =
        (0..1024).map(|i| (i * 2_654_435_761 % (1 << 32), i * 40_503 % 4096)).collect();
    let mut walking = load(&table, &packets)?;
    let mut specialised = load(&table, &packets)?;
    specialised.inputs().set_version(1);
    specialised.step()?;

    let times = [time(&mut walking)?, time(&mut specialised)?];
    let [slow, fast] = times.map(|batch| batch.as_secs_f64() * 1e9 / packets.len() as f64);
    println!("walking the table:  {slow:8.1} ns a packet");
    println!("specialised to it:  {fast:8.1} ns a packet, {:.1} times as fast", slow / fast);

    let passes = |&&(source, port): &&(i64, i64)| {
        let matches = |e: &&Entry| source & e.1 == e.0 && (e.2..=e.3).contains(&port);
        table.iter().find(matches).is_some_and(|entry| entry.4)
    };
    let expected = packets.iter().filter(passes).count() as i64;
    println!("{expected} of {} packets pass", packets.len());
    assert_eq!([walking.state().passed(), specialised.state().passed()], [expected; 2]);
    assert_eq!(specialised.stats().rewrites, 1);
    Ok(())
}

fn load(table: &[Entry], packets: &[(i64, i64)]) -> Result<Filter, Error> {
    let mut filter = Filter::new()?;
    // The same compiler and one thread for both, so that only the program differs.
    filter.set_engine(Engine::Jit);
    filter.set_threads(1);
    let mut inputs = filter.inputs();
    for (e, &(network, mask, first_port, last_port, allows)) in (0..).zip(table) {
        inputs.set_network(e, network)?;
        inputs.set_mask(e, mask)?;
        inputs.set_first_port(e, first_port)?;
        inputs.set_last_port(e, last_port)?;
        inputs.set_allows(e, allows)?;
    }
    for (i, &(source, port)) in (0..).zip(packets) {
        inputs.set_source(i, source)?;
        inputs.set_port(i, port)?;
    }
    Ok(filter)
}

/// The time of the fastest of five steps, which leaves out the compilation in the first.
fn time(filter: &mut Filter) -> Result<Duration, Error> {
    (0..5).try_fold(Duration::MAX, |best, _| {
        let start = Instant::now();
        filter.step()?;
        Ok(best.min(start.elapsed()))
    })
}
