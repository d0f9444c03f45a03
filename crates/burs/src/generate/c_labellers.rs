//! The two labellers of a C selector. Each defines `burm_label_node` and `burm_rule`.

use super::c::{designated, has_literal, max_op, node};
use super::packed::{Packed, bits};
use super::{Model, Production, Test, Tree, joined, wrapped};

pub(super) fn by_tables(model: &Model, packed: &Packed) -> String {
    let array = |name: &str, numbers: &[usize]| {
        format!(
            "static const {} {name}[] = {{\n{}\n}};",
            unsigned(numbers.iter().copied()),
            wrapped(numbers, "    ")
        )
    };
    let number = |&place: &usize| {
        place.checked_sub(1).map_or(0, |index| model.productions[index].number as usize)
    };
    let choices: Vec<usize> = packed.choices.iter().flatten().map(number).collect();
    let arity = model.terminals.iter().map(|terminal| terminal.arity).fold(2, usize::max);
    let operators = packed.operators.iter().map(|operator| {
        let children =
            operator.children.iter().map(|(fold, stride)| format!("{{{fold}, {stride}}}"));
        let children = children.chain(std::iter::repeat("{0, 0}".to_owned())).take(arity);
        format!(
            "{{{}, {}, {{{}}}}}",
            operator.children.len(),
            operator.table,
            joined(children, ", ")
        )
    });
    let places = model
        .terminals
        .iter()
        .zip(1..)
        .map(|(terminal, place): (_, usize)| (terminal.number, place.to_string()));
    let used = model.terminals.iter().map(|terminal| terminal.arity).max().unwrap_or(0);
    let children = (0..used).map(|index| {
        let child = node("p", &[index]);
        format!("    if (op->arity > {index}) entry += burm_offset(op, {index}, burm_label_node({child}));\n")
    });
    let attributes = attribute_switch(model, packed);
    // burg's `burm_state` knows of two children and no attribute.
    let state = if attributes.is_empty() && arity == 2 { BURM_STATE } else { "" };
    format!(
        "{}\n\n{}\n\n{}

static const struct burm_operator {{
    unsigned arity, table;
    struct {{ unsigned fold, stride; }} kids[{arity}];
}} burm_operators[] = {{
{}
}};

static const {} burm_places[{most} + 1] = {};

#define burm_operator_of(op) (&burm_operators[(size_t)(op) <= {most} ? burm_places[op] : 0])
#define burm_offset(op, i, state) (burm_classes[(op)->kids[i].fold + (state)] * (op)->kids[i].stride)

static unsigned burm_label_node(NODEPTR_TYPE p) {{
    const struct burm_operator *op = burm_operator_of((int)OP_LABEL(p));
    unsigned entry = op->table;
{}{attributes}    (void)burm_classes;
    STATE_LABEL(p) = (STATE_TYPE)(size_t)burm_targets[entry];
    return burm_targets[entry];
}}
{state}
/* The rule with which a node of this state becomes a nonterminal, or 0. */
int burm_rule(STATE_TYPE state, int goalnt) {{
    return goalnt > 0 && goalnt < {columns} ? (int)burm_choices[(size_t)state * {columns} + (size_t)goalnt] : 0;
}}

/* Tables keep nothing between trees. */
void burm_free(void) {{}}",
        array("burm_classes", &packed.classes),
        array("burm_targets", &packed.targets),
        array("burm_choices", &choices),
        wrapped(std::iter::once("{0, 0, {{0, 0}}}".to_owned()).chain(operators), "    "),
        unsigned([model.terminals.len()]),
        designated(places),
        children.collect::<String>(),
        most = max_op(model),
        columns = model.nonterminals.len() + 1,
    )
}

const BURM_STATE: &str = "
/* The state of a node, from those of its children. */
int burm_state(int op, int left, int right) {
    const struct burm_operator *known = burm_operator_of(op);
    unsigned entry = known->table;
    if (known->arity > 0) entry += burm_offset(known, 0, (unsigned)left);
    if (known->arity > 1) entry += burm_offset(known, 1, (unsigned)right);
    return (int)burm_targets[entry];
}
";

fn unsigned(numbers: impl IntoIterator<Item = usize>) -> &'static str {
    match bits(numbers) {
        8 => "unsigned char",
        16 => "unsigned short",
        _ => "unsigned",
    }
}

fn attribute_switch(model: &Model, packed: &Packed) -> String {
    let tested =
        model.terminals.iter().zip(&packed.operators).filter(|(_, it)| !it.attributes.is_empty());
    let cases = tested.map(|(terminal, operator)| {
        let lines = operator.attributes.iter().map(|attribute| {
            let cases = attribute.cases.iter();
            let cases = cases.map(|(literal, offset)| {
                format!(
                    "{} ? {offset}u\n            : ",
                    has_literal("p", attribute.index, literal)
                )
            });
            format!("        entry += {}{}u;\n", cases.collect::<String>(), attribute.otherwise)
        });
        format!("    case {}:\n{}        break;\n", terminal.number, lines.collect::<String>())
    });
    let cases: String = cases.collect();
    if cases.is_empty() {
        cases
    } else {
        format!("    switch ((int)OP_LABEL(p)) {{\n{cases}    }}\n")
    }
}

