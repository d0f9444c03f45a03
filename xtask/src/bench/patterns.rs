//! How matching with typed variables and contexts grows with the subject.

use std::fs;

use anyhow::{Result, ensure};

use super::Bench;
use crate::product::Product;
use crate::table::{Table, figure};

const PLAIN: &str = "\
sort List = nil | cons(Int, List)

op upto(Int, List): List
op total(List, Int): Int

var n, i: Int
var list: List

eq upto(n, list) = if n == 0 then list else upto(n - 1, cons(n, list))
eq total(nil, n) = n
eq total(cons(i, list), n) = total(list, n + i % 2)
";

const TYPED: &str = "\
language Even: List = nil | cons(Int, cons(Int, Even))
language Second(hole: List): List = hole | cons(Int, cons(Int, Second))
language Apart(first: Int, last: List): List = cons(first, Late) | cons(Int, Apart)
language Late(first: Int, last: List): List = last | cons(Int, Late)

op evens(List, Int): Int
op anywhere, typed, pair, apart(List): Int

var even: Even
var any(List): List
var second(List): Second
var two(Int, List): List
var both(Int, List): Apart

eq evens(cons(i, even), n) = evens(even, n + 1)
eq evens(cons(i, list), n) = evens(list, n)
eq evens(list, n) = n

eq anywhere(any(cons(i, nil))) = i
eq typed(second(cons(i, list))) = i if list == cons(i + 1, nil)
eq pair(two(i, cons(1, list))) = i
eq pair(list) = 0
eq apart(both(i, cons(n, nil))) = i + n
";

/// A name, a query over `LIST`, and its result for a list of some even length.
type Case = (&'static str, &'static str, fn(u64) -> u64);

const CASES: [Case; 5] = [
    ("typed-variable", "evens(LIST, 0)", |length| length / 2),
    ("context", "anywhere(LIST)", |length| length),
    ("typed-context", "typed(LIST)", |length| length - 1),
    ("two-holes", "pair(LIST)", |_| 0),
    ("two-typed-holes", "apart(LIST)", |length| length + 1),
];

const LENGTHS: [u64; 2] = [200_000, 2_000_000];

pub fn run(bench: &Bench, product: &Product) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("patterns.rw");
    let time = |equations: &str, query: &str, length: u64, expected: u64| {
        let query = query.replace("LIST", &format!("upto({length}, nil)"));
        fs::write(&file, format!("{PLAIN}{equations}eval {query}\n"))?;
        let run = bench.time(&mut product.command("eval", &file))?;
        ensure!(run.output_text()?.trim() == expected.to_string(), "{query} is not {expected}");
        Ok([bench.seconds(&run), run.peak_megabytes])
    };
    let columns = ["pattern", "length", "s", "MB", "× the first"];
    let table = Table::start("Scaling of typed and context patterns", &columns);
    let compare = |rows: [(&str, u64, [f64; 2]); 2]| {
        for (name, length, [seconds, megabytes]) in rows {
            let figures = [seconds, megabytes, seconds / rows[0].2[0]].map(figure);
            table.row(&[&[name.to_owned(), length.to_string()], &figures[..]].concat());
        }
    };
    let [short, long] = LENGTHS;
    for (name, query, result) in CASES.into_iter().filter(|case| bench.filter.admits(case.0)) {
        let row = |length| time(TYPED, query, length, result(length)).map(|it| (name, length, it));
        compare([row(short)?, row(long)?]);
    }
    if bench.filter.admits("plain") {
        let row = |name, equations| {
            time(equations, "total(LIST, 0)", long, long / 2).map(|it| (name, long, it))
        };
        compare([row("plain", "")?, row("plain-beside-typed", TYPED)?]);
    }
    Ok(())
}
