use expect_test::{Expect, expect};

use super::*;
use crate::{apply_edits, editor};

fn check(name: &str, text: &str, expected: Expect) {
    let it = Fixture::new(text);
    expected.assert_eq(&match editor::rename(&it.db, it.cursor, name, &it.files) {
        Ok(changes) => lines(
            changes
                .iter()
                .map(|(file, edits)| apply_edits(file.text(&it.db), edits).trim_end().to_owned()),
        ),
        Err(reason) => format!("refused: {reason}"),
    });
}

#[test]
fn a_name_changes_in_every_file_and_dialect() {
    check(
        "zero",
        "import \"b.rec\" eval $0d0\n--- b.rec\nREC-SPEC B\nSORTS\n N\nCONS\n d0 : -> N",
        expect![[r#"
            import "b.rec" eval zero
            REC-SPEC B
            SORTS
             N
            CONS
             zero : -> N"#]],
    );
    check("U", "sort $0T = a | f(T) op g, h(T): T", expect!["sort U = a | f(U) op g, h(U): U"]);
    check(
        "q",
        "import \"b.rw\" rule $0r: 1 -> 2 strategy s = r\n--- b.rw\nrule r: 2 -> 3",
        expect![[r#"
            import "b.rw" rule q: 1 -> 2 strategy s = q
            rule q: 2 -> 3"#]],
    );
    check(
        "r2",
        &format!("{BURG}reg: Add($0reg, reg) = 2;"),
        expect![[r#"
        %term Add=1 Reg=2
        %%
        r2: Reg = 1;
        r2: Add(r2, r2) = 2;"#]],
    );
    check(
        "g",
        &format!("{WST}  $0f(b, y) -> f(a, y))"),
        expect![[r#"
            (VAR x y)
            (RULES
              g(a, x) -> x
              g(b, y) -> g(a, y))"#]],
    );
    check(
        "y",
        &format!("{ARI}(rule (f a x) x)\n(rule (f $0x a) x)"),
        expect![[r#"
            (format TRS)
            (fun f 2)
            (fun a 0)
            (rule (f a x) x)
            (rule (f y a) y)"#]],
    );
}

#[test]
fn a_name_is_quoted_where_it_must_be() {
    check("if", "op $0a: Int eval a", expect!["op `if`: Int eval `if`"]);
    check("`a b`", "op $0a: Int eval a", expect!["op `a b`: Int eval `a b`"]);
    check(
        "a b",
        "import \"b.rec\" eval $0d0\n--- b.rec\nREC-SPEC B\nSORTS\n N\nCONS\n d0 : -> N",
        expect!["refused: `a b` cannot be a name in b.rec"],
    );
}

#[test]
fn a_symbol_becomes_a_call_unless_it_groups_alike() {
    let text = "sort T op a: T op $0*(T, T): T op +(T, T): T eval (a + a) * a * a + a";
    check(
        "times",
        text,
        expect![
            "sort T op a: T op times(T, T): T op +(T, T): T eval times(times((a + a), a), a) + a"
        ],
    );
    check(
        "/",
        text,
        expect!["sort T op a: T op /(T, T): T op +(T, T): T eval (a + a) / a / a + a"],
    );
    check(
        "^",
        text,
        expect!["sort T op a: T op ^(T, T): T op +(T, T): T eval `^`(`^`((a + a), a), a) + a"],
    );
    check(
        "neg",
        "sort T op a: T op $0-(T): T eval - -a",
        expect!["sort T op a: T op neg(T): T eval neg( neg(a))"],
    );
}

#[test]
fn a_clash_or_a_capture_is_refused() {
    check(
        "y",
        &NAT.replace("var x", "var $0x"),
        expect!["refused: `y` would clash with another name in a.rw"],
    );
    check(
        "b",
        "op $0a: Int\n--- b.rw\nimport \"a.rw\" op b: Int",
        expect!["refused: `b` would clash with another name in b.rw"],
    );
    check(
        "a",
        &format!("{ARI}(rule (f a $0x) x)"),
        expect!["refused: `a` would clash with another name in a.ari"],
    );
    check(
        "a",
        &format!("{WST}  f(x, x) -> $0b)"),
        expect!["refused: `a` would clash with another name in a.trs"],
    );
    check("y", "var $0x, y: Int", expect!["refused: `y` would clash with another name in a.rw"]);
    check("no", "eval $0true", expect!["refused: `true` is built in"]);
}
