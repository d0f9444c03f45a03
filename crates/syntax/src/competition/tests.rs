use expect_test::{Expect, expect};

use crate::ast::ItemKind;
use crate::tests::{check_errors, show};
use crate::{Dialect, Parse};

fn check_items(dialect: Dialect, text: &str, expected: Expect) {
    let Parse { module, problems, .. } = &Parse::file(dialect, text);
    assert_eq!(*problems, []);
    let items = module.items.iter().map(|item| match &item.kind {
        ItemKind::Operator(it) => {
            let axioms = [(it.attributes.assoc, "A"), (it.attributes.comm, "C")];
            let axioms: String = axioms.iter().filter(|it| it.0).map(|it| it.1).collect();
            format!("{}/{}{axioms}", module.name(it.name), it.arguments.len())
        }
        ItemKind::Equation(rule) => {
            let conditions = rule.conditions.iter().flat_map(|it| it.exprs());
            let terms = [rule.left, rule.right].into_iter().chain(conditions);
            format!("[{}]", terms.map(|it| show(module, it)).collect::<Vec<_>>().join(", "))
        }
        other => module.name(other.name().unwrap()).to_string(),
    });
    expected.assert_eq(&items.collect::<Vec<_>>().join(" "));
}

#[test]
fn in_ari_an_undeclared_name_is_a_variable() {
    let text = "; A comment.\n(meta-info (origin \"a (b\"))\n(format CTRS oriented)
        (fun + 2 :theory AC) (fun |0| 0) (fun |rule| 1) (fun = 2 :theory C)
        (rule (+ |x'| |0|) (|rule| y) (= (= |x'| 0) y))";
    check_items(
        Dialect::Ari,
        text,
        expect!["Term +/2AC 0/0 rule/1 =/2C [(+ x' 0), (rule y), (= x' 0), y] x' y"],
    );
}

#[test]
fn in_wst_an_undeclared_name_is_a_function() {
    let text = "(from a (b) c) (SIG (+ 2) (e 0)) (VAR x y') (THEORY (AC +) (C eq))
(COMMENT an (unclosed remark
(CONDITIONTYPE ORIENTED)
(RULES +(x, 0())->x -(x) -> ==(x,y') | f (x) == y', x == e)";
    check_items(
        Dialect::Wst,
        text,
        expect![
            "Term +/2AC e/0 x y' eq/2C [(+ x 0), x] 0/0 [(- x), (== x y'), (f x), y', x, e] -/1 ==/2 f/1"
        ],
    );
}

#[test]
fn ari_recovers_at_the_next_item() {
    let text = "(format MSTRS)
(fun f one)
(fun g 2 :theory ACU)
(rule (f x) (g x
(rul a b)
(rule a b :cost 0)
(rule (f ()) a)
(rule a b c)
) stray
(rule |a b)
(rule a";
    check_errors(
        Dialect::Ari,
        text,
        expect![[r#"
            MSTRS: `MSTRS` is not supported
            one: expected a number of arguments from 0 to 10000, found `one`
            ACU: expected `AC`, `A` or `C`, found `ACU`
            ): expected a term or `)` before the next item
            :cost: the attribute `:cost` is not supported
            ): expected the name of a function, found `)`
            c: expected `)`, found `c`
            |: expected a term, found `|`
            a: expected a term, found the end of the text
        "#]],
    );
}

#[test]
fn wst_recovers_at_the_next_line() {
    let text = "(STRATEGY INNERMOST)
(THEORY (EQUATIONS f(x) == x))
(RULE a -> b)
(RULES
  f(x -> x
  a ->= b
  a → b
  , a -> b
  f(a) -> b | a
(VAR x";
    check_errors(
        Dialect::Wst,
        text,
        expect![[r#"
            INNERMOST: `INNERMOST` is not supported
            EQUATIONS: the theory `EQUATIONS` is not supported
            RULE: expected `VAR`, `RULES`, `THEORY`, `SIG`, `CONDITIONTYPE` or `STRATEGY`, found `RULE`; did you mean `RULES`?
            ->: expected `,` or `)`, found `->`
            ->=: a relative rule is not supported
            →: expected `->`, found `→`
            ,: expected a term, found `,`
            a: expected `==` before the next item
            x: expected `)`, found the end of the text
        "#]],
    );
}

#[test]
fn wst_skips_no_section_that_would_change_the_rules() {
    check_errors(
        Dialect::Wst,
        "(VARIABLES x) (REPLACEMENT-MAP (c 1)) (PROOF none) (RULES f(x) -> c(x, f(x)))",
        expect![[r#"
            VARIABLES: the section `VARIABLES` is not supported
            REPLACEMENT-MAP: the section `REPLACEMENT-MAP` is not supported
        "#]],
    );
}
