//! Tree grammars, each with trees and their least costs.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::Session;
use crate::measure::measure;
use crate::product::Product;
use crate::selector::Selector;

/// The states that burg builds, where it ends. It does not count the one for blocked trees.
const BURG_STATES: [(&str, u64); 6] = [
    ("lcc-x86", 233),
    ("lcc-mips", 164),
    ("lcc-sparc", 179),
    ("lcc-dagcheck", 97),
    ("jikes-ppc32", 258),
    ("course-bountin", 26),
];

pub fn select(session: &mut Session) -> Result<()> {
    for (name, file) in session.files("burg", "brg")? {
        let product = session.product;
        session.record(
            &format!("{name} (check)"),
            measure(&mut product.command("check", &file))?.successful().map(drop),
        );
        let mut command = product.command("select", &file);
        command.args(["--format", "cost", "--trees"]).arg(file.with_extension("trees"));
        session.record(&format!("{name} (costs)"), has_known_costs(&mut command, &file));
        if let Some(&(_, most)) = BURG_STATES.iter().find(|(known, _)| *known == name) {
            session.record(&format!("{name} (states)"), has_few_states(product, &file, most + 1));
        }
    }
    Ok(())
}

pub fn selectors(session: &mut Session) -> Result<()> {
    let labellers: &[&str] = if session.quick { &["auto"] } else { &["auto", "dynamic"] };
    for (name, file) in session.files("burg", "brg")? {
        for (language, labeller) in ["c", "rust"]
            .into_iter()
            .flat_map(|language| labellers.iter().map(move |it| (language, it)))
        {
            let outcome =
                Selector::build(session.product, &file, language, labeller).and_then(|selector| {
                    has_known_costs(&mut selector.command(&file.with_extension("trees")), &file)
                });
            session.record(&format!("{name} ({language}, {labeller})"), outcome);
        }
    }
    Ok(())
}

fn has_known_costs(command: &mut Command, grammar: &Path) -> Result<()> {
    let (found, known) = (
        measure(command)?.successful()?.output_text()?,
        fs::read_to_string(grammar.with_extension("costs"))?,
    );
    for ((found, known), line) in found.lines().zip(known.lines()).zip(1..) {
        ensure!(found == known, "tree {line} costs {known}, not {found}");
    }
    ensure!(found.lines().count() == known.lines().count(), "the number of costs is wrong");
    Ok(())
}

fn has_few_states(product: &Product, grammar: &Path, most: u64) -> Result<()> {
    let states = crate::selector::states(
        &measure(&mut product.command("tables", grammar))?.successful()?.output_text()?,
    );
    let states = states.context("there are no tables")?;
    ensure!(states <= most, "{states} states are more than {most}");
    Ok(())
}
