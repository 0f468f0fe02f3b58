//! No library: this package exists for its build script, which the facade should not have.
