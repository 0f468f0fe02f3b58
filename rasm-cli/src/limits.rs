//! A flag `--max-…` for each of the [`Limits`].

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use rasm::{Limit, Limits};

/// The limits that the command line sets.
#[derive(Clone, Default)]
pub struct Flags(Vec<(Limit, u64)>);

impl Flags {
    /// `limits`, but for those that were set.
    pub fn over(&self, mut limits: Limits) -> Limits {
        self.0.iter().for_each(|&(limit, value)| limits.set(limit, value));
        limits
    }
}

impl Args for Flags {
    fn augment_args(command: Command) -> Command {
        command.args(Limit::ALL.iter().map(|&limit| {
            let default = Limits::default().get(limit);
            Arg::new(limit.name())
                .long(format!("max-{}", limit.name().replace('_', "-")))
                .value_name("N")
                .value_parser(count)
                .help(format!("The most {} [default: {default}]", limit.unit()))
                .help_heading("Limits")
                .hide_short_help(true)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Flags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |&limit: &Limit| Some((limit, *matches.get_one(limit.name())?));
        Ok(Self(Limit::ALL.iter().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.extend(Self::from_arg_matches(matches)?.0);
        Ok(())
    }
}

/// A number that may be grouped as in Rust: `1_000_000`.
pub fn count(text: &str) -> Result<u64, std::num::ParseIntError> {
    text.replace('_', "").parse()
}
