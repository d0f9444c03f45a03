//! The witnesses of the lints on equations, replayed through `rewright eval`.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::Session;
use crate::measure::measure;
use crate::product::Product;

pub fn replay(session: &mut Session) -> Result<()> {
    for (name, file) in session.files("rec", "rec")? {
        let report = measure(session.product.command("check", &file).args(["--format", "json"]))?;
        for line in report.successful()?.output_text()?.lines() {
            let diagnostic: Value = serde_json::from_str(line)?;
            let code = diagnostic["code"].as_str().unwrap_or_default();
            if ["incomplete", "unreachable-rule", "overlap"].contains(&code) {
                let outcome = replay_one(session.product, &file, code, &diagnostic);
                session.record(&format!("{name}:{} {code}", diagnostic["start"]["line"]), outcome);
            }
        }
    }
    Ok(())
}

/// The witness of a gap is its own normal form, and any other is rewritten.
fn replay_one(product: &Product, file: &Path, code: &str, diagnostic: &Value) -> Result<()> {
    let witness = diagnostic["witness"].as_str().context("it has no witness")?;
    let run =
        measure(product.command("eval", file).args(["--max-steps", "1000000", "--", witness]))?;
    if code != "incomplete" && run.status.code() == Some(3) {
        return Ok(());
    }
    let result = run.successful()?.output_text()?;
    let is_stuck = result.trim_end() == witness;
    ensure!(is_stuck == (code == "incomplete"), "{witness} gives {result}");
    Ok(())
}
