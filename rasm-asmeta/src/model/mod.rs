//! A model as a whole: its files, what they declare, and what each name depends on.

pub mod effects;
pub mod resolve;
pub mod signature;
pub mod types;

use std::collections::{HashMap, VecDeque};
use std::path::{Path, PathBuf};

use rasm_syntax::{Limit, Limits, Sources, Span, deeper, read_source};

use crate::RefusalKind;
use crate::error::Outcome;
use crate::syntax::ast::{Import, InitialState, Module, Name};
use crate::syntax::parse_module;

/// An `asm` with all that it imports.
pub struct Model {
    /// Each after those that it imports, so the `asm` itself is the last.
    pub modules: Vec<Module>,
    /// For each module, where its imports are among the modules. Libraries are not.
    imported: Vec<Vec<Option<ModuleId>>>,
}

pub type ModuleId = usize;

/// Orders declarations that fit equally well, as Asmeta does: those that no `export` or `import`
/// list hides come first, and of those the module's own (`None`), and then the first imported.
type Remoteness = (bool, Option<ModuleId>);

/// The libraries whose functions the translator knows itself.
const KNOWN_LIBRARIES: [&str; 3] = ["standardlibrary", "ctllibrary", "ltllibrary"];

/// The libraries that are modules like any other, with our text for where their file is missing.
const TIME_LIBRARIES: [(&str, &str); 2] = [
    ("TimeLibrary", include_str!("timers.asm")),
    ("TimeLibrarySimple", include_str!("timers_in_seconds.asm")),
];

impl Model {
    /// Reads the file at `path`, which `origin` names, and those that it imports.
    pub fn load(
        path: &Path,
        origin: Span,
        sources: &mut Sources,
        limits: &Limits,
    ) -> Outcome<Self> {
        let span = add_file(path, origin, sources, limits)?;
        Self::parse(path, span, sources, limits)
    }

    /// Parses the text of the file at `path`, and reads those that it imports.
    pub fn parse(path: &Path, text: Span, sources: &mut Sources, limits: &Limits) -> Outcome<Self> {
        let mut loader = Loader { sources, limits, size: 0, started: vec![], finished: vec![] };
        loader.started.push(path.canonicalize().unwrap_or_else(|_| path.to_owned()));
        loader.module(path, text)?;

        let Loader { finished, .. } = loader;
        let position = |started: usize| finished.iter().position(|file| file.number == started);
        let imported = finished.iter().map(|file| file.imports.iter().map(|&n| position(n?)));
        let imported = imported.map(Iterator::collect).collect();
        Ok(Self { modules: finished.into_iter().map(|file| file.module).collect(), imported })
    }

    pub fn main(&self) -> ModuleId {
        self.modules.len() - 1
    }

    /// The state that a run starts in. As in Asmeta, those of imported files do not count.
    pub fn initial_state(&self) -> Option<&InitialState> {
        self.modules[self.main()].initial_states.iter().find(|state| state.is_default)
    }

    /// `viewer`, and the modules that it imports, directly or not, each with its nearest `import`.
    fn reach(&self, viewer: ModuleId) -> HashMap<ModuleId, Option<&Import>> {
        let mut reached = HashMap::from([(viewer, None)]);
        let mut pending = VecDeque::from([viewer]);
        while let Some(module) = pending.pop_front() {
            for (import, target) in self.modules[module].imports.iter().zip(&self.imported[module])
            {
                if let Some(target) = target.filter(|target| !reached.contains_key(target)) {
                    reached.insert(target, Some(import));
                    pending.push_back(target);
                }
            }
        }
        reached
    }
}

/// Reads a file into `sources`, and gives the span of all of it.
pub fn add_file(
    path: &Path,
    origin: Span,
    sources: &mut Sources,
    limits: &Limits,
) -> Outcome<Span> {
    let name = path.display().to_string();
    let text = read_source(path, limits)
        .map_err(|error| RefusalKind::Io.at(origin, format!("cannot read `{name}`: {error}")))?;
    add_text(&name, &text, sources, limits)
}

pub fn add_text(name: &str, text: &str, sources: &mut Sources, limits: &Limits) -> Outcome<Span> {
    let end = u32::try_from(text.len()).ok().filter(|&end| u64::from(end) <= limits.source_size);
    let end =
        end.ok_or_else(|| RefusalKind::Limit.at(Span::NONE, limits.exceeded(Limit::SourceSize)))?;
    Ok(Span { source: sources.add(name, text), start: 0, end })
}

/// The path that `written` stands for in the file `from`. Either slash separates folders.
pub fn beside(from: &Path, written: &str) -> PathBuf {
    from.parent().unwrap_or(Path::new("")).join(written.trim_matches('"').replace('\\', "/"))
}

struct Loader<'a> {
    sources: &'a mut Sources,
    limits: &'a Limits,
    size: u64,
    /// What identifies each file whose reading has begun. Its position is the file's number.
    started: Vec<PathBuf>,
    finished: Vec<File>,
}

struct File {
    number: usize,
    module: Module,
    imports: Vec<Option<usize>>,
}

impl Loader<'_> {
    /// Loads the file that was started last.
    fn module(&mut self, path: &Path, text: Span) -> Outcome<usize> {
        let number = self.started.len() - 1;
        self.size += u64::from(text.end);
        if self.size > self.limits.source_size {
            return Err(RefusalKind::Limit.at(text, self.limits.exceeded(Limit::SourceSize)));
        }
        let module = parse_module(self.sources, text, self.limits)?;
        let imports =
            module.imports.iter().map(|import| deeper(|| self.import(path, &import.path)));
        let imports = imports.collect::<Outcome<_>>()?;
        self.finished.push(File { number, module, imports });
        Ok(number)
    }

    fn import(&mut self, from: &Path, written: &Name) -> Outcome<Option<usize>> {
        let bare = written.text.trim_matches('"');
        let path = beside(from, &format!("{}.asm", bare.strip_suffix(".asm").unwrap_or(bare)));
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        if KNOWN_LIBRARIES.contains(&&*name.to_lowercase()) {
            return Ok(None);
        }
        let library = TIME_LIBRARIES.iter().find(|(library, _)| *library == name);
        let identity = match library {
            Some((name, _)) => PathBuf::from(name),
            None => path.canonicalize().unwrap_or_else(|_| path.clone()),
        };
        if let Some(number) = self.started.iter().position(|other| *other == identity) {
            return Ok(Some(number));
        }
        self.started.push(identity);
        let text = match library {
            Some((name, text)) if !path.exists() => add_text(name, text, self.sources, self.limits),
            _ => add_file(&path, written.span, self.sources, self.limits),
        };
        self.module(&path, text?).map(Some)
    }
}
