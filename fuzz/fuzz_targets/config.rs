//! Any text is a configuration or has located problems.

#![no_main]

use rewright_db::{Database, config, settings};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (mut db, file) = Database::with_file("/rewright.toml", text);
    let program = db.set_text("/src/a.rw".as_ref(), "");
    let config = config(&db, file);
    for range in config.problems.iter().map(|it| it.range).chain(config.lints().map(|it| it.1)) {
        _ = &file.text(&db)[range];
    }
    settings(&db, program);
});
