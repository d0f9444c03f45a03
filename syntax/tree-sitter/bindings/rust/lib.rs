//! The tree-sitter grammar of `.rw` files, for editors. The product has a parser of its own.

#[cfg(test)]
mod tests;

use tree_sitter_language::LanguageFn;

unsafe extern "C" {
    fn tree_sitter_rewright() -> *const ();
}

// SAFETY: tree-sitter generated this function for this use.
pub const LANGUAGE: LanguageFn = unsafe { LanguageFn::from_raw(tree_sitter_rewright) };
