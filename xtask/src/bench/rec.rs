//! The REC benchmarks, which a script translates for Maude.

use std::fs::File;
use std::io::BufReader;
use std::ops::Range;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use super::comparison::Comparison;
use super::{Bench, maude};
use crate::measure::Measurement;
use crate::product::Product;
use crate::rec::{Benchmark, benchmarks};
use crate::table::{figure, geometric_mean};

pub fn heavy(bench: &Bench, product: &Product) -> Result<()> {
    let chosen = choose(bench, 1.0..30.0)?;
    compare(bench, product, &chosen, Comparison::new(bench, "Heavy REC", &["table", "native"]))?;
    let ocaml: Vec<f64> =
        chosen.iter().filter_map(|it| Some(it.maude_seconds / it.ocaml_seconds?)).collect();
    if ocaml.len() > 1 {
        println!(
            "\nBy the times recorded with the corpus, an ocamlopt translation of {} of these has \
             {} times Maude's speed, without its compilation.",
            ocaml.len(),
            figure(geometric_mean(&ocaml)),
        );
    }
    Ok(())
}

pub fn small(bench: &Bench, product: &Product) -> Result<()> {
    let chosen = choose(bench, 0.0..0.1)?;
    compare(bench, product, &chosen, Comparison::new(bench, "Small REC", &["auto"]))
}

fn choose(bench: &Bench, maude_seconds: Range<f64>) -> Result<Vec<Benchmark>> {
    let mut all = benchmarks(&bench.dir.join("corpora/rec"))?;
    all.retain(|it| maude_seconds.contains(&it.maude_seconds) && bench.filter.admits(&it.name));
    Ok(all)
}

fn compare(
    bench: &Bench,
    product: &Product,
    benchmarks: &[Benchmark],
    mut comparison: Comparison,
) -> Result<()> {
    for benchmark in benchmarks {
        let name = &benchmark.name;
        let maude = (!bench.no_maude).then(|| time_maude(bench, benchmark)).transpose();
        let maude = maude.with_context(|| format!("{name} on Maude"))?;
        let eval = product.command("eval", &benchmark.file);
        comparison.add(name, maude.as_ref(), &eval, |run| benchmark.verify(run.output()?))?;
    }
    comparison.finish();
    Ok(())
}

fn time_maude(bench: &Bench, benchmark: &Benchmark) -> Result<Measurement> {
    let translator = |direction: &str| {
        let mut command = Command::new("python3");
        command.arg(bench.dir.join("bench/rec2maude.py")).arg(direction);
        command
    };
    let folder = tempfile::tempdir()?;
    let module = folder.path().join("bench.maude");
    let status = translator("maude").arg(&benchmark.file).stdout(File::create(&module)?).status();
    ensure!(status.context("cannot run python3")?.success(), "the translation failed");

    let run = bench.time(&mut maude::command(&module, &["-no-prelude"]))?;
    let mut back =
        translator("back").stdin(run.output()?.into_inner()).stdout(Stdio::piped()).spawn()?;
    let verdict = benchmark.verify(BufReader::new(back.stdout.take().context("no pipe")?));
    back.wait()?;
    verdict.map(|()| run)
}
