//! Instruction selection and bottom-up matching.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use super::Bench;
use crate::measure::measure;
use crate::product::Product;
use crate::selector::{Selector, states};
use crate::table::{Table, figure};

const ROUNDS: &str = "2000";
const RUNS: usize = 9;

pub fn labeller(bench: &Bench, product: &Product) -> Result<()> {
    let mut grammars: Vec<_> = fs::read_dir(bench.dir.join("corpora/burg"))?
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<_>>()?;
    grammars.retain(|path| path.extension().is_some_and(|extension| extension == "brg"));
    grammars.sort();
    let columns = [
        "grammar",
        "check, ms",
        "tables, ms",
        "states",
        "tables, ns a node",
        "dynamic, ns a node",
        "ratio",
    ];
    let table = Table::start("Tables, and the generated C labellers", &columns);
    for grammar in grammars {
        let name = grammar.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if !bench.filter.admits(&name) {
            continue;
        }
        let check = bench.time(&mut product.command("check", &grammar))?;
        let tables = bench.time(&mut product.command("tables", &grammar))?;
        let states = states(&tables.output_text()?);
        let by_tables = states.map(|_| nanoseconds(product, &grammar, "tables")).transpose()?;
        let dynamic = nanoseconds(product, &grammar, "dynamic")?;
        let or_none = |text: Option<String>| text.unwrap_or("none".to_owned());
        table.row(&[
            name,
            figure(1e3 * bench.seconds(&check)),
            figure(1e3 * bench.seconds(&tables)),
            or_none(states.map(|count| count.to_string())),
            or_none(by_tables.map(figure)),
            figure(dynamic),
            or_none(by_tables.map(|time| figure(dynamic / time))),
        ]);
    }
    Ok(())
}

/// The median time for each node.
fn nanoseconds(product: &Product, grammar: &Path, labeller: &str) -> Result<f64> {
    let selector = Selector::build(product, grammar, "c", labeller)?;
    let mut command = selector.command(&grammar.with_extension("trees"));
    command.arg(ROUNDS);
    let run = |_| Ok(measure(&mut command)?.successful()?.output_text()?.trim().parse()?);
    let mut times: Vec<f64> = (0..RUNS).map(run).collect::<Result<_>>()?;
    times.sort_by(f64::total_cmp);
    Ok(times[RUNS / 2])
}

/// Two of the patterns compare subtrees, and one tests a language.
const PATTERNS: &str = "\
sort T = a | b | f(T, T)
language Left: T = a | f(Left, T)
var x, y, z: T
var left: Left
rule same: f(x, x) -> a
rule typed: f(left, y) -> a
rule deep: f(f(x, y), f(z, y)) -> a
rule none: f(b, b) -> a
";

pub fn match_scaling(bench: &Bench, product: &Product) -> Result<()> {
    if !bench.filter.admits("match") {
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("match.rw");
    let table =
        Table::start("Bottom-up matching at every node", &["leaves", "matches", "s", "µs a leaf"]);
    for leaves in [100_000, 1_000_000] {
        fs::write(&file, format!("{PATTERNS}eval {}\n", balanced(leaves)))?;
        let run = bench.time(product.command("match", &file).arg("--count"))?;
        let matches: u64 = run.output_text()?.trim().parse()?;
        ensure!(matches >= leaves - 1, "`typed` matches at each inner node");
        let seconds = bench.seconds(&run);
        table.row(&[
            leaves.to_string(),
            matches.to_string(),
            figure(seconds),
            figure(1e6 * seconds / leaves as f64),
        ]);
    }
    Ok(())
}

fn balanced(leaves: u64) -> String {
    match leaves {
        1 => "a".to_owned(),
        _ => format!("f({},{})", balanced(leaves / 2), balanced(leaves - leaves / 2)),
    }
}
