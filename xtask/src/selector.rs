//! Generated selectors, compiled with a driver that reads trees.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use tempfile::TempDir;

use crate::measure::measure;
use crate::product::Product;

pub struct Selector(TempDir);

impl Selector {
    /// `language` and `labeller` are as `rewright tables` takes them. A warning is an error.
    pub fn build(
        product: &Product,
        grammar: &Path,
        language: &str,
        labeller: &str,
    ) -> Result<Selector> {
        let (name, driver, compiler, flags): (_, _, _, &[&str]) = match language {
            "c" => (
                "main.c",
                include_str!("selector/driver.c"),
                "cc",
                &["-O2", "-Wall", "-Wextra", "-Wpedantic", "-Werror"],
            ),
            _ => (
                "main.rs",
                include_str!("selector/driver.rs.txt"),
                "rustc",
                &["--edition=2024", "-Dwarnings"],
            ),
        };
        let mut generate = product.command("tables", grammar);
        let code = measure(generate.args(["--format", language, "--labeller", labeller]))?
            .successful()?
            .output_text()?;
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join(name), code + driver)?;
        measure(
            Command::new(compiler).args(flags).args([name, "-o", "main"]).current_dir(&folder),
        )?
        .successful()?;
        Ok(Selector(folder))
    }

    /// Prints the cost of each tree of the file. Given a number of rounds as well, the one in C
    /// prints the nanoseconds that labelling takes for each node.
    pub fn command(&self, trees: &Path) -> Command {
        let mut command = Command::new(self.0.path().join("main"));
        command.arg(trees);
        command
    }
}

/// The number of states in the report of `rewright tables`, if there are tables.
pub fn states(report: &str) -> Option<u64> {
    report.lines().find_map(|line| line.strip_prefix("states")?.trim().parse().ok())
}
