//! Every optimisation of rASM, as passes from a checked program to one small typed IR.

#![forbid(unsafe_code)]

pub mod layout;
