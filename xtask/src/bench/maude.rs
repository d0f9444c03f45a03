//! Maude, the peer.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

/// Runs a file with the unlimited stack that Maude needs for deep terms.
pub fn command(file: &Path, options: &[&str]) -> Command {
    let mut command = shell("ulimit -s unlimited", "maude".as_ref());
    command.args(["-no-banner", "-no-advise", "-no-wrap", "-batch"]).args(options).arg(file);
    command
}

/// Starts another command through a shell too, so that both sides of a ratio pay for one.
pub fn on_equal_terms(other: &Command) -> Command {
    let mut command = shell(":", other.get_program());
    command.args(other.get_args());
    command
}

fn shell(setup: &str, program: &OsStr) -> Command {
    let mut command = Command::new("sh");
    command.arg("-c").arg(format!("{setup} && exec \"$0\" \"$@\"")).arg(program);
    command
}

/// The terms in Maude's output.
pub fn results(output: &str) -> impl Iterator<Item = &str> {
    output.lines().filter_map(|line| Some(line.strip_prefix("result ")?.split_once(": ")?.1))
}
