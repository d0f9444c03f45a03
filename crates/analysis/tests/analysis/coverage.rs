use rewright_analysis::{Incomplete, coverage, expects_completeness};
use rewright_terms::{Term, Totality, Undecided, VarId, Verdict};
use rewright_testkit::Spec;

use crate::{bags, budget, define, naturals, scheme};

/// `complete`, `undecided`, or each missing case with its witness.
fn verdict(spec: &Spec, name: &str) -> String {
    match coverage(&spec.program, spec.op(name), &mut budget()) {
        Verdict::Proved(()) => "complete".to_owned(),
        Verdict::Undecided(_) => "undecided".to_owned(),
        Verdict::Refuted(Incomplete { cases, .. }) => {
            let show = |term| scheme(spec, term);
            let cases =
                cases.iter().map(|it| format!("{} as {}", show(&it.pattern), show(&it.witness)));
            cases.collect::<Vec<_>>().join(", ")
        }
    }
}

#[track_caller]
fn check(spec: Spec, profile: &str, equations: &[&str], expected: &str) {
    assert_eq!(verdict(&define(spec, profile, equations), "f"), expected);
}

#[test]
fn missing_cases_are_general() {
    check(naturals(), "f(Nat)", &[], "f(_) as f(z)");
    check(naturals(), "f", &[], "f as f");
    check(naturals(), "f(Nat)", &["f(z)", "f(s(z))"], "f(s(s(_))) as f(s(s(z)))");
    check(
        naturals(),
        "f(Bool,Bool)",
        &["f(true,true)", "f(false,true)"],
        "f(_,false) as f(true,false)",
    );
    check(naturals(), "f(Nat,Nat)", &["f(z,y)", "f(x,z)", "f(s(x),s(y))"], "complete");
}

#[test]
fn literals_never_cover_their_sort() {
    check(naturals(), "f(Int)", &["f(0)", "f(1)"], "f(_) as f(-1)");
    check(naturals(), "f(String)", &["f(\"\")"], "f(_) as f(\"a\")");
    check(naturals(), "f(Int)", &["f(0)", "f(1)", "f(i) | >(i,1)", "f(i) | <(i,0)"], "complete");
    check(naturals(), "f(Int)", &["f(i) | >(i,1000)", "f(i) | <(i,1000)"], "f(_) as f(1000)");
    check(naturals(), "f(Int,Int)", &["f(i,j) | <(i,j)", "f(i,j) | <=(j,i)"], "complete");
    check(naturals(), "f(Int,Int)", &["f(i,j) | <(i,j)", "f(i,j) | >(i,j)"], "f(_,_) as f(0,0)");
    check(naturals(), "f(Int)", &["f(i) | ==(%(i,2),0)", "f(i) | ==(%(i,2),1)"], "f(_) as f(-1)");
    check(naturals(), "f(Int)", &["f(i) | <(/(1,i),5)", "f(i) | >=(/(1,i),5)"], "f(_) as f(0)");
}

#[test]
fn repeated_variables() {
    check(naturals(), "f(Nat,Nat)", &["f(x,x)"], "f(_,_) as f(s(z),z)");
    check(naturals(), "f(Nat,Nat)", &["f(x,x)", "f(x,y) | !=(x,y)"], "complete");
    check(naturals(), "f(Bool,Bool)", &["f(p,p)", "f(true,false)", "f(false,true)"], "complete");
    check(naturals(), "f(Bool,Bool,Bool)", &["f(p,p,q)", "f(p,q,p)", "f(q,p,p)"], "complete");
}

#[test]
fn complementary_conditions_need_a_complete_test() {
    let with = |first: &str, second: &str, expected| {
        check(
            naturals(),
            "f(Nat)",
            &[&format!("f(x) | {first}"), &format!("f(y) | {second}")],
            expected,
        )
    };
    with("even(x)", "!(even(y))", "complete");
    with("even(x) = true", "even(y) = false", "complete");
    with("small(x) = true", "small(y) <> true", "complete");
    with("small(x) = true", "small(y) = false", "f(_) as f(s(s(z)))");
    with("small(x)", "!(small(y))", "f(_) as f(s(s(z)))");
    with("z := x", "s(u) := y", "complete");
    with("&&(even(x),odd(x))", "||(!(odd(y)),!(even(y)))", "complete");
    with("even(x)", "odd(y)", "undecided");
    with("even(x)", "even(s(s(y)))", "f(_) as f(s(z))");
}

#[test]
fn a_programs_own_negation_is_seen_through() {
    let spec = naturals().ops("no(Bool) uneven(Nat)", "Bool").eq("uneven(x) -> no(even(x))");
    let spec = spec.eq("no(true) -> false").eq("no(false) -> true");
    check(spec, "f(Nat)", &["f(x) | even(x) = true", "f(x) | uneven(x) = true"], "complete");
}

#[test]
fn a_finite_sort_is_settled_by_evaluation() {
    let spec = naturals().ops("g(Bool)", "Nat").eq("g(true) -> z").eq("g(false) -> s(z)");
    check(spec, "f(Bool,Nat)", &["f(p,x) | even(g(p))", "f(p,x) | odd(g(p))"], "complete");
}

