//! To a functional module of Maude, which has no priorities but `owise`.

use std::fmt::Write;

use indexmap::IndexMap;
use rewright_terms::matching::Guide;
use rewright_terms::notation::{Notation, is_numeral};
use rewright_terms::{
    Builtin, Condition, EquationRef, Head, Operator, Rule, SortId, Term, Variable, deep,
};

use super::names::{Names, Spelling, in_words, is_builtin};
use super::{Input, Refusal};

const KEYWORDS: &str = "op ops eq ceq if is sort sorts var vars owise endfm in";
/// The operators and sorts that come with the prelude's truth values, and with its numbers and strings.
const TRUTH: [&str; 2] = ["true false", "Bool"];
const NUMBERS: [&str; 2] = [
    "sd min max gcd lcm abs modExp ascii char length substr find rfind notFound upperCase lowerCase",
    "Zero NzNat Nat NzInt Int String Char FindResult",
];

pub(super) fn write(input: &Input) -> Result<String, Refusal> {
    let signature = &input.program.signature;
    input.refuse_what_cannot_be_evaluated()?;
    input.refuse_equations(|equation| {
        let is_idle = !Guide::of_equation(signature, equation).idle.is_empty();
        is_idle.then_some("an equation that changes nothing where it matches an identity")
    })?;
    let imports = imports(input);
    let has_numbers = imports.iter().any(|module| *module != "EXT-BOOL");
    let [mut reserved, reserved_sorts] = [0, 1].map(|kind| {
        let prelude =
            [(!imports.is_empty(), TRUTH[kind]), (has_numbers, NUMBERS[kind])].into_iter();
        Vec::from_iter(prelude.filter(|(is_there, _)| *is_there).flat_map(|(_, it)| it.split(' ')))
    });
    // The prelude has `s_` and `not_`, so `s(1)` and `not(true)` would have two parses.
    let clashes = |operator: &&Operator| match (&*operator.name, &operator.arguments[..]) {
        ("s", [SortId::INT]) | ("not", [SortId::BOOL]) => true,
        (name, _) => has_numbers && is_numeral(name),
    };
    reserved.extend(input.operators().filter(clashes).map(|it| &*it.name));
    reserved.extend(KEYWORDS.split(' '));
    let spelling = Spelling {
        spell: |name| in_words(name, '-'),
        reserved: &reserved,
        reserved_sorts: &reserved_sorts,
    };
    let names = Names::new(input.program, input.has_bool(), spelling);
    let mut module = Module {
        input,
        names,
        helpers: Vec::new(),
        tests: IndexMap::new(),
        verdict: None,
        is_bare: imports.is_empty(),
    };
    let equations = module.equations()?;

    let mut text =
        if imports.is_empty() { "set include BOOL off .\n".to_owned() } else { String::new() };
    _ = writeln!(text, "fmod {}-SPEC is", input.title().to_uppercase());
    imports.iter().for_each(|import| _ = writeln!(text, "  protecting {import} ."));
    for sort in signature.sorts().filter(|sort| !is_builtin(sort.id)) {
        _ = writeln!(text, "  sort {} .", module.names.sort(sort.id));
    }
    let declarations: Vec<String> = input.operators().map(|it| module.declaration(it)).collect();
    for line in declarations.iter().chain(&module.helpers).chain(&equations) {
        _ = writeln!(text, "  {line} .");
    }
    text += "endfm\n";
    for (query, _) in &input.evals {
        _ = writeln!(text, "reduce {} .", module.term(&query.term, &[]));
    }
    Ok(text)
}

fn imports(input: &Input) -> Vec<&'static str> {
    let mut sorts: Vec<SortId> =
        input.operators().flat_map(|it| it.arguments.iter().copied().chain([it.result])).collect();
    sorts.extend(input.subterms().filter_map(|term| match term.head() {
        Head::Int(_) => Some(SortId::INT),
        Head::Str(_) => Some(SortId::STRING),
        Head::Builtin(_) => Some(SortId::BOOL),
        _ => None,
    }));
    sorts.extend(input.has_bool().then_some(SortId::BOOL));
    let modules = [(SortId::BOOL, "EXT-BOOL"), (SortId::INT, "INT"), (SortId::STRING, "STRING")];
    modules.into_iter().filter(|(sort, _)| sorts.contains(sort)).map(|(_, module)| module).collect()
}

