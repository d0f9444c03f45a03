//! Any bytes decode or are refused, every parser keeps the text, and formatting is idempotent.

#![no_main]

use rewright_syntax::encoding::decode;
use rewright_syntax::{Dialect, Parse, format};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok((text, encoding)) = decode(bytes.to_vec()) else { return };
    assert!(encoding.encode(&text).is_ok());
    for &dialect in Dialect::ALL {
        let parse = Parse::file(dialect, &*text);
        for parse in [&parse, &Parse::query(dialect, &*text)] {
            assert_eq!(parse.tree().to_string(), text);
            let items = parse.module.items.iter().map(|item| item.range);
            let exprs = parse.module.exprs().map(|(_, expr)| expr.range);
            for range in parse.problems.iter().map(|it| it.range).chain(items).chain(exprs) {
                assert!(text.get(range.start().into()..range.end().into()).is_some());
            }
        }
        parse.module.items().for_each(|(item, _)| _ = parse.docs(item));
        if dialect == Dialect::Rw && parse.problems.is_empty() {
            let formatted = format(&parse).expect("what parses can be formatted");
            assert_eq!(format(&Parse::file(dialect, &*formatted)), Some(formatted));
        }
    }
});
