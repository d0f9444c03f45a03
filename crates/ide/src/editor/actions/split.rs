//! Replaces a rule by one for each constructor that a variable of its left side can begin with.

use rewright_db::ast::{ExprId, ExprKind, ItemId};
use rewright_db::{Db, DeclarationKind, Source, Symbol, TextSize, scope, signature};
use rewright_syntax::quoted;
use rewright_terms::notation::{Notation, Printer, infix};
use rewright_terms::{Name, SortId, SortKind, Term, VarId, Variable};

use super::writing::{Declared, NewDeclaration, indentation};
use crate::editor::entity::{sort_name, visible};
use crate::editor::roots::{descendants, exprs_of, parent};
use crate::{Fix, TextEdit, apply_edits};

pub(super) fn fix(db: &dyn Db, source: Source<'_>, offset: TextSize) -> Option<Fix> {
    let module = source.module;
    let item = source.item_at(offset)?;
    let (rule, range) = (source.meaning(item).rule()?, module[item].range);
    let mut left = descendants(module, module[item].kind.as_rule()?.left);
    let expr = left.find(|&it| {
        module[it].range.contains_inclusive(offset) && module.arguments(it).is_empty()
    })?;
    let name = module.name(module[expr].head);
    let uses: Vec<ExprId> = match source.symbol(expr) {
        symbol @ Some(Symbol::Variable { .. }) => {
            exprs_of(module, item).filter(|&it| source.symbol(it) == symbol).collect()
        }
        _ if module[expr].kind == ExprKind::Wildcard => vec![expr],
        _ => return None,
    };
    let signature = signature(db, source.file);
    let sort = signature.get_sort(source.sort(expr)?).filter(|it| it.kind == SortKind::Closed)?;
    if rule.variables.iter().any(|it| it.name == *name && it.language.is_some()) {
        return None;
    }

    let mut names = Names { db, source, item, split: name, declared: Vec::new() };
    let notation = source.parse.dialect.notation();
    let copies = signature.constructors_of(sort.id).map(|constructor| {
        let mut variables: Vec<Variable> = Vec::new();
        for &sort in &constructor.arguments {
            let name = if module[expr].kind == ExprKind::Wildcard {
                "_".into()
            } else {
                names.fresh(sort, &variables)
            };
            variables.push(Variable::new(&name, sort));
        }
        let term =
            Term::app(constructor.id, (0..variables.len() as u32).map(|it| Term::var(VarId(it))));
        let pattern = Printer::new(signature, notation).with_variables(&variables).print(&term);
        let is_infix = notation == Notation::Infix && infix(&constructor.name).is_some();
        let edits = uses.iter().map(|&it| {
            let is_operand =
                parent(module, it).is_some_and(|(above, _)| module[above].kind == ExprKind::Infix);
            let text =
                if is_infix && is_operand { format!("({pattern})") } else { pattern.clone() };
            TextEdit::replace(module[it].range - range.start(), text)
        });
        apply_edits(&source.text()[range], &edits.collect::<Vec<_>>())
    });
    let copies: Vec<String> = copies.collect();
    let separator = format!("\n{}", indentation(source, range.start()));
    let declarations = names.declared.iter().map(|Variable { name, sort, .. }| {
        let result = &sort_name(scope(db, source.file), *sort);
        NewDeclaration { kind: Declared::Variable, name, arguments: &[], result }
            .edit(source, offset)
    });
    let mut edits = declarations.collect::<Option<Vec<_>>>().filter(|_| !copies.is_empty())?;
    edits.push(TextEdit::replace(range, copies.join(&separator)));
    Some(super::fix(
        format!("Split {} into the constructors of {}", quoted(name), quoted(&sort.name)),
        edits,
    ))
}

struct Names<'a> {
    db: &'a dyn Db,
    source: Source<'a>,
    item: ItemId,
    /// The variable that is split, whose name is free again.
    split: &'a Name,
    /// The variables that have to be declared.
    declared: Vec<Variable>,
}

impl Names<'_> {
    /// A variable of this sort that neither the rule nor `taken` has, a new one if need be.
    fn fresh(&mut self, sort: SortId, taken: &[Variable]) -> Name {
        let Names { db, source, .. } = *self;
        let module = source.module;
        let is_free = |name: &&Name| {
            let is_in_rule =
                || exprs_of(module, self.item).any(|it| module.name(module[it].head) == *name);
            taken.iter().all(|it| it.name != **name) && (*name == self.split || !is_in_rule())
        };
        let sort_name = sort_name(scope(db, source.file), sort);
        let own = source.variables(db).filter(|it| {
            matches!(&it.kind, DeclarationKind::Variable { typed_by, holes, .. }
                if **typed_by == *sort_name && holes.is_empty() && it.owner.is_none())
        });
        let added = self.declared.iter().filter(|it| it.sort == sort).map(|it| &it.name);
        let known =
            own.map(|it| &it.name).chain(added).filter(is_free).min_by_key(|it| *it != self.split);
        if let Some(name) = known {
            return name.clone();
        }
        let initial = sort_name.chars().find(char::is_ascii_alphabetic).unwrap_or('x');
        let is_upper = self.split.starts_with(char::is_uppercase);
        let initial =
            if is_upper { initial.to_ascii_uppercase() } else { initial.to_ascii_lowercase() };
        let mut names = (1..).map(|number| Name::from(format!("{initial}{number}")));
        let is_new = |name: &Name| {
            visible(db, source.file).all(|it| it.name != *name)
                && self.declared.iter().all(|it| it.name != *name)
        };
        let name = names.find(is_new).expect("there is no end of numbers");
        self.declared.push(Variable::new(&name, sort));
        name
    }
}
