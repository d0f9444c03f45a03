//! Missing proofs, where `rewright.toml` asks for them.

use rewright_db::{Db, File, Level, signature};
use rewright_prover::{Property, Standing};
use rewright_syntax::quoted;

use crate::lint::Pass;
use crate::proofs::{defined_in, place_of, standings};
use crate::{Diagnostic, Lint, Stage};

pub(crate) const PASS: Pass = Pass { lints: &[&CONFLUENCE, &TERMINATION], stage: Stage::Slow, run };

const CONFLUENCE: Lint = Lint {
    code: "unproved-confluence",
    level: Level::Allow,
    summary: "No proof was found that an operator is confluent.",
    explanation: "\
It is raised only where `rewright.toml` gives it a level. It stands at the operator whose equations
are in the way, not at those that use it. `rewright prove confluence` says what is left to show.",
};

const TERMINATION: Lint = Lint {
    code: "unproved-termination",
    level: Level::Allow,
    summary: "No proof was found that the calls of an operator end.",
    explanation: "\
It is raised only where `rewright.toml` gives it a level. It stands at the operator whose equations
are in the way, not at those that use it. `rewright prove termination` says what is left to show.",
};

pub(crate) fn lint(property: Property) -> &'static Lint {
    match property {
        Property::Confluence => &CONFLUENCE,
        Property::Termination => &TERMINATION,
    }
}

fn run(db: &dyn Db, file: File, found: &mut Vec<Diagnostic>) {
    for (property, claim) in
        [(Property::Confluence, "is confluent"), (Property::Termination, "terminates")]
    {
        if lint(property).level_in(db, file) == Level::Allow {
            continue;
        }
        let standings = standings(db, file, property);
        for &op in defined_in(db, file).iter().filter(|op| standings[op] == Standing::Unproved) {
            let name = quoted(&signature(db, file).op(op).name);
            let message = format!("no proof was found that {name} {claim}");
            found.extend(
                place_of(db, file, op).map(|at| Diagnostic::new(lint(property), at, message)),
            );
        }
    }
}
