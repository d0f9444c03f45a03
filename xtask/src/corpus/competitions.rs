//! The problems of the termination and confluence competitions.

use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Mutex;
use std::thread;

use anyhow::{Context, Result, anyhow, ensure};

use super::Session;
use crate::measure::measure;
use crate::product::Product;
use crate::table::{Table, figure};

#[derive(clap::Args)]
#[command(next_help_heading = "The competitions' problems")]
pub struct Options {
    /// Seconds for each proof [default: 5, or 1 with --quick]
    #[arg(long, value_name = "SECS")]
    timeout: Option<f64>,
    /// Take only every Nth problem [default: 1, or 8 with --quick]
    #[arg(long, value_name = "N")]
    sample: Option<NonZeroUsize>,
    /// Run this many problems at once
    #[arg(long, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,
    /// Print the answer and the time for each problem
    #[arg(long)]
    answers: bool,
}

/// Problems with known answers, and the share of them that a full run must solve.
pub struct Set {
    table: &'static str,
    property: &'static str,
    percent: usize,
}

pub const TPDB: &[Set] = &[
    Set { table: "tpdb/TRS_Standard.tsv", property: "termination", percent: 55 },
    Set { table: "tpdb/TRS_Equational.tsv", property: "termination", percent: 50 },
    Set { table: "tpdb/TRS_Conditional.tsv", property: "termination", percent: 0 },
];

pub const COPS: &[Set] =
    &[Set { table: "cops/confluence.tsv", property: "confluence", percent: 55 }];

const FULL_SECONDS: f64 = 5.0;
const QUICK_SECONDS: f64 = 1.0;
const QUICK_SAMPLE: usize = 8;

pub fn check(session: &mut Session) -> Result<()> {
    let mut files = Vec::new();
    for (corpus, extension) in [("tpdb", "ari"), ("cops", "ari"), ("wst", "trs")] {
        files.extend(sampled(session, session.files(corpus, extension)?));
    }
    let product = session.product;
    let outcomes = in_parallel(session, &files, |(_, file)| {
        measure(&mut product.command("check", file))?.successful().map(drop)
    });
    files.iter().zip(outcomes).for_each(|((name, _), outcome)| session.record(name, outcome));
    Ok(())
}

struct Problem {
    name: String,
    file: PathBuf,
    known: String,
}

pub fn prove(session: &mut Session, sets: &[Set]) -> Result<()> {
    let default = if session.quick { QUICK_SECONDS } else { FULL_SECONDS };
    let seconds = session.competitions.timeout.unwrap_or(default);
    let mut rows = Vec::new();
    for set in sets {
        let all = problems(session, set)?;
        let total = all.len();
        let admitted = |it: &Problem| {
            it.file.file_stem().is_some_and(|it| session.filter.admits(&it.to_string_lossy()))
        };
        let problems = sampled(session, all.into_iter().filter(admitted).collect());
        let product = session.product;
        let answers = in_parallel(session, &problems, |it| answer(product, set, it, seconds));
        let (mut yes, mut no, mut slowest) = (0, 0, 0.0f64);
        for (problem, answer) in problems.iter().zip(answers) {
            if let Ok((answer, time)) = &answer {
                (yes, no) = (yes + usize::from(answer == "YES"), no + usize::from(answer == "NO"));
                slowest = slowest.max(*time);
                if session.competitions.answers {
                    println!("{}\t{}\t{answer}\t{time:.2}", problem.name, problem.known);
                }
            }
            session.record(&problem.name, answer.map(drop));
        }
        let percent = 100.0 * (yes + no) as f64 / problems.len().max(1) as f64;
        if problems.len() == total && seconds >= FULL_SECONDS {
            let is_enough = percent >= set.percent as f64;
            session.record(
                set.table,
                if is_enough { Ok(()) } else { Err(anyhow!("under {}% are solved", set.percent)) },
            );
        }
        let counts = [problems.len(), yes, no].map(|count| count.to_string());
        rows.push(
            [&[set.table.to_owned()], &counts[..], &[figure(percent), figure(slowest)]].concat(),
        );
    }
    let title = format!("Answers within {seconds} s");
    let table =
        Table::start(&title, &["set", "problems", "YES", "NO", "solved %", "longest run, s"]);
    rows.iter().for_each(|row| table.row(row));
    Ok(())
}

fn problems(session: &Session, set: &Set) -> Result<Vec<Problem>> {
    let path = session.dir.join(set.table);
    let text = fs::read_to_string(&path).with_context(|| format!("reading {}", path.display()))?;
    let problem = |line: &str| {
        let (name, known) =
            line.split_once('\t').with_context(|| format!("no answer in `{line}`"))?;
        Ok(Problem {
            name: name.to_owned(),
            file: path.with_file_name(name),
            known: known.trim().to_owned(),
        })
    };
    text.lines().skip(1).map(problem).collect()
}

/// The answer and the seconds that it took. One that contradicts the known answer is an error.
fn answer(product: &Product, set: &Set, problem: &Problem, seconds: f64) -> Result<(String, f64)> {
    const STOPPED_BY_LIMIT: i32 = 3;
    let mut command = product.command("prove", set.property.as_ref());
    let mut run = measure(command.arg(&problem.file).arg(format!("--timeout={seconds}")))?;
    if run.status.code() != Some(STOPPED_BY_LIMIT) {
        run = run.successful()?;
    }
    let output = run.output_text()?;
    let answer = output.lines().next().unwrap_or_default();
    ensure!(["YES", "NO", "MAYBE"].contains(&answer), "the first line is `{answer}`");
    ensure!(!output.contains("checker rejected"), "the checker rejected an argument");
    let agrees = answer == "MAYBE" || problem.known == "UNKNOWN" || problem.known == answer;
    ensure!(agrees, "{answer} contradicts the known answer {}", problem.known);
    Ok((answer.to_owned(), run.wall_seconds))
}

fn sampled<T>(session: &Session, all: Vec<T>) -> Vec<T> {
    let default = if session.quick { QUICK_SAMPLE } else { 1 };
    all.into_iter()
        .step_by(session.competitions.sample.map_or(default, NonZeroUsize::get))
        .collect()
}

/// The results in the order of the cases.
fn in_parallel<T: Sync, R: Send>(
    session: &Session,
    cases: &[T],
    run: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let mut results: Vec<Option<R>> = cases.iter().map(|_| None).collect();
    let queue = Mutex::new(cases.iter().zip(&mut results));
    let next = || queue.lock().expect("no job panics with the lock").next();
    thread::scope(|scope| {
        for _ in 0..session.competitions.jobs.get() {
            scope.spawn(|| {
                std::iter::from_fn(&next).for_each(|(case, result)| *result = Some(run(case)))
            });
        }
    });
    results.into_iter().flatten().collect()
}