/// As iburg does it: straight-line code for each operator, and a function for each nonterminal
/// that follows the chain rules.
pub(super) fn by_dynamic_programming(model: &Model) -> String {
    let offers = |wanted: &dyn Fn(&Tree) -> bool, indent: &str| -> String {
        let productions = model.productions.iter().filter(|production| wanted(&production.pattern));
        productions.map(|production| offer(model, production, indent)).collect()
    };
    let mut given: Vec<usize> =
        model.productions.iter().map(|production| production.nonterminal).collect();
    given.sort_unstable();
    given.dedup();
    let heading = |number: usize| {
        format!(
            "static void burm_offer_{number}(NODEPTR_TYPE a, struct burm_slot *burm_s, burm_weight burm_c, int burm_r)"
        )
    };
    let declarations = given.iter().map(|&number| format!("{};\n", heading(number)));
    let definitions = given.iter().map(|&number| {
        let chains =
            offers(&|tree| matches!(tree, Tree::Nonterminal(from) if *from == number), "    ");
        format!(
            "{} {{
    (void)a;
    if (!burm_less(burm_c, burm_s->cost[{number}])) return;
    burm_s->cost[{number}] = burm_c;
    burm_s->rule[{number}] = burm_r;
{chains}}}\n\n",
            heading(number)
        )
    });
    let cases = model.terminals.iter().map(|terminal| {
        let is_root =
            |tree: &Tree| matches!(tree, Tree::Node { number, .. } if *number == terminal.number);
        let children = (0..terminal.arity)
            .map(|index| format!("        burm_label_node({});\n", node("a", &[index])));
        let offers = offers(&is_root, "        ");
        format!(
            "    case {}:\n{}        burm_s = burm_new_slot(a);\n{offers}        break;\n",
            terminal.number,
            children.collect::<String>()
        )
    });
    format!(
        "#ifndef LBURG_MAX
#define LBURG_MAX 0x7fff
#endif
#define BURM_WIDTH {}
#define BURM_COLUMNS {}
{RUNTIME}
{}
{}static void burm_label_node(NODEPTR_TYPE a) {{
    struct burm_slot *burm_s;
    switch ((int)OP_LABEL(a)) {{
{}    default:
        burm_s = burm_new_slot(a);
    }}
    (void)burm_s;
{}}}",
        model.width,
        model.nonterminals.len() + 1,
        declarations.collect::<String>(),
        definitions.collect::<String>(),
        cases.collect::<String>(),
        offers(&|tree| matches!(tree, Tree::Any), "    "),
    )
}

const RUNTIME: &str = include_str!("dynamic_runtime.c");

/// The code that tries one production at the node `a`.
fn offer(model: &Model, production: &Production, indent: &str) -> String {
    let mut conditions = Vec::new();
    let mut cost =
        format!("(burm_weight){{{{{}}}}}", joined(&production.weight.0[..model.width], ", "));
    if production.dynamic.is_some() {
        cost = "(burm_weight){{burm_d}}".to_owned();
    }
    for (path, tree) in production.pattern.walk() {
        let at = node("a", &path);
        match tree {
            Tree::Any => {}
            Tree::Nonterminal(_) if path.is_empty() => cost = format!("burm_add({cost}, burm_c)"),
            Tree::Nonterminal(number) => {
                cost = format!("burm_add({cost}, burm_slot_of({at}).cost[{number}])");
                // The user's code may count on the children being what its rule says.
                conditions.extend(
                    production
                        .dynamic
                        .as_ref()
                        .map(|_| format!("burm_slot_of({at}).rule[{number}]")),
                );
            }
            Tree::Node { number, tests, .. } => {
                conditions
                    .extend((!path.is_empty()).then(|| format!("(int)OP_LABEL({at}) == {number}")));
                conditions.extend(tests.iter().map(|test| passes(&at, test)));
            }
        }
    }
    let mut code =
        format!("burm_offer_{}(a, burm_s, {cost}, {});", production.nonterminal, production.number);
    if let Some(expression) = &production.dynamic {
        code = format!(
            "{{\n{indent}    long long burm_d = (\n{indent}        {expression}\n{indent}    );\n{indent}    if (burm_d >= 0 && burm_d < LBURG_MAX) {code}\n{indent}}}"
        );
    }
    match conditions.is_empty() {
        true => format!("{indent}{code}\n"),
        false => format!("{indent}if ({})\n{indent}    {code}\n", conditions.join(" && ")),
    }
}

fn passes(node: &str, test: &Test) -> String {
    let literals = test.literals.iter().map(|literal| has_literal(node, test.attribute, literal));
    format!(
        "{}({})",
        if test.is_negated { "!" } else { "" },
        joined(literals.chain(["0".to_owned()]), " || ")
    )
}