struct Module<'a> {
    input: &'a Input<'a>,
    names: Names<'a>,
    /// The declarations and equations of the tests.
    helpers: Vec<String>,
    tests: IndexMap<Test, String>,
    /// The sort of the tests, and its constants for yes and no.
    verdict: Option<[String; 3]>,
    /// It imports nothing, not even `=/=`.
    is_bare: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Test {
    Same(SortId),
    Applies(EquationRef),
}

impl Module<'_> {
    fn declaration(&self, operator: &Operator) -> String {
        let axioms = &operator.axioms;
        let flags =
            [(operator.is_constructor, "ctor"), (axioms.assoc, "assoc"), (axioms.comm, "comm")];
        let flags =
            flags.into_iter().filter(|(is_set, _)| *is_set).map(|(_, flag)| flag.to_owned());
        let all: Vec<String> = flags
            .chain(axioms.identity.iter().map(|it| format!("id: {}", self.term(it, &[]))))
            .collect();
        let attributes =
            if all.is_empty() { String::new() } else { format!(" [{}]", all.join(" ")) };
        format!(
            "op {} : {}-> {}{attributes}",
            self.names.op(operator.id),
            self.sorts(&operator.arguments),
            self.names.sort(operator.result)
        )
    }

    fn sorts(&self, sorts: &[SortId]) -> String {
        sorts.iter().map(|&sort| format!("{} ", self.names.sort(sort))).collect()
    }

    /// An equation that yields to others is `owise`. If it also outranks one, that tests for it.
    fn equations(&mut self) -> Result<Vec<String>, Refusal> {
        let input = self.input;
        let places: IndexMap<EquationRef, &Rule> = input.equations().collect();
        let mut outranked_by = IndexMap::<EquationRef, Vec<EquationRef>>::new();
        // Modulo axioms there are overlaps everywhere, and only `owise` can settle them.
        let has_axioms = |op| !input.program.signature.op(op).axioms.is_free();
        let deciding = input
            .competing(true)?
            .into_iter()
            .filter(|it| !it.joins || !has_axioms(it.equations[0].op));
        for mut pair in deciding.map(|it| it.equations) {
            pair.sort_by_key(|it| places.get_index_of(it));
            outranked_by.entry(pair[1]).or_default().push(pair[0]);
        }
        let mut lines = Vec::new();
        for (&at, &equation) in &places {
            let variables = self.variables(equation);
            let mut conditions = Vec::new();
            for &other in outranked_by
                .get(&at)
                .into_iter()
                .flatten()
                .filter(|it| outranked_by.contains_key(*it))
            {
                if has_axioms(at.op) {
                    return Err(input.refusal(at, "more than two levels of priority modulo axioms"));
                }
                let arguments: Vec<&Term> = equation.left.args().iter().collect();
                conditions.push(self.fails(Test::Applies(other), &arguments, &variables));
            }
            conditions.extend(equation.conditions.iter().map(|it| self.condition(it, &variables)));
            let sides = [&equation.left, &equation.right].map(|side| self.term(side, &variables));
            let otherwise = if outranked_by.contains_key(&at) { " [owise]" } else { "" };
            lines.push(statement(&sides[0], &sides[1], &conditions) + otherwise);
        }
        Ok(lines)
    }

    fn variables(&mut self, equation: &Rule) -> Vec<Variable> {
        let named = self.names.variables_of(equation).into_iter();
        named
            .map(|it| Variable::new(&format!("{}:{}", it.name, self.names.sort(it.sort)), it.sort))
            .collect()
    }

    fn condition(&mut self, condition: &Condition, variables: &[Variable]) -> String {
        let print = |term| self.term(term, variables);
        match condition {
            Condition::Holds(test) => format!("{} = true", print(test)),
            Condition::Equal(left, right) => format!("{} = {}", print(left), print(right)),
            Condition::Differ(left, right) if !self.is_bare => {
                format!("({} =/= {}) = true", print(left), print(right))
            }
            Condition::Differ(left, right) => {
                let sort = self.input.program.signature.sort_of(left, variables);
                self.fails(Test::Same(sort), &[left, right], variables)
            }
            Condition::Match { pattern, term, .. } | Condition::Reaches { term, pattern } => {
                format!("{} := {}", print(pattern), print(term))
            }
        }
    }

    /// The condition that a test says no.
    fn fails(&mut self, test: Test, arguments: &[&Term], variables: &[Variable]) -> String {
        let [sort, yes, no] = self.verdict();
        if !self.tests.contains_key(&test) {
            let (name, sorts, patterns, conditions);
            match test {
                Test::Same(of) => {
                    (name, sorts, conditions) =
                        (format!("same-{}", self.names.sort(of)), vec![of; 2], Vec::new());
                    patterns = vec![format!("X:{}", self.names.sort(of)); 2];
                }
                Test::Applies(at) => {
                    let (equation, op) = (self.input.program.equation(at), at.op);
                    let variables = self.variables(equation);
                    name = format!("{}-{}-applies", self.names.op(op), at.index + 1);
                    sorts = self.input.program.signature.op(op).arguments.clone();
                    patterns =
                        equation.left.args().iter().map(|it| self.term(it, &variables)).collect();
                    conditions = equation
                        .conditions
                        .iter()
                        .map(|it| self.condition(it, &variables))
                        .collect();
                }
            }
            let name = self.names.fresh(&name);
            let any =
                sorts.iter().enumerate().map(|(at, &it)| format!("X{at}:{}", self.names.sort(it)));
            let lines = [
                format!("op {name} : {}-> {sort}", self.sorts(&sorts)),
                statement(&call(&name, patterns), &yes, &conditions),
                statement(&call(&name, any.collect()), &no, &[]) + " [owise]",
            ];
            self.helpers.extend(lines);
            self.tests.insert(test, name);
        }
        let arguments = arguments.iter().map(|it| self.term(it, variables)).collect();
        format!("{} = {no}", call(&self.tests[&test], arguments))
    }

    fn verdict(&mut self) -> [String; 3] {
        let declare = || {
            let names =
                ["Test-Verdict", "test-passes", "test-fails"].map(|name| self.names.fresh(name));
            let [sort, yes, no] = &names;
            self.helpers
                .extend([format!("sort {sort}"), format!("ops {yes} {no} : -> {sort} [ctor]")]);
            names
        };
        self.verdict.get_or_insert_with(declare).clone()
    }

    fn term(&self, term: &Term, variables: &[Variable]) -> String {
        let mut text = String::new();
        self.write_term(term, variables, &mut text);
        text
    }

    fn write_term(&self, term: &Term, variables: &[Variable], text: &mut String) {
        let (opening, count) = (|op| format!("{}(", self.names.op(op)), term.args().len());
        let mut write_between = |words: &[&str]| {
            for (word, arg) in words.iter().zip(term.args()) {
                text.push_str(word);
                deep(|| self.write_term(arg, variables, text));
            }
            text.push_str(words[count]);
        };
        match *term.head() {
            Head::Builtin(Builtin::If) => write_between(&["(if ", " then ", " else ", " fi)"]),
            Head::Builtin(Builtin::Neg) => write_between(&["(- ", ")"]),
            Head::Builtin(Builtin::Not) => write_between(&["(not ", ")"]),
            Head::Builtin(builtin) => write_between(&["(", &format!(" {} ", infix(builtin)), ")"]),
            // Maude takes any number of arguments for an associative operator.
            Head::Op(op) if count > 0 => {
                write_between(&[&[&*opening(op)][..], &vec![","; count - 1], &[")"]].concat());
            }
            Head::Str(ref value) => *text += &string_literal(value),
            _ => *text += &self.names.printer(Notation::Prefix, variables).print(term),
        }
    }
}

fn infix(builtin: Builtin) -> &'static str {
    match builtin {
        Builtin::Div => "quo",
        Builtin::Rem => "rem",
        Builtin::Ne => "=/=",
        Builtin::And => "and-then",
        Builtin::Or => "or-else",
        _ => builtin.symbol(),
    }
}

/// Maude's strings are bytes, with the escapes of C.
fn string_literal(value: &str) -> String {
    let mut text = String::from('"');
    for byte in value.bytes() {
        match byte {
            b'"' | b'\\' => text.extend(['\\', char::from(byte)]),
            b' '..=b'~' => text.push(char::from(byte)),
            _ => _ = write!(text, "\\{byte:03o}"),
        }
    }
    text + "\""
}

fn call(name: &str, arguments: Vec<String>) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(",")) }
}

fn statement(left: &str, right: &str, conditions: &[String]) -> String {
    match conditions {
        [] => format!("eq {left} = {right}"),
        _ => format!("ceq {left} = {right} if {}", conditions.join(" /\\ ")),
    }
}
