use expect_test::{Expect, expect};

use super::{MISMATCH, STRATEGY_FAILS, STRATEGY_LOOPS};
use crate::Lint;
use crate::lints::UNDECIDED;
use crate::testing::check_lint;

const RULES: &str = "
sort T = a | b | c | s(T) | p(T, T)
sort Bag = one(Int) | union(Bag, Bag) [ac]
sort Counter = counter(Int)
var x, y: T
var i: Int
var rest: Bag
rule ab: a -> b
rule bc: b -> c
rule grow: x -> s(x)
rule left: p(s(s(a)), x) -> x
rule right: p(x, s(s(s(b)))) -> x
rule drop: union(one(i), rest) -> rest
rule tick: counter(i) -> counter(i + 1)
rule small: counter(i) -> counter(i + 1) if i < 1000
rule large: counter(i) -> counter(i - 1) if i >= 1000
";

fn check(lint: &Lint, strategies: &str, expected: Expect) {
    check_lint(lint, "/a.rw", &format!("{RULES}{strategies}"), expected);
}

#[test]
fn a_false_declaration_has_a_witness() {
    let strategies = "
strategy s1: det = ab
strategy s2: semi = drop
strategy s3: semi = dk(left, right)
strategy s4: multi = small
strategy s5: det = all(dk(ab, id))
strategy s6: fail = ab; bc
strategy s7(q): det = q; q
eval a by s7(ab)";
    check(
        &MISMATCH,
        strategies,
        expect![[r#"
        det: `s1` is declared `det`, but `b by s1` has no result
          witness: b
          note: in `ab`, `a` may not match
          fix: Declare it `semi`
        semi: `s2` is declared `semi`, but `union(one(0), one(1)) by s2` gives `one(1)` and `one(0)`
          witness: union(one(0), one(1))
          note: in `drop`, `union(one(i), rest)` can match in several ways
          fix: Declare it `nondet`
        semi: `s3` is declared `semi`, but `p(s(s(a)), s(s(s(b)))) by s3` gives `s(s(s(b)))` and `s(s(a))`
          witness: p(s(s(a)), s(s(s(b))))
          note: several alternatives of `dk(left, right)` may succeed on one term
          fix: Declare it `nondet`
        multi: `s4` is declared `multi`, but `counter(1000) by s4` has no result
          witness: counter(1000)
          note: in `small`, `if i < 1000` can fail
          fix: Declare it `semi`
        det: `s5` is declared `det`, but `s(a) by s5` gives `s(b)` and `s(a)`
          witness: s(a)
          note: several alternatives of `dk(ab, id)` may succeed on one term
          fix: Declare it `multi`
        fail: `s6` is declared `fail`, but `a by s6` gives `c`
          witness: a
          fix: Declare it `semi`
        det: `s7` is declared `det`, but `a by s7(ab)` has no result
          witness: a
          note: `s7(ab)` can fail
          fix: Declare it `nondet`
    "#]],
    );
}

#[test]
fn a_true_declaration_is_no_error() {
    let strategies = "
strategy s1: semi = dk(ab, bc)
strategy s2: det = tick; tick
strategy s3: nondet = id
strategy s4: det = first(small, large)
strategy star(q): det = first(q; star(q), id)
eval a by star(ab)";
    check(&MISMATCH, strategies, expect![""]);
    check(
        &UNDECIDED,
        strategies,
        expect![[r#"
        det: cannot tell whether `s4` is `det`: only `semi` is proved
          note: each alternative of `first(small, large)` can fail
    "#]],
    );
}

#[test]
fn only_certain_failure_is_reported() {
    let strategies = "
strategy s1 = ab; ab
strategy s2 = first(ab; fail, not(id))
strategy s3 = ab; tick
strategy s4: fail = fail
strategy s5 = not(grow)
strategy s6 = first(fail, id)
eval 1 by ab";
    check(
        &STRATEGY_FAILS,
        strategies,
        expect![[r#"
        s1: `s1` never succeeds: `ab` applies to no result of `ab`
        s2: `s2` never succeeds: no alternative of `first(ab; fail, not(id))` ever succeeds
        s3: `s3` never succeeds: `tick` applies to no term of sort `T`
        ab: this strategy never succeeds here: `ab` applies to no term of sort `Int`
    "#]],
    );
}

#[test]
fn only_certain_loops_are_reported() {
    let strategies = "
strategy s1 = ab; repeat(repeat(try(bc)))
strategy s2 = repeat(tick)
strategy s3 = dk(s4; ab, id)
strategy s4 = s3
strategy s5 = grow; s5
strategy star(q) = first(q; star(q), id)
strategy s6 = star(id)
strategy fine = repeat(small); iterate(tick); dk(id, fine; tick); star(small)
strategy user = s2; tick";
    check(
        &STRATEGY_LOOPS,
        strategies,
        expect![[r#"
        repeat(try(bc)): `repeat(try(bc))` never ends: `try(bc)` cannot fail
          witness: a
        repeat(tick): `repeat(tick)` never ends: `tick` cannot fail on a term of sort `Counter`
          witness: counter(0)
        s3: `s3` never ends: it calls itself, through `s4`, before it does anything else
          witness: a
        s4: `s4` never ends: it calls itself, through `s3`, before it does anything else
          witness: a
        s5: `s5` never ends: it has no way out of its recursion on a term of sort `T`
          witness: a
        star(id): `star(id)` never ends: with these arguments, nothing ends `star`
          witness: counter(0)
    "#]],
    );
}

#[test]
fn a_witness_is_one_that_can_be_written() {
    let program = "
sort Nat = 0 | s(Nat)
sort Bit = on
sort Lamp = on
var n: Nat
var bit: Bit
rule same: n -> n
rule keep: bit -> bit
strategy both: semi = dk(same, same)
strategy bits: semi = dk(keep, keep)";
    let expected = expect![[r#"
        semi: `both` is declared `semi`, but `s(0) by both` gives `s(0)` twice
          witness: s(0)
          note: several alternatives of `dk(same, same)` may succeed on one term
          fix: Declare it `multi`
        semi: `bits` is declared `semi`, but `on by bits` gives `on` twice
          note: several alternatives of `dk(keep, keep)` may succeed on one term
          fix: Declare it `multi`
    "#]];
    check_lint(&MISMATCH, "/a.rw", program, expected);
}
