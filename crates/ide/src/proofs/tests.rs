use expect_test::{Expect, expect};
use rewright_terms::Cancel;

use super::lens::{COMMAND, lenses};
use crate::testing::{check_fix, check_lint};
use crate::{Database, FileRange, Lint, check};

const NAT: &str = "sort Nat = 0 | s(Nat)\nop f, g(Nat): Nat\nop h(Nat, Nat): Nat\nvar x, y: Nat\n";

fn check_code(code: &str, path: &str, text: &str, expected: Expect) {
    check_lint(Lint::named(code).unwrap(), path, text, expected);
}

#[test]
fn a_loop_shows_each_of_its_equations() {
    let text =
        format!("{NAT}eq f(x) = s(g(x))\neq g(0) = 0\neq g(s(x)) = f(s(x))\neq h(x, y) = h(y, x)");
    check_code(
        "nontermination",
        "/a.rw",
        &text,
        expect![[r#"
        f(x): `g(s(x))` leads back to itself, for ever
          witness: g(s(0))
          g(s(x)): step 1: `g(s(x))` leads to `f(s(x))`
          f(x): step 2: `f(s(x))` leads to `g(s(x))`
        h(x, y): `h(x, y)` leads to `h(y, x)`, and so on for ever
          witness: h(0, 0)
          h(x, y): step 1: `h(x, y)` leads to `h(y, x)`
    "#]],
    );
}

#[test]
fn a_loop_that_priority_prevents_counts_only_in_the_competitions() {
    check_code("nontermination", "/a.rw", &format!("{NAT}eq f(0) = 0 eq f(x) = f(0)"), expect![""]);
    check_code(
        "nontermination",
        "/a.trs",
        "(VAR x) (RULES f(0) -> 0  f(x) -> f(0))",
        expect![[r#"
        f(x): `f(x)` leads to `f(0)`, and so on for ever
          witness: f(0)
          f(x): step 1: `f(x)` leads to `f(0)`
    "#]],
    );
}

#[test]
fn a_file_that_is_only_evaluated_lazily_is_held_to_that_order() {
    let text = format!(
        "{NAT}op c: Nat\neq h(x, y) = x\neq f(x) = h(x, f(x))\neq g(x) = s(g(x))\neq c = c\n\
         eval f(0) [order: outermost]"
    );
    check_code(
        "nontermination",
        "/a.rw",
        &text,
        expect![[r#"
            c: `c` leads back to itself, for ever
              witness: c
              c: step 1: `c` leads to `c`
        "#]],
    );
}

#[test]
fn a_loop_through_an_import_is_reported_where_it_is_closed() {
    let (mut db, file) = Database::with_file("/b.rw", "import \"a.rw\" var n: Nat eq g(n) = f(n)");
    db.set_text("/a.rw".as_ref(), &format!("{NAT}eq f(x) = g(x)"));
    let found: Vec<_> =
        check(&db, file).into_iter().filter(|it| it.lint.code == "nontermination").collect();
    assert_eq!(found.len(), 1);
    assert_eq!(&file.text(&db)[found[0].range], "g(n)");
    assert!(found[0].related.iter().any(|(place, _)| place.file != file));
}

#[test]
fn a_fork_shows_both_results() {
    let text = format!("{NAT}eq f(g(x)) = x\neq g(s(x)) = x\neq h(0, x) = 0\neq h(x, y) = s(x)");
    check_code(
        "not-confluent",
        "/a.rw",
        &text,
        expect![[r#"
        g(s(x)): `f(g(s(0)))` has two normal forms, `f(0)` and `s(0)`
          witness: f(g(s(0)))
          g(s(x)): this one leads to `f(0)`
          f(g(x)): this one leads to `s(0)`
          fix: Add `eq f(x) = s(x)`
    "#]],
    );
    check_code(
        "not-confluent",
        "/a.trs",
        "(RULES a -> f(b) a -> c  b -> f(b))",
        expect![[r#"
        a: `a` rewrites to `c` and to `f(b)`, which never join
          witness: a
          a: this one leads to `c`
          a: this one leads to `f(b)`
          fix: Add `f(b) -> c`
    "#]],
    );
}

#[test]
fn the_fix_writes_the_joining_equation_in_each_dialect() {
    let rw = "sort T\nop e: T\nop i(T): T\nop *(T, T): T\nvar x: T\neq i(i(x * _)) = e\neq i(x * _) = x // two\n";
    check_fix(
        "Add `eq",
        "/a.rw",
        rw,
        expect![[r#"
            sort T
            op e: T
            op i(T): T
            op *(T, T): T
            var x: T
            eq i(i(x * _)) = e
            eq i(x * _) = x // two
            eq i(x) = e
        "#]],
    );
    let ari = "(format TRS)\n(fun f 1)\n(fun g 1)\n(rule (f (f x)) (g x))\n";
    check_fix(
        "Add `(rule",
        "/a.ari",
        ari,
        expect![[r#"
        (format TRS)
        (fun f 1)
        (fun g 1)
        (rule (f (f x)) (g x))
        (rule (g (f x)) (f (g x)))
    "#]],
    );
    check_fix(
        "Add `",
        "/a.trs",
        "(VAR x) (RULES h(f(x),x) -> a f(x) -> g(x))",
        expect!["(VAR x) (RULES h(f(x),x) -> a f(x) -> g(x) h(g(x),x) -> a)"],
    );
    let rec = "REC-SPEC A\nSORTS\n  T\nCONS\n  a : -> T\n  b : -> T\nOPNS\n  f : T -> T\n  c : -> T\nRULES\n  f(c) -> a\n  c -> b\nEND-SPEC";
    check_fix(
        "Add `f",
        "/a.rec",
        rec,
        expect![[r#"
        REC-SPEC A
        SORTS
          T
        CONS
          a : -> T
          b : -> T
        OPNS
          f : T -> T
          c : -> T
        RULES
          f(c) -> a
          c -> b
          f(b) -> a
        END-SPEC"#]],
    );
}

const MIXED: &str = "eq f(0) = 0\neq f(s(x)) = f(x)\neq g(s(x)) = g(s(x))\neq h(x, y) = f(g(x))";

#[test]
fn proofs_are_missed_only_where_they_are_asked_for() {
    let (mut db, file) = Database::with_file("/p/a.rw", &format!("{NAT}{MIXED}"));
    let missing = |db: &Database| -> Vec<String> {
        let found = check(db, file).into_iter().filter(|it| it.lint.code.starts_with("unproved"));
        found.map(|it| it.message).collect()
    };
    assert_eq!(missing(&db), [""; 0]);
    db.set_text(
        "/p/rewright.toml".as_ref(),
        "[lints]\nunproved-termination = 'warning'\nunproved-confluence = 'error'",
    );
    assert_eq!(missing(&db), ["no proof was found that `g` terminates"]);
}

#[test]
fn the_lens_says_what_is_proved_and_opens_the_argument() {
    let (db, file) = Database::with_file("/a.rw", &format!("{NAT}{MIXED}"));
    let lines = lenses(&db, file).into_iter().map(|lens| {
        let report = (COMMAND.prepare)(&db, FileRange { file, range: lens.range }).unwrap()(
            &Cancel::default(),
        );
        assert!(report.view.unwrap().doc.blocks.len() > 4);
        format!("{} | {} | {}\n", &file.text(&db)[lens.range], lens.title, report.summary)
    });
    expect![[r#"
        f | Proved: complete, confluent, terminating | f: complete, confluent, terminating
        g | Proved: confluent | g: not proved complete, confluent, not terminating
        h | Proved: complete, confluent | h: complete, confluent, not terminating
    "#]]
    .assert_eq(&lines.collect::<String>());
}

#[test]
fn the_lens_and_its_argument_are_about_one_relation() {
    let text = "sort T op f(T): T [priority: none] op a: T [priority: none] op b, g: T
        eq f(a) = f(a) eq a = b eq g = b";
    let (db, file) = Database::with_file("/a.rw", text);
    let lens = lenses(&db, file).remove(0);
    let task = (COMMAND.prepare)(&db, FileRange { file, range: lens.range }).unwrap();
    assert!(lens.title.ends_with("terminating"), "{}", lens.title);
    assert!(task(&Cancel::default()).summary.ends_with(", terminating"));
}

#[test]
fn the_witness_of_a_loop_or_a_fork_reads_back_as_itself() {
    let witnesses = |text: &str| -> Vec<String> {
        let (db, file) = Database::with_file("/a.rw", text);
        let found = check(&db, file).into_iter().filter(|it| it.lint.code.starts_with("no"));
        found.filter_map(|it| it.witness).collect()
    };
    assert_eq!(witnesses(&format!("{NAT}op +(Nat, Nat): Nat eq x + y = y + x")), ["`0` + `0`"]);
    let lists = "sort A = nil | a(A) sort B = nil | b(B) var x: A op f(B): Int";
    assert_eq!(witnesses(&format!("{lists} op f(A): Int eq f(x) = f(x)")), ["f(a(nil))"]);
    let fork = format!("{lists} op f(A): Int [priority: none] eq f(x) = 0 eq f(x) = 1");
    assert_eq!(witnesses(&fork), ["f(a(nil))"]);
}

#[test]
fn a_comment_reruns_no_search() {
    let (mut db, file) = Database::with_file("/a.rw", &format!("{NAT}{MIXED}"));
    let use_all = |db: &Database| (check(db, file), lenses(db, file));
    use_all(&db);
    db.set_text("/a.rw".as_ref(), &format!("// A remark.\n{NAT}{MIXED}"));
    let executed = db.executed(|| _ = use_all(&db));
    assert!(!executed.is_empty());
    assert!(
        !executed
            .iter()
            .any(|it| ["loops", "forks", "standings"].iter().any(|name| it.starts_with(name))),
        "{executed:?}"
    );
}
