//! The benchmarks of the Rewrite Engines Competition, and their known results.

use std::fs;
use std::io::BufRead;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};

/// A row of `expected.tsv`.
pub struct Benchmark {
    pub name: String,
    pub file: PathBuf,
    sha256: String,
    /// Rough figures from another machine. They sort benchmarks into sets.
    pub maude_seconds: f64,
    pub maude_megabytes: f64,
    pub ocaml_seconds: Option<f64>,
}

pub fn benchmarks(folder: &Path) -> Result<Vec<Benchmark>> {
    let path = folder.join("expected.tsv");
    let text = fs::read_to_string(&path).with_context(|| format!("reading {}", path.display()))?;
    let read = |line: &str| {
        let cells: Vec<&str> = line.split('\t').collect();
        let number = |column: usize| cells.get(column)?.parse().ok();
        Some(Benchmark {
            name: cells[0].to_owned(),
            file: folder.join(format!("{}.rec", cells[0])),
            sha256: (*cells.get(3)?).to_owned(),
            maude_seconds: number(4)?,
            maude_megabytes: number(5)?,
            ocaml_seconds: number(6),
        })
    };
    let rows = text.lines().skip(1).filter(|line| !line.is_empty());
    rows.map(|line| read(line).with_context(|| format!("{}: bad row {line:?}", path.display())))
        .collect()
}

impl Benchmark {
    /// Compares results, one a line, with the known ones. Spaces do not count.
    pub fn verify(&self, mut results: impl BufRead) -> Result<()> {
        let mut hasher = Sha256::new();
        loop {
            let chunk = results.fill_buf()?;
            if chunk.is_empty() {
                break;
            }
            if chunk.contains(&b' ') {
                chunk.split(|&byte| byte == b' ').for_each(|part| hasher.update(part));
            } else {
                hasher.update(chunk);
            }
            let length = chunk.len();
            results.consume(length);
        }
        let found = format!("{:x}", hasher.finalize());
        ensure!(found == self.sha256, "the results hash to {found}, not to {}", self.sha256);
        Ok(())
    }
}
