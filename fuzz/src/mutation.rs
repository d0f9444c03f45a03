//! Changes to a program that mostly keep it valid. Changes to bytes rarely get past the parser.

use fastrand::Rng;
use rewright_db::ast::ExprId;
use rewright_db::{Source, TextRange, source};

use crate::open;

const WORDS: &[&str] = &[
    " [ac]",
    " [assoc]",
    " [comm]",
    " [partial]",
    " [total]",
    " [priority: specific]",
    " [priority: none]",
    " [order: outermost]",
    " [order: adaptive]",
    " [cost: 4294967295]",
    " if false",
];

/// Mutates the first `size` bytes of `data`, and gives their new number.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let rng = &mut Rng::with_seed(seed.into());
    let text = str::from_utf8(&data[..size]).ok().filter(|_| rng.u8(..8) > 0);
    match text.and_then(|text| edited(text, rng)).filter(|text| text.len() <= max_size) {
        Some(text) => {
            data[..text.len()].copy_from_slice(text.as_bytes());
            text.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(data, size, max_size),
    }
}

fn edited(text: &str, rng: &mut Rng) -> Option<String> {
    let (db, file) = open(text);
    let source = source(&db, file);
    let (range, new) =
        if rng.u8(..3) == 0 { of_items(source, rng) } else { of_terms(source, rng) }?;
    let mut text = source.text().to_owned();
    text.replace_range(std::ops::Range::<usize>::from(range), &new);
    Some(text)
}

/// Drops an item, repeats another after it, or gives it an attribute.
fn of_items(source: Source<'_>, rng: &mut Rng) -> Option<(TextRange, String)> {
    let items = &source.module.items;
    let (item, other) = (rng.choice(items)?.range, rng.choice(items)?.range);
    let end = TextRange::empty(item.end());
    Some(match rng.u8(..3) {
        0 => (item, String::new()),
        1 => (end, format!("\n{}", &source.text()[other])),
        _ => (end, rng.choice(WORDS)?.to_string()),
    })
}

/// Puts a term, or its head, in the place of another of its sort.
fn of_terms(source: Source<'_>, rng: &mut Rng) -> Option<(TextRange, String)> {
    let (module, text) = (source.module, source.text());
    let (target, _) = rng.choice(module.exprs())?;
    let (is_head, is_near) = (rng.u8(..4) == 0, rng.bool());
    // A variable is bound only within its item.
    let item = source.item_at(module[target].range.start()).filter(|_| is_near);
    let fits = |&other: &ExprId| {
        source.sort(other) == source.sort(target)
            && item.is_none_or(|item| module[item].range.contains_range(module[other].range))
            && (!is_head || module.arguments(other).len() == module.arguments(target).len())
    };
    let other = rng.choice(module.exprs().map(|(id, _)| id).filter(fits).collect::<Vec<_>>())?;
    let part = |expr: ExprId| if is_head { module[expr].head.range } else { module[expr].range };
    Some((part(target), text[part(other)].to_owned()))
}
