//! The fuel, the stack and the supply of a step.

use rasm_plan::ir::Register;

use crate::native::Frame;

pub(in crate::native) fn refuel(frame: &mut Frame) -> Option<()> {
    frame.refuel()
}

pub(in crate::native) fn pay(frame: &mut Frame, work: usize) -> Option<()> {
    frame.work(work as u64)
}

pub(in crate::native) fn out_of_stack(frame: &mut Frame) -> Option<()> {
    frame.is_out_of_stack = true;
    None
}

#[inline]
pub(in crate::native) fn import(frame: &mut Frame) -> Option<i64> {
    frame.supply();
    let fresh = frame.session.supply.fresh(&frame.program.statics);
    fresh.reserve_number()?.try_into().ok().filter(|&number| number > 0)
}

#[inline]
pub(in crate::native) fn keep_draws(frame: &mut Frame) -> Option<()> {
    frame.keep_draws();
    Some(())
}

pub(in crate::native) fn grow_bindings(frame: &mut Frame, length: usize) -> Option<()> {
    let length = length.checked_next_power_of_two()?;
    frame.has_room_for(8 * length as u64).then_some(())?;
    frame.bindings.resize(length, 0);
    frame[Register::BindingsLength] = length as i64;
    Some(())
}

#[inline]
pub(in crate::native) fn draw(frame: &mut Frame, count: i64) -> Option<i64> {
    Some(frame.supply().below(count as u64) as i64)
}

pub(in crate::native) use draw as draw_carefully;

#[inline]
pub(in crate::native) fn save_supply(frame: &mut Frame) -> Option<()> {
    frame.supply();
    Some(())
}

#[inline]
pub(in crate::native) fn draw_bit(frame: &mut Frame, mask: i64) -> Option<i64> {
    let rank = frame.supply().below(mask.count_ones().into());
    nth_bit(frame, mask, rank as usize)
}

/// Halves the bits that are in question until one is left, without a branch that depends on them.
#[inline]
pub(in crate::native) fn nth_bit(_: &mut Frame, mask: i64, rank: usize) -> Option<i64> {
    let mut rank = rank as u32;
    let mut position = 0;
    for width in [32, 16, 8, 4, 2, 1] {
        let below = (mask as u64 >> position & ((1 << width) - 1)).count_ones();
        let is_above = u32::from(rank >= below);
        rank -= is_above * below;
        position += is_above * width;
    }
    Some(position.into())
}
