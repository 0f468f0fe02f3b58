//! The arrays of the IR, as bytecode reaches them. An element that is not there stops the code.

use rasm_plan::ir::Area;
use rasm_semantics::FunctionId;

use crate::heap::Heap;
use crate::native::Frame;
use crate::native::helpers::TableAccess;

/// All that a run may read or write.
pub(super) struct Memory<'a> {
    pub(super) tables: TableAccess<'a>,
    pub(super) heap: &'a mut Heap,
    pub(super) frame: &'a mut Frame,
    pub(super) arguments: &'a [i64],
    pub(super) literals: &'a [i64],
}

impl Memory<'_> {
    #[inline(always)]
    pub(super) fn word(&self, position: usize) -> Option<i64> {
        self.tables.read().words.get(position).copied()
    }

    #[inline(always)]
    pub(super) fn set_word(&mut self, position: usize, word: i64) -> Option<()> {
        *self.tables.write()?.0.words.get_mut(position)? = word;
        Some(())
    }

    #[inline(always)]
    pub(super) fn cell(&self, function: FunctionId, column: u8, position: usize) -> Option<i64> {
        self.tables.read()[function].columns.get(usize::from(column))?.checked_get(position)
    }

    #[inline(always)]
    pub(super) fn load(&mut self, area: Area, position: usize) -> Option<i64> {
        let words: &[i64] = match area {
            Area::Words => &self.tables.read().words,
            Area::Registers => &self.frame.registers,
            Area::Literals => self.literals,
            Area::Constants => &self.frame.constants,
            Area::Arguments => self.arguments,
            Area::Scratch => &self.frame.scratch,
            Area::Bindings => &self.frame.bindings,
            Area::Recorded => &self.frame.recorded,
            Area::Log => &self.tables.write()?.1.log,
            Area::Keys(function) => self.tables.read()[function].rows.keys(),
            Area::Extents(function) => self.tables.read()[function].rows.extents(),
            Area::Random => return Some(self.frame.random()[0] as i64),
            Area::Cursors => return Some((*self.tables.write()?.1.cursors.get(position)?).into()),
            Area::Column(function, column) => return self.cell(function, column, position),
            Area::NextColumn(function, column) => {
                let own = self.tables.write()?.1.functions.get(function.index())?;
                return own.next.get(usize::from(column))?.checked_get(position);
            }
            Area::Latest(function) => {
                return Some((*self.tables.write()?.1.latest(function.0).get(position)?).into());
            }
        };
        words.get(position).copied()
    }

    #[inline(always)]
    pub(super) fn store(&mut self, area: Area, position: usize, word: i64) -> Option<()> {
        match area {
            Area::Words => self.set_word(position, word)?,
            Area::Registers => *self.frame.registers.get_mut(position)? = word,
            Area::Scratch => *self.frame.scratch.get_mut(position)? = word,
            Area::Bindings => *self.frame.bindings.get_mut(position)? = word,
            Area::Random => self.frame.random()[0] = word as u64,
            Area::Log => *self.tables.write()?.1.log.get_mut(position)? = word,
            Area::Cursors => *self.tables.write()?.1.cursors.get_mut(position)? = word as u32,
            Area::Latest(function) => {
                *self.tables.write()?.1.latest(function.0).get_mut(position)? = word as u32
            }
            Area::Column(function, column) => {
                let table = self.tables.write()?.0.all.get_mut(function.index())?.as_mut()?;
                table.columns.get_mut(usize::from(column))?.checked_set(position, word)?
            }
            Area::NextColumn(function, column) => {
                let own = self.tables.write()?.1.functions.get_mut(function.index())?;
                own.next.get_mut(usize::from(column))?.checked_set(position, word)?
            }
            Area::Literals
            | Area::Constants
            | Area::Arguments
            | Area::Recorded
            | Area::Keys(_)
            | Area::Extents(_) => unreachable!("code only reads `{area}`"),
        }
        Some(())
    }
}
