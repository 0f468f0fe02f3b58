//! From a machine to its snapshot.

use rasm_plan::layout::Shape;
use rasm_semantics::{FunctionId, State};
use rasm_syntax::Value;
use rasm_syntax::serial::TableWriter;

use super::Snapshot;
use super::image::{Column, Image, Locations};
use crate::Machine;

impl Machine {
    /// The whole machine as it is now.
    pub fn snapshot(&self) -> Snapshot {
        let (program, supply) = (self.program(), self.frame.session.supply);
        let mut table = TableWriter::default();
        let added = program.iter().skip(self.first_revision().program.functions.len());
        let state =
            program.iter().filter(|(id, f)| *id != FunctionId::PGM && f.initial().is_some());
        Snapshot(Image {
            name: program.statics.name.as_ref().map(|name| name.name().into()),
            steps: self.steps,
            rewritten_at: self.history().next_back().map_or(0, |current| current.step()),
            reserve: supply.reserve,
            random: supply.random,
            source: table.add(&program.statics.source.clone().into()),
            pgm: table.add(&program.pgm.clone().into()),
            added: added.map(|(_, function)| function.name.name().into()).collect(),
            state: state.map(|(id, _)| self.image_of(id, &mut table)).collect(),
            values: table.finish(),
        })
    }

    fn image_of(&self, function: FunctionId, table: &mut TableWriter) -> Locations {
        let (declared, default) = (&self.program()[function], self.store.background(function));
        let mut values = Column::new(&declared.result);
        let arguments = if let Some(cells) = self.cells_to_list_whole(function) {
            (0..cells).for_each(|cell| values.push(&self.store.value(function, cell), table));
            None
        } else {
            let mut columns: Vec<_> = declared.parameters.iter().map(Column::new).collect();
            for (arguments, value) in self.locations_of(function) {
                push_row(&mut columns, &arguments, table);
                values.push(&value, table);
            }
            Some(columns)
        };
        let default = default.map(|value| table.add(&value));
        Locations { function: declared.name.name().into(), default, arguments, values }
    }

    /// The size of an array that is shorter written whole than as the locations that differ.
    fn cells_to_list_whole(&self, function: FunctionId) -> Option<usize> {
        let layout = &self.store.tables[function].layout;
        let cells = layout.cells().filter(|_| !matches!(layout.shape, Shape::Window(_)))?;
        let (default, arity) =
            (self.store.background(function), self.program()[function].parameters.len());
        let differs = |cell: &usize| Some(self.store.value(function, *cell)) != default;
        let is_mostly_written = (0..cells).filter(differs).nth(cells / (arity + 1)).is_some();
        (arity == 0 || is_mostly_written).then_some(cells)
    }
}

fn push_row(columns: &mut [Column], row: &[Value], table: &mut TableWriter) {
    columns.iter_mut().zip(row).for_each(|(column, argument)| column.push(argument, table));
}
