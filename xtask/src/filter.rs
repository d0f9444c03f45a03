//! The choice of cases by name.

#[derive(clap::Args)]
pub struct Filter {
    /// Run only the cases of these names. A final `*` stands for any text
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    only: Vec<String>,
}

impl Filter {
    pub fn admits(&self, name: &str) -> bool {
        let fits = |wanted: &String| match wanted.strip_suffix('*') {
            Some(prefix) => name.starts_with(prefix),
            None => name == wanted,
        };
        self.only.is_empty() || self.only.iter().any(fits)
    }
}

#[test]
fn names_match_whole_or_by_prefix() {
    let filter = Filter { only: vec!["sieve100".into(), "fib*".into()] };
    assert!(filter.admits("sieve100") && filter.admits("fib32"));
    assert!(!filter.admits("sieve1000"));
}
