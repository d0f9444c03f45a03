//! A workspace of 200 files and 20,000 equations, and the same modules for Maude.
//!
//! One file declares the data. The others form packages of ten, in which each imports up to two
//! before it. Every operator is complete and terminating, and calls earlier ones.

use std::fmt::Write;

use rewright_testkit::Rng;

const FILES: usize = 200;
const PACKAGE_FILES: usize = 10;
/// Each has four equations.
const FILE_OPERATORS: usize = 25;

pub(super) struct Module {
    pub(super) name: String,
    imports: Vec<usize>,
    operators: Vec<Operator>,
    pub(super) equations: Vec<(String, String)>,
}

#[derive(Clone)]
struct Operator {
    name: String,
    arguments: [&'static Sort; 2],
    result: &'static Sort,
}

struct Sort {
    name: &'static str,
    leaf: &'static str,
    node: &'static str,
    /// The sorts of the node's arguments. The last is this sort.
    fields: &'static [&'static str],
}

const SORTS: [&Sort; 3] = [
    &Sort { name: "Nat", leaf: "z", node: "s", fields: &["Nat"] },
    &Sort { name: "List", leaf: "nil", node: "cons", fields: &["Nat", "List"] },
    &Sort { name: "Tree", leaf: "leaf", node: "fork", fields: &["Tree", "Nat", "Tree"] },
];

/// The most variables of one sort in a left side.
const VARIABLES: usize = 4;

pub(super) fn modules() -> Vec<Module> {
    let mut rng = Rng::with_seed(1);
    let mut modules: Vec<Module> = Vec::new();
    for index in 0..FILES {
        let package_start = index - index % PACKAGE_FILES;
        let mut imports: Vec<usize> = (index > 0).then_some(0).into_iter().collect();
        imports.extend((0..2).filter_map(|_| rng.choice(package_start..index)));
        imports.sort();
        imports.dedup();
        let imported = imports.iter().flat_map(|&import| modules[import].operators.clone());
        let mut callable: Vec<Operator> = imported.collect();
        let name = format!("m{index:03}");
        let mut module = Module { name, imports, operators: Vec::new(), equations: Vec::new() };
        for number in 0..FILE_OPERATORS {
            let [first, second, result] = [(); 3].map(|()| SORTS[rng.usize(..SORTS.len())]);
            let name = format!("f{index}x{number}");
            let operator = Operator { name, arguments: [first, second], result };
            module
                .equations
                .extend((0..4).map(|case| equation(&operator, case, &callable, &mut rng)));
            callable.push(operator.clone());
            module.operators.push(operator);
        }
        modules.push(module);
    }
    modules
}

/// Each bit of `case` says whether an argument is a node or a leaf.
fn equation(
    operator: &Operator,
    case: u8,
    callable: &[Operator],
    rng: &mut Rng,
) -> (String, String) {
    let mut bound: Vec<(&str, String)> = Vec::new();
    let [(first, first_rest), (second, second_rest)] = [0, 1].map(|place| {
        let sort = operator.arguments[place];
        if case >> place & 1 == 0 {
            return (sort.leaf.to_owned(), sort.leaf.to_owned());
        }
        let fields = sort.fields.iter().map(|&field| {
            let name = variable(field, bound.iter().filter(|(it, _)| *it == field).count());
            bound.push((field, name.clone()));
            name
        });
        let fields: Vec<String> = fields.collect();
        (format!("{}({})", sort.node, fields.join(", ")), fields[fields.len() - 1].clone())
    });
    if case != 0 {
        bound.push((
            operator.result.name,
            format!("{}({first_rest}, {second_rest})", operator.name),
        ));
    }
    let right = term(operator.result.name, 2, &bound, callable, rng);
    (format!("{}({first}, {second})", operator.name), right)
}

fn term(
    sort: &str,
    depth: u8,
    parts: &[(&str, String)],
    callable: &[Operator],
    rng: &mut Rng,
) -> String {
    let data = SORTS.iter().find(|it| it.name == sort).expect("one of the sorts");
    if depth == 0 || depth == 1 && rng.bool() {
        let fitting: Vec<_> = parts.iter().filter(|(it, _)| *it == sort).collect();
        return rng.choice(fitting).map_or(data.leaf, |(_, part)| part).to_owned();
    }
    let fitting: Vec<_> = callable.iter().filter(|it| it.result.name == sort).collect();
    let (head, fields) = match rng.choice(fitting).filter(|_| rng.bool()) {
        Some(operator) => (operator.name.as_str(), operator.arguments.map(|it| it.name).to_vec()),
        None => (data.node, data.fields.to_vec()),
    };
    let arguments = fields.iter().map(|field| term(field, depth - 1, parts, callable, rng));
    format!("{head}({})", arguments.collect::<Vec<_>>().join(", "))
}

fn variable(sort: &str, number: usize) -> String {
    format!("{}{number}", sort[..1].to_lowercase())
}

fn variables(sort: &Sort, separator: &str) -> String {
    (0..VARIABLES).map(|number| variable(sort.name, number)).collect::<Vec<_>>().join(separator)
}

impl Module {
    pub(super) fn to_rewright(&self) -> Result<String, std::fmt::Error> {
        let mut text = String::new();
        for import in &self.imports {
            writeln!(text, "import \"m{import:03}.rw\"")?;
        }
        for sort @ Sort { name, leaf, node, fields } in SORTS {
            if self.imports.is_empty() {
                writeln!(text, "sort {name} = {leaf} | {node}({})", fields.join(", "))?;
            }
            writeln!(text, "var {}: {name}", variables(sort, ", "))?;
        }
        for (operator, equations) in self.operators.iter().zip(self.equations.chunks(4)) {
            let Operator { name, arguments: [first, second], result } = operator;
            writeln!(text, "\nop {name}({}, {}): {}", first.name, second.name, result.name)?;
            for (left, right) in equations {
                writeln!(text, "eq {left} = {right}")?;
            }
        }
        Ok(text)
    }

    pub(super) fn to_maude(&self) -> Result<String, std::fmt::Error> {
        let mut text = format!("fmod {} is\n", self.name);
        for import in &self.imports {
            writeln!(text, "protecting m{import:03} .")?;
        }
        for sort @ Sort { name, leaf, node, fields } in SORTS {
            if self.imports.is_empty() {
                writeln!(text, "sort {name} .\nop {leaf} : -> {name} [ctor] .")?;
                writeln!(text, "op {node} : {} -> {name} [ctor] .", fields.join(" "))?;
            }
            writeln!(text, "vars {} : {name} .", variables(sort, " "))?;
        }
        for Operator { name, arguments: [first, second], result } in &self.operators {
            writeln!(text, "op {name} : {} {} -> {} .", first.name, second.name, result.name)?;
        }
        for (left, right) in &self.equations {
            writeln!(text, "eq {left} = {right} .")?;
        }
        Ok(text + "endfm\n")
    }
}
