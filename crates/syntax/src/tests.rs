use expect_test::{Expect, expect};
use rewright_testkit::for_seeds;

use crate::ast::{ExprId, ItemId, ItemKind, Module};
use crate::{Dialect, MAX_NESTING, Parse};

pub(crate) fn show(module: &Module, expr: ExprId) -> String {
    let head = module.name(module[expr].head);
    let arguments: Vec<String> =
        module.arguments(expr).iter().map(|&it| show(module, it)).collect();
    if arguments.is_empty() {
        head.to_string()
    } else {
        format!("({head} {})", arguments.join(" "))
    }
}

fn check_term(text: &str, expected: &str) {
    let parse = Parse::query(Dialect::Rw, text);
    assert_eq!(parse.problems, []);
    let ItemKind::Eval(eval) = parse.module.items[0].kind else { panic!("not a query") };
    assert_eq!(show(&parse.module, eval.strategy.unwrap_or(eval.term)), expected);
}

pub(crate) fn check_errors(dialect: Dialect, text: &str, expected: Expect) {
    let parse = Parse::file(dialect, text);
    assert_eq!(parse.tree().to_string(), text);
    let lines = parse.problems.iter().map(|it| format!("{}: {}\n", &text[it.range], it.message));
    expected.assert_eq(&lines.collect::<String>());
}

#[test]
fn symbols_group_by_the_table() {
    check_term("a + b * c - d", "(- (+ a (* b c)) d)");
    check_term("a :: b ++ c", "(:: a (++ b c))");
    check_term("-a ^ b ^ c * d", "(* (- (^ a (^ b c))) d)");
    check_term("!a && b < -1 || c", "(|| (&& (! a) (< b (- 1))) c)");
    check_term("1 + if a then b else c + d", "(+ 1 (if a b (+ c d)))");
    check_term("*(a, (b))", "(* a b)");
    check_term("t by dk(a; b, c); d", "(; (dk (; a b) c) d)");
}

#[test]
fn quotes_and_escapes_are_removed() {
    check_term("`a``b`(`if`, ``````, x')", "(a`b if `` x')");
    check_term(r#""a\"\\\n\u{7}“""#, "a\"\\\n\u{7}“");
}

#[test]
fn an_error_stays_in_its_item() {
    let text = "
sort Nat = 0 | s(Nat
op f(Nat) Nat
op select(Nat): Nat [partail]
eqq f(0) = 0
eq f(x) -> x
eq f(x) = x if x = 0
eq f(x) = 1 < 2 < 3
rule f(x) -> x
eval f(0) ) 1 2
eval \"abc
eval f(0);
machine m [goal: a] { rule a -> b [cost: -1]
eval f(0) [allow: unused-rule, allow: strategy-loops]
eq f(x) =";
    check_errors(
        Dialect::Rw,
        text,
        expect![[r#"
        Nat: expected `,` or `)`, found `op` on the next line
        Nat: expected `:` and the result sort, found `Nat`
        select: expected the name of an operator, found the keyword `select`
        ->: expected `=`, found `->`
        =: expected `==`, found `=`
        <: expected parentheses: `<` does not chain
        rule: expected a name for this rule: `rule NAME: …`
        ): expected the end of the item, found `)`
        "abc: expected `"` to close this string
        ;: expected the end of the item, found `;`
        {: expected `}` to close this block
        -: expected a cost from 0 to 4294967295, found `-`
        =: expected a term, found the end of the text
    "#]],
    );
}

#[test]
fn pasted_characters_are_read_as_the_plain_ones() {
    let parse = Parse::file(Dialect::Rw, "rule r: f(x’) → g(“a”)\u{a0}if x’ ≤ 1");
    let fixes = parse.problems.iter().map(|it| it.replacement.as_ref().unwrap().text.as_str());
    assert_eq!(fixes.collect::<Vec<_>>(), ["x'", "->", "\"a\"", "x'", "<="]);
    assert!(!parse.module.items[0].is_broken);
}

#[test]
fn rec_recovers_at_the_next_line() {
    let text = "REC-SPEC A : B
SORTS
  Nat
CONS
  s : Nat Nat
RULES
  f (s(X); X') -> X\" if X <> Y and-if X = Y
  f(X -> X
  f(X) -> X if X
EVAL
META
  print \"f(\"
END-META
  f(0) 1
END-SPEC";
    check_errors(
        Dialect::Rec,
        text,
        expect![[r#"
        Nat: expected a sort or `->`, found the end of the line
        ->: expected `,` or `)`, found `->`
        X: expected `=` or `<>`, found the end of the line
        META: the terms of this `META` block are not evaluated
        1: expected the end of the line, found `1`
    "#]],
    );
}

#[test]
fn docs_are_the_comments_directly_above() {
    let text = "/// No.\n\n/// One.\n/// Two.\nsort A =\n/// Bar.\n| a /// No.\n| b";
    let parse = Parse::file(Dialect::Rw, text);
    let docs = [0, 1, 2].map(|item| parse.docs(ItemId(item)));
    assert_eq!(docs, [Some("One.\nTwo.".into()), Some("Bar.".into()), None]);
}

#[test]
fn nesting_is_limited_and_chains_are_not() {
    let nested = |depth| format!("{}a{}", "f(".repeat(depth), ")".repeat(depth));
    for dialect in [Dialect::Rw, Dialect::Rec, Dialect::Wst] {
        let parse = Parse::query(dialect, nested(MAX_NESTING));
        assert_eq!(parse.problems, []);
        assert_eq!(parse.tree().text_range().len(), crate::TextSize::of(&*parse.text));
        let parse = Parse::query(dialect, nested(MAX_NESTING + 1));
        assert_eq!(parse.problems.iter().map(|it| it.code).collect::<Vec<_>>(), ["limit"]);
    }
    let parse = Parse::query(Dialect::Rw, "-a :: ".repeat(50_000) + "b");
    assert_eq!(parse.problems, []);
    assert_eq!(parse.tree().descendants().count(), 3);
}

#[test]
fn any_text_is_kept_whole_in_every_dialect() {
    let pieces: Vec<&str> = "sort op var eq rule machine strategy language eval import select if \
        then else where by ( ) [ ] { } , ; : = | -> := + - ! < a b 0 _ ` \" \\ → “ é // # allow goal \
        REC-SPEC SORTS CONS VARS RULES EVAL META END-META and-if <> %% %term fun format VAR (COMMENT (RULES (THEORY (AC (rule (fun :theory =="
        .split(' ')
        .collect();
    for_seeds(500, |rng| {
        let piece = |_| [pieces[rng.usize(..pieces.len())], [" ", " ", "\n", ""][rng.usize(..4)]];
        let text: String = (0..40).flat_map(piece).collect();
        for &dialect in Dialect::ALL {
            assert_eq!(Parse::file(dialect, &*text).tree().to_string(), text);
            assert_eq!(Parse::query(dialect, &*text).tree().to_string(), text);
        }
    });
}
