//! The steps of an evaluation, for the panel.

use std::ops::{ControlFlow, Range};

use rewright_db::{Db, FilePosition, FileRange, TextRange};
use rewright_run::{
    Application, Detail, Evaluator, EventKind, Place, Settings, TRACED_SYMBOLS, Tracer,
};
use rewright_terms::{Limits, Order, Query, Stop, StopReason, Term, VarId};

use super::bounded;
use super::commands::Request;
use super::narrator::{Narrator, place};
use super::notes::order_name;
use super::origins::Origins;
use crate::{Doc, Step, Text, View};

pub(super) struct Derivation {
    order: Order,
    /// Each with the number of conditions around it.
    steps: Vec<(usize, Application)>,
    result: Option<String>,
    pub stop: Option<Stop>,
    limits: Limits,
}

/// A reader follows no more steps than this.
const MAX_STEPS: u64 = 500;
const RESULT_BYTES: usize = 2000;

/// The derivation of the `eval` or `assert` item at the cursor.
pub(crate) fn views(db: &dyn Db, FilePosition { file, offset }: FilePosition) -> Vec<View> {
    let Ok(Request { narrator, query, .. }) =
        Request::at(db, FileRange { file, range: TextRange::empty(offset) })
    else {
        return Vec::new();
    };
    let derivation =
        bounded(db, &narrator.program, MAX_STEPS, |it| derivation(&narrator, &query, &it.limits));
    let origins = Origins::some(db, file, derivation.steps.iter().map(|(_, step)| &step.rule));
    vec![derivation.view(&narrator, &origins)]
}

/// The way to the first result.
pub(super) fn derivation(narrator: &Narrator, query: &Query, limits: &Limits) -> Derivation {
    // A strategy also spends steps on paths that fail.
    let max_steps = if query.strategy.is_some() { 40 * MAX_STEPS } else { MAX_STEPS };
    let limits = Limits { max_steps: Some(max_steps), ..limits.clone() };
    let (mut steps, mut result) = (Vec::new(), None);
    let observer = &mut |event: rewright_run::Event| {
        if let EventKind::Step(application, _) = event.kind {
            steps.push((event.depth, application));
        }
    };
    let tracer = Some(Tracer { detail: Detail::Path, observer });
    let mut evaluator = Evaluator::new(narrator.program.clone(), Settings::default());
    let outcome = evaluator.run(query, &limits, tracer, &mut |answer| {
        let mut text = Vec::new();
        _ = answer.write(narrator.notation, RESULT_BYTES, false, &mut text);
        result = Some(String::from_utf8_lossy(&text).into_owned());
        ControlFlow::Break(())
    });
    Derivation { order: query.order.unwrap_or_default(), steps, result, stop: outcome.stop, limits }
}

impl Derivation {
    pub fn summary(&self) -> String {
        let count = self.steps.len();
        let steps = format!("{count} step{}", if count == 1 { "" } else { "s" });
        match (&self.result, &self.stop) {
            (Some(_), _) => format!("{steps} in the {} order", order_name(self.order)),
            (None, Some(_)) => format!("no result after {steps}"),
            (None, None) => "the strategy has no result".to_owned(),
        }
    }

    pub fn view(&self, narrator: &Narrator, origins: &Origins) -> View {
        let mut doc = Doc::default().paragraph(Text::default().plain(self.summary()));
        let is_cut = self.steps.len() > MAX_STEPS as usize;
        if is_cut || self.stop.as_ref().is_some_and(|stop| stop.reason == StopReason::Steps) {
            doc =
                doc.paragraph("These are the first steps. `rewright eval --trace` shows them all.");
        } else if let Some(stop) = &self.stop {
            doc = doc.paragraph(Text::default().plain(narrator.stop(stop, &self.limits).message));
        }
        let shown = self.steps.iter().take(MAX_STEPS as usize);
        let mut steps: Vec<Step> =
            shown.map(|(depth, it)| step(narrator, origins, *depth, it)).collect();
        steps.extend(self.result.iter().map(|result| Step {
            term: result.clone(),
            caption: "the result".into(),
            ..Step::default()
        }));
        View { title: "Derivation".to_owned(), doc, drawings: Vec::new(), steps }
    }
}

fn step(narrator: &Narrator, origins: &Origins, depth: usize, application: &Application) -> Step {
    let Application { rule, place: at, redex, bindings } = application;
    let mut caption = Text::default().plain(if depth > 0 { "in a condition, by " } else { "by " });
    caption = caption.code(narrator.rule(rule));
    if let Some(origin) = origins.of(rule) {
        caption = caption.plain(" (").link(&origin.text, origin.range).plain(")");
    }
    caption = caption.plain(format!(" at {}", place(at)));
    let bindings = narrator.bindings(rule.rule(&narrator.program), bindings);
    if !bindings.is_empty() {
        caption = caption.plain(", with ").code(bindings);
    }
    let (term, redex) = in_context(narrator, at).unwrap_or_else(|| {
        let text = narrator.traced(redex);
        let range = 0..text.len();
        (text, range)
    });
    Step { term, redex: Some(redex), caption, ..Step::default() }
}

/// The text of the whole term and the bytes of the redex, unless the term is too large.
fn in_context(
    narrator: &Narrator,
    Place { context, position, .. }: &Place,
) -> Option<(String, Range<usize>)> {
    context.at(position).filter(|_| context.is_ground() && context.size() <= TRACED_SYMBOLS)?;
    let whole = narrator.printer().print_within(context, 8 * RESULT_BYTES);
    let with_hole = narrator.printer().print(&context.replace_at(position, Term::var(VarId(0))));
    let start = whole.bytes().zip(with_hole.bytes()).take_while(|(a, b)| a == b).count();
    // The hole is printed as `_`, and so may be the start of the redex.
    let start = with_hole.get(..=start)?.rfind('_')?;
    let end = whole.len().checked_sub(with_hole.len() - start - 1)?;
    whole.get(start..end)?;
    Some((whole, start..end))
}
