//! Markdown tables of measurements.

use std::fmt::Display;

/// Prints each row as it comes, since a suite takes minutes.
pub struct Table(());

impl Table {
    /// The first column names the case, and the others hold figures.
    pub fn start(title: &str, columns: &[impl Display]) -> Table {
        let table = Table(());
        println!("\n### {title}\n");
        table.row(columns);
        println!("|---|{}", "--:|".repeat(columns.len() - 1));
        table
    }

    pub fn row(&self, cells: &[impl Display]) {
        let cells: String = cells.iter().map(|cell| format!(" {cell} |")).collect();
        println!("|{cells}");
    }
}

/// Three significant digits.
pub fn figure(value: f64) -> String {
    let decimals = if value > 0.0 { 2 - value.log10().floor() as i32 } else { 0 };
    format!("{value:.*}", decimals.clamp(0, 4) as usize)
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

#[test]
fn figures_keep_three_digits() {
    let shown = [0.01234, 1.234, 1234.0, geometric_mean(&[2.0, 8.0])].map(figure);
    assert_eq!(shown, ["0.0123", "1.23", "1234", "4.00"]);
}