#[test]
fn terms_that_are_not_normal_need_no_case() {
    let spec = naturals().closed("Z", "o up(Z) down(Z)").vars("k", "Z");
    let spec = spec.eq("up(down(k)) -> k").eq("down(up(k)) -> k");
    let cases = ["f(o)", "f(up(o))", "f(up(up(k)))", "f(down(k))"];
    check(spec.clone(), "f(Z)", &cases, "complete");
    check(spec, "f(Z)", &cases[..3], "f(down(_)) as f(down(o))");
    check(naturals().eq("s(s(x)) -> x"), "f(Nat)", &["f(z)", "f(s(z))"], "complete");
}

#[test]
fn an_empty_sort_has_no_calls() {
    let spec = naturals().closed("Void", "loop(Void)").closed("Option", "no some(Void)");
    check(spec, "f(Option)", &["f(no)"], "complete");
    let spec = naturals().open("Item").closed("Option", "no some(Item)");
    check(spec, "f(Option)", &["f(no)"], "undecided");
}

#[test]
fn total_ranges_over_the_normal_forms_of_an_open_sort() {
    let spec = naturals().open("T").ops("a b g(T) h(T)", "T").vars("t", "T");
    let spec = spec.eq("g(a) -> a").eq("g(b) -> a").eq("g(h(t)) -> a");
    check(spec.clone(), "f(T)", &["f(a)", "f(b)"], "f(h(_)) as f(h(a))");
    check(spec.clone(), "f(T)", &["f(a)", "f(b)", "f(h(t))"], "complete");
    let spec = define(spec, "f(T)", &["f(a)"]);
    let expects = |spec: &Spec, name| {
        let op = spec.op(name);
        expects_completeness(&spec.program.signature, op, spec.program.equations_of(op))
    };
    assert!(!expects(&spec, "f") && !expects(&spec, "h") && !expects(&spec, "s"));
    assert!(expects(&spec, "small"));
    assert!(expects(&spec.with("f", |op| op.totality = Totality::Total), "f"));
}

#[test]
fn constructors_with_axioms() {
    check(bags(), "f(Bag)", &["f(none)", "f(+(one(x),b))"], "complete");
    check(bags(), "f(Bag)", &["f(+(one(x),b))"], "f(none) as f(none)");
    check(bags(), "f(Bag)", &["f(none)", "f(one(x))"], "f(+(_,_)) as f(+(one(z),one(z)))");
    check(bags(), "f(Bag)", &["f(none)", "f(b) | !=(b,none)"], "complete");
    let by_key = ["f(x,+(one(x),b))", "f(x,none)", "f(x,+(one(y),b)) | !=(x,y)"];
    check(bags(), "f(Nat,Bag)", &by_key, "complete");
    check(bags(), "f(Nat,Bag)", &by_key[..2], "f(_,_) as f(s(z),one(z))");
    let lists = || bags().with("+", |op| op.axioms.comm = false);
    check(lists(), "f(Bag)", &["f(none)", "f(+(b,one(z)))", "f(+(b,one(s(x))))"], "complete");
    check(
        lists(),
        "f(Bag)",
        &["f(none)", "f(+(b,one(z)))", "f(one(x))", "f(+(one(s(x)),b))"],
        "f(+(one(z),+(_,one(s(_))))) as f(+(one(z),+(one(z),one(s(z)))))",
    );
}

#[test]
fn languages_count_together() {
    let typed = || {
        let spec =
            naturals().language("Even", "Nat", "z s(s(Even))").language("Odd", "Nat", "s(Even)");
        spec.typed("e", "Even").typed("o", "Odd")
    };
    check(typed(), "f(Nat)", &["f(e)", "f(o)"], "complete");
    check(typed(), "f(Nat)", &["f(e)", "f(s(e))"], "complete");
    check(typed(), "f(Nat)", &["f(e)", "f(s(z))"], "f(s(s(_))) as f(s(s(s(z))))");
    let tall = format!("{}z{}", "s(".repeat(40), ")".repeat(40));
    let lower: Vec<String> =
        (0..40).map(|n| format!("{}z{}", "s(".repeat(n), ")".repeat(n))).collect();
    let spec = naturals().language("Low", "Nat", &lower.join(" ")).typed("low", "Low");
    check(spec, "f(Nat)", &["f(low)"], &format!("f(_) as f({tall})"));
}

#[test]
fn contexts_are_sound() {
    let spec = || naturals().context("k", "Nat");
    check(spec(), "f(Nat)", &["f(k(s(z)))"], "f(_) as f(z)");
    check(spec(), "f(Nat)", &["f(z)", "f(k(s(x)))"], "complete");
    check(spec(), "f(Nat)", &["f(k(z))"], "undecided");
}

#[test]
fn a_deep_pattern_ends_within_the_budget() {
    let mut spec = define(naturals(), "f(Nat)", &[]);
    let tower = (0..20_000).fold(Term::var(VarId(0)), |it, _| Term::app(spec.op("s"), [it]));
    let mut rule = spec.rule("f(x) -> z");
    rule.left = Term::app(spec.op("f"), [tower]);
    spec.program.add_equation(rule);
    assert!(verdict(&spec, "f").starts_with("f(z) as f(z), "));
    let budget = &mut rewright_terms::Budget::new(3);
    assert_eq!(
        coverage(&spec.program, spec.op("f"), budget),
        Verdict::Undecided(Undecided::OutOfBudget)
    );
}
