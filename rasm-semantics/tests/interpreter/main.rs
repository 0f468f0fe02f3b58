//! The interpreter and collapse, on a state that is a plain map.

mod beta;
mod cases;
mod checker;
mod costs;
mod diffs;
mod faults;
mod kinds;
mod limits;
mod machine;
mod session;
