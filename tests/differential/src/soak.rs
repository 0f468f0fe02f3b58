//! Long runs after which the process must be no larger than early on.

use std::{fmt, fs, io};

use rasm_runtime::{Engine, Machine, Stats};

/// What a machine does over and over, on the JIT.
#[derive(Clone, Copy, Debug)]
pub enum Soak {
    /// It gives a function a body of another shape in each step, so nearly each is compiled.
    Rewrites,
    /// It imports symbols, stores them as keys and as values, and discards them a step later.
    Imports,
    /// It does the same with strings, each of which it makes only once.
    Strings,
}

/// The size of this process, as Linux tells it.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    /// Resident memory, in KiB.
    pub resident: u64,
    /// Address space, in KiB. Leaked code shows here even where its mappings merge.
    pub mapped: u64,
    /// The number of mappings.
    pub mappings: u64,
}

const REWRITER: &str = "
    controlled t: Int = 0
    controlled y: Int = 0
    derived law(x: Int): Int = x
    const grown(shape: Int): Tree =
        if shape = 0 then drop(x)
        elseif shape mod 4 = 0 then drop($(grown(shape div 4)) + x)
        elseif shape mod 4 = 1 then drop($(grown(shape div 4)) - x)
        elseif shape mod 4 = 2 then drop(max($(grown(shape div 4)), y))
        else drop(bit_xor($(grown(shape div 4)), t))
        endif
    rule main = t += 1  y := law(t) mod 1000003  @law := grown(t + 1)";

const IMPORTER: &str = "
    controlled owner(Symbol): Symbol
    controlled tagged(Any): List<Symbol>
    rule main =
        forall old with owner(old) != undef do owner(old) := undef  tagged((old, 1)) := undef enddo
        forall i in 0..100 do import new do par owner(new) := new  tagged((new, 1)) := [new] endpar enddo";

const SPELLER: &str = r#"
    controlled t: Int = 0
    controlled alias(String): String
    controlled recent: Set<String> = {}
    derived name(i: Int): String = concat("name ", string(100 * t + i))
    rule main =
        t += 1
        recent := {name(i) for i in 0..100}
        forall old in recent do alias(old) := undef enddo
        forall i in 0..100 do alias(name(i)) := name(99 - i) enddo"#;

impl Soak {
    /// Makes `count` rewrites, imports or strings, and reports after each tenth. The caches have the first
    /// two tenths to fill, and from then on nothing may grow by more than a tenth.
    pub fn run(self, count: u64, mut report: impl FnMut(u64, Footprint)) -> Result<Stats, String> {
        let (source, each_step) = match self {
            Self::Rewrites => (REWRITER, 1),
            Self::Imports => (IMPORTER, 100),
            Self::Strings => (SPELLER, 100),
        };
        let mut machine = Machine::from_source(source).map_err(|error| error.to_string())?;
        machine.set_engine(Engine::Jit);
        let mut footprints = Vec::new();
        for _ in 0..10 {
            machine.run(count.div_ceil(10 * each_step)).map_err(|fault| fault.to_string())?;
            let footprint =
                Footprint::now().map_err(|error| format!("cannot read /proc: {error}"))?;
            report(machine.steps() * each_step, footprint);
            footprints.push(footprint);
        }
        match footprints[2..].iter().find(|late| late.outgrows(footprints[1])) {
            Some(late) => Err(format!("the process grew from {} to {late}", footprints[1])),
            None => Ok(machine.stats()),
        }
    }
}

impl Footprint {
    fn now() -> io::Result<Self> {
        let status = fs::read_to_string("/proc/self/status")?;
        let field = |name| {
            let rest = status.lines().find_map(|line| line.strip_prefix(name));
            rest.and_then(|rest| rest.split_whitespace().next()?.parse().ok())
                .ok_or(io::ErrorKind::InvalidData)
        };
        let mappings = fs::read_to_string("/proc/self/maps")?.lines().count() as u64;
        Ok(Self { resident: field("VmRSS:")?, mapped: field("VmSize:")?, mappings })
    }

    fn outgrows(self, early: Self) -> bool {
        let sizes = |it: Self| [it.resident, it.mapped, it.mappings];
        sizes(self).into_iter().zip(sizes(early)).any(|(late, early)| late > early + early / 10)
    }
}

impl fmt::Display for Footprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} KiB resident, {} KiB in {} mappings",
            self.resident, self.mapped, self.mappings
        )
    }
}
