//! Time and memory on files as large as the largest of the corpora, and on ten times that.

use std::fs;

use anyhow::{Context, Result};

use super::Bench;
use crate::product::Product;
use crate::table::{Table, figure};

const LARGEST: &str = "corpora/tpdb/TRS_Standard/Kaliszyk_19/1rwr.ari";

/// Makes a file some times as large as the largest one, whose text it gets.
type Shape = fn(&str, usize) -> String;

const FILES: [(&str, Shape, &[&str]); 3] = [
    ("rules.ari", repeated_rules, &["check"]),
    ("operators.rw", operators, &["check", "eval", "fmt"]),
    ("chain.rw", chain, &["check", "eval", "fmt"]),
];

pub fn run(bench: &Bench, product: &Product) -> Result<()> {
    let largest = fs::read_to_string(bench.dir.join(LARGEST)).context(LARGEST)?;
    let folder = tempfile::tempdir()?;
    let columns = ["file", "command", "s", "MB", "tenfold, s", "MB", "× the time", "× the memory"];
    let table = Table::start("Large files", &columns);
    for (name, shape, commands) in FILES.into_iter().filter(|it| bench.filter.admits(it.0)) {
        let file = folder.path().join(name);
        for &command in commands {
            let measure = |times| {
                fs::write(&file, shape(&largest, times))?;
                let run = bench.time(&mut product.command(command, &file))?;
                anyhow::Ok([bench.seconds(&run), run.peak_megabytes])
            };
            let (once, tenfold) = (measure(1)?, measure(10)?);
            let figures = [once, tenfold, [tenfold[0] / once[0], tenfold[1] / once[1]]];
            let mut row = vec![name.to_owned(), command.to_owned()];
            row.extend(figures.concat().into_iter().map(figure));
            table.row(&row);
        }
    }
    Ok(())
}

fn repeated_rules(largest: &str, times: usize) -> String {
    let (declarations, rules) = largest.split_at(largest.find("(rule").unwrap_or(0));
    declarations.to_owned() + &rules.repeat(times)
}

/// Each operator calls the one before it. Their names are of one length at both sizes.
fn operators(largest: &str, times: usize) -> String {
    let mut text = "sort Nat = zero | succ(Nat)\nvar left, right: Nat\n".to_owned();
    let mut name = String::new();
    for index in 0usize.. {
        if text.len() >= largest.len() * times {
            break;
        }
        let callee = format!("step{:07}", index.saturating_sub(1));
        name = format!("step{index:07}");
        text += &format!(
            "op {name}(Nat, Nat): Nat\n\
             eq {name}(zero, right) = right\n\
             eq {name}(succ(left), right) = {callee}(left, succ(right))\n"
        );
    }
    text + &format!("eval {name}(succ(zero), zero)\n")
}

fn chain(largest: &str, times: usize) -> String {
    const LINK: &str = " + 12345";
    format!("eval 0{}\n", LINK.repeat(largest.len() * times / LINK.len()))
}
