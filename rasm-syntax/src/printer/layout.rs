//! Breaks text into indented lines.
//!
//! The printer writes everything as one line, with marks between. A group stays on its line if it
//! fits there, and otherwise is broken at each of its own gaps.

const WIDTH: usize = 100;
const INDENT: usize = 4;
/// Indentation stops here, or deep nesting would print in quadratic size.
const DEEPEST: usize = 16;

/// Text whose lines are not yet broken.
#[derive(Default)]
pub(super) struct Layout {
    text: String,
    marks: Vec<(usize, Mark)>,
}

/// What happens at an offset of the text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Open,
    Close,
    Indent,
    Outdent,
    /// A line break, if its group is broken. A space after it is then left out.
    Gap,
    /// A gap that is taken only if the text up to the next mark does not fit.
    Fill,
    /// A line break, which breaks every group around it.
    Line,
}

impl Layout {
    pub fn write(&mut self, text: &str) {
        self.text.push_str(text);
    }

    pub fn mark(&mut self, mark: Mark) {
        self.marks.push((self.text.len(), mark));
    }

    /// The bytes written so far.
    pub fn len(&self) -> usize {
        self.text.len()
    }

    pub fn finish(self) -> String {
        let mut widths = self.group_widths().into_iter();
        let mut lines = String::with_capacity(self.text.len());
        let (mut line_start, mut depth, mut broken) = (0, 0_usize, Vec::new());
        lines.push_str(&self.text[..self.offset(0)]);
        for (index, &(offset, mark)) in self.marks.iter().enumerate() {
            let mut after = &self.text[offset..self.offset(index + 1)];
            let room = WIDTH.saturating_sub(lines.len() - line_start);
            let is_broken = broken.last().copied().unwrap_or(false);
            match mark {
                Mark::Open => broken.push(widths.next().is_some_and(|width| width > room)),
                Mark::Close => _ = broken.pop(),
                Mark::Indent => depth += 1,
                Mark::Outdent => depth -= 1,
                Mark::Gap | Mark::Fill if !is_broken => {}
                Mark::Fill if after.len() <= room => {}
                Mark::Gap | Mark::Fill | Mark::Line => {
                    lines.truncate(lines.trim_end_matches(' ').len());
                    lines.push('\n');
                    line_start = lines.len();
                    lines.extend(std::iter::repeat_n(' ', INDENT * depth.min(DEEPEST)));
                    after = after.strip_prefix(' ').unwrap_or(after);
                }
            }
            lines.push_str(after);
        }
        lines
    }

    fn offset(&self, index: usize) -> usize {
        self.marks.get(index).map_or(self.text.len(), |&(offset, _)| offset)
    }

    /// The width of each group on one line, in the order in which they open.
    fn group_widths(&self) -> Vec<usize> {
        let (mut widths, mut open, mut lines) = (Vec::new(), Vec::new(), 0);
        for &(offset, mark) in &self.marks {
            match mark {
                Mark::Line => lines += 1,
                Mark::Open => {
                    open.push((widths.len(), offset, lines));
                    widths.push(usize::MAX);
                }
                Mark::Close => match open.pop() {
                    Some((group, start, before)) if before == lines => {
                        widths[group] = offset - start;
                    }
                    _ => {}
                },
                _ => {}
            }
        }
        widths
    }
}
