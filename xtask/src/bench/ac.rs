//! Programs modulo AC, each written in both languages.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::comparison::Comparison;
use super::{Bench, maude};
use crate::measure::Measurement;
use crate::product::Product;
use crate::table::{Table, figure};

enum Expected {
    Result(&'static str),
    Count(usize),
}

const EQUATIONAL: [(&str, Expected); 5] = [
    ("prop-large", Expected::Result("top")),
    ("bool3-large", Expected::Result("true")),
    ("sum-large", Expected::Result("31375")),
    ("decimal", Expected::Result("514229")),
    ("store", Expected::Result("5000350006")),
];

/// Primes, so that the keys of `store` are a permutation. The first is the one in its text.
const STORE_SIZES: [u64; 2] = [100_003, 1_000_003];

pub fn equational(bench: &Bench, product: &Product) -> Result<()> {
    compare(bench, product, "Equations modulo AC", &EQUATIONAL)
}

pub fn queens(bench: &Bench, product: &Product) -> Result<()> {
    compare(bench, product, "Strategies", &[("queens", Expected::Count(724))])
}

pub fn store_scaling(bench: &Bench, product: &Product) -> Result<()> {
    if !bench.filter.admits("store") {
        return Ok(());
    }
    let text = fs::read_to_string(source(bench, "store", "rw")).context("reading store.rw")?;
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("store.rw");
    let table = Table::start("Scaling of store", &["entries", "s", "MB", "× the first"]);
    let mut first = None;
    for size in STORE_SIZES {
        fs::write(&file, text.replace(&STORE_SIZES[0].to_string(), &size.to_string()))?;
        let run = bench.time(&mut product.command("eval", &file))?;
        let sum = (size * (size + 1) / 2).to_string();
        ensure!(run.output_text()?.trim() == sum, "store of size {size} does not give {sum}");
        let seconds = bench.seconds(&run);
        let ratio = seconds / *first.get_or_insert(seconds);
        table.row(&[size.to_string(), figure(seconds), figure(run.peak_megabytes), figure(ratio)]);
    }
    Ok(())
}

fn compare(
    bench: &Bench,
    product: &Product,
    title: &str,
    programs: &[(&str, Expected)],
) -> Result<()> {
    let mut comparison = Comparison::new(bench, title, &["auto"]);
    for (name, expected) in programs.iter().filter(|(name, _)| bench.filter.admits(name)) {
        let mut command = maude::command(&source(bench, name, "maude"), &[]);
        let maude = (!bench.no_maude).then(|| bench.time(&mut command)).transpose()?;
        let maude_output = maude.as_ref().map(Measurement::output_text).transpose()?;
        let maude_results = maude_output.as_deref().map(|output| sorted(maude::results(output)));
        let eval = product.command("eval", &source(bench, name, "rw"));
        comparison.add(name, maude.as_ref(), &eval, |run| {
            let results = sorted(run.output_text()?.lines());
            match *expected {
                Expected::Result(result) => ensure!(results == [result], "it is not {result}"),
                Expected::Count(count) => ensure!(results.len() == count, "not {count} results"),
            }
            let agrees = maude_results.as_ref().is_none_or(|theirs| *theirs == results);
            ensure!(agrees, "Maude has other results");
            Ok(())
        })?;
    }
    comparison.finish();
    Ok(())
}

fn sorted<'a>(results: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut results: Vec<String> = results.map(|result| result.replace(' ', "")).collect();
    results.sort();
    results
}

fn source(bench: &Bench, name: &str, extension: &str) -> PathBuf {
    bench.dir.join(format!("bench/ac/{name}.{extension}"))
}
