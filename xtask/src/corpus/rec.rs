//! The files of the Rewrite Engines Competition.

use anyhow::Result;

use super::Session;
use crate::measure::measure;
use crate::product::Product;
use crate::rec::{Benchmark, benchmarks};

/// A benchmark is quick if it takes Maude less than this.
const QUICK_SECONDS: f64 = 1.0;
/// One that takes Maude less than this also runs in the adaptive order, which is slower.
const LAZY_SECONDS: f64 = 0.25;

pub fn check(session: &mut Session) -> Result<()> {
    for (name, file) in session.files("rec", "rec")? {
        let outcome = measure(&mut session.product.command("check", &file))?.successful();
        session.record(&name, outcome.map(drop));
    }
    Ok(())
}

pub fn evaluate(session: &mut Session) -> Result<()> {
    for benchmark in benchmarks(&session.dir.join("rec"))? {
        let is_quick = benchmark.maude_seconds < QUICK_SECONDS;
        if !session.filter.admits(&benchmark.name) || session.quick && !is_quick {
            continue;
        }
        let lazily = (benchmark.maude_seconds < LAZY_SECONDS).then_some("--order=adaptive");
        for option in
            ["--engine=auto", "--engine=table", "--engine=native"].into_iter().chain(lazily)
        {
            let outcome = evaluate_with(session.product, &benchmark, option);
            session.record(&format!("{} {option}", benchmark.name), outcome);
        }
    }
    Ok(())
}

fn evaluate_with(product: &Product, benchmark: &Benchmark, option: &str) -> Result<()> {
    // Generous limits, so that a fault fails its case and does not hang the task.
    let seconds = 60.0 + 4.0 * benchmark.maude_seconds;
    let megabytes = 2048.0 + benchmark.maude_megabytes;
    let mut command = product.command("eval", &benchmark.file);
    command.arg(option);
    command.args([format!("--timeout={seconds:.0}"), format!("--max-memory={megabytes:.0}")]);
    benchmark.verify(measure(&mut command)?.successful()?.output()?)
}
