//! AsmetaL and Avalla, through the crate's public surface.

mod excess;
mod library;
mod manual;
mod meaning;
mod refusals;
mod scenarios;
mod support;
mod text;
