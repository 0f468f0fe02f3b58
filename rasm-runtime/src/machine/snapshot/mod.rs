//! Snapshots: a whole machine as data. `docs/snapshots.md` gives the format.

mod file;
mod image;
mod restore;
mod take;

use std::borrow::Cow;
use std::{fmt, io};

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use image::Image;

/// A whole machine at one moment: its declarations, its `pgm` as rewritten, the state, the reserve,
/// the random generator and the step count.
///
/// What the host has set is not in it: limits, `extern`s, the engine and the control of rewrites.
/// Nor are the statistics, or the programs between the first and the current one.
///
/// [`save`](Self::save) writes it as JSON. Through `Serialize` and `Deserialize` it goes into any
/// other format, with the same version and checksum.
///
/// ```
/// # use rasm_runtime as rasm;
/// let mut counter = rasm::Machine::from_source("controlled n = 0  rule main = n += 1")?;
/// counter.run(5)?;
/// let bytes = counter.snapshot().to_bytes();
///
/// let mut resumed = rasm::Machine::from_snapshot(&rasm::Snapshot::from_bytes(&bytes)?)?;
/// resumed.step()?;
/// assert_eq!(resumed.eval("n")?, 6.into());
/// # Ok::<(), rasm::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Snapshot(Image);

impl Snapshot {
    /// The name after `machine`.
    pub fn name(&self) -> Option<&str> {
        self.0.name.as_deref()
    }

    /// The number of steps that the machine had taken.
    pub fn steps(&self) -> u64 {
        self.0.steps
    }
}

const FORMAT: &str = "rasm-snapshot";
const VERSION: u32 = 1;

/// What every version starts with, and the machine.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Snapshot", deny_unknown_fields)]
struct Envelope<'a> {
    #[serde(deserialize_with = "known_format")]
    format: Cow<'a, str>,
    #[serde(deserialize_with = "known_version")]
    version: u32,
    checksum: u32,
    machine: Cow<'a, Image>,
}

impl Serialize for Snapshot {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (checksum, machine) = (checksum(&self.0), Cow::Borrowed(&self.0));
        Envelope { format: FORMAT.into(), version: VERSION, checksum, machine }
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Snapshot {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let envelope = Envelope::deserialize(deserializer)?;
        if checksum(&envelope.machine) != envelope.checksum {
            return Err(D::Error::custom("its checksum does not match"));
        }
        Ok(Self(envelope.machine.into_owned()))
    }
}

fn known_format<'de, 'a, D: Deserializer<'de>>(deserializer: D) -> Result<Cow<'a, str>, D::Error> {
    let is_known = String::deserialize(deserializer)? == FORMAT;
    if is_known { Ok(FORMAT.into()) } else { Err(D::Error::custom("it is no snapshot of rASM")) }
}

fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        VERSION => Ok(VERSION),
        0 => Err(D::Error::custom("there is no version 0")),
        newer => Err(D::Error::custom(format_args!("the snapshot {}", is_newer(newer.into())))),
    }
}

fn is_newer(version: u64) -> String {
    format!("is of the newer version {version}; this release reads up to version {VERSION}")
}

/// The CRC-32 of `image` as compact JSON, whatever format it is stored in.
fn checksum(image: &Image) -> u32 {
    struct Sink(crc32fast::Hasher);

    impl io::Write for Sink {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.update(bytes);
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let mut sink = Sink(crc32fast::Hasher::new());
    serde_json::to_writer(io::BufWriter::new(&mut sink), image).expect("a sum takes any bytes");
    sink.0.finalize()
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut snapshot = f.debug_struct("Snapshot");
        snapshot.field("name", &self.name()).field("steps", &self.steps()).finish_non_exhaustive()
    }
}
