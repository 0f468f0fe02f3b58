//! The interpreter and collapse, on a state that is a plain map.

mod beta;
mod cases;
mod faults;
mod limits;
mod machine;
mod session;
