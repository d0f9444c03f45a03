//! The lint that CI runs over rewrite programs.

use std::ffi::OsString;
use std::process::Command;

use anyhow::Result;

use crate::product::{Product, project_root};

#[derive(clap::Args)]
pub struct Check {
    /// Paths and options, as for `rewright check`
    #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
    arguments: Vec<OsString>,
}

impl Check {
    /// Exits with the status of `rewright check`.
    pub fn run(self) -> Result<()> {
        let mut command = Command::new(Product::unoptimized()?.path);
        command.arg("check").args(&self.arguments);
        if !self.names_a_path() {
            command.arg(project_root().join("fixtures"));
        }
        std::process::exit(command.status()?.code().unwrap_or(1))
    }

    fn names_a_path(&self) -> bool {
        let mut arguments = self.arguments.iter().map(|argument| argument.to_string_lossy());
        while let Some(argument) = arguments.next() {
            match &*argument {
                "--format" | "--deny" | "--dialect" => _ = arguments.next(),
                option if option.starts_with("--") => {}
                _ => return true,
            }
        }
        false
    }
}
