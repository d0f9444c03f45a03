//! What the determinism analysis saves on a `repeat` of a `semi` strategy.

use std::fs;

use anyhow::{Context, Result, ensure};

use super::Bench;
use crate::product::Product;
use crate::table::{Table, figure};

const PROGRAM: &str = "\
sort Counter = counter(Int, Int)
var left, done: Int
rule tick: counter(left, done) -> counter(left - 1, done + 1) if left > 0
strategy run: det = repeat(tick)
";

/// Without the analysis every step keeps a choice point, so only the shorter run is made that way.
const RUNS: [(u64, bool); 3] = [(1_000_000, false), (1_000_000, true), (100_000_000, true)];

pub fn run(bench: &Bench, product: &Product) -> Result<()> {
    if !bench.filter.admits("repeat") {
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("repeat.rw");
    let table =
        Table::start("A deterministic repeat", &["steps", "analysis", "choice points", "s", "MB"]);
    for (steps, has_analysis) in RUNS {
        fs::write(&file, format!("{PROGRAM}eval counter({steps}, 0) by run\n"))?;
        let mut command = product.command("eval", &file);
        command.arg("--stats").args((!has_analysis).then_some("--without=determinism"));
        let run = bench.time(&mut command)?;
        let expected = format!("counter(0, {steps})");
        ensure!(run.output_text()?.trim() == expected, "the result is not {expected}");
        let count = run.stderr.lines().find_map(|line| line.strip_prefix("choice points:"));
        table.row(&[
            steps.to_string(),
            if has_analysis { "with" } else { "without" }.to_owned(),
            count.context("--stats counts no choice points")?.trim().to_owned(),
            figure(bench.seconds(&run)),
            figure(run.peak_megabytes),
        ]);
    }
    Ok(())
}
