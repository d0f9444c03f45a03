//! Text for a terminal, or for a client that knows no Markdown.

use rewright_ide::View;

pub(crate) fn view(view: &View) -> String {
    let mut parts = vec![view.title.clone(), view.doc.to_string()];
    if view.steps.is_empty() {
        parts.extend(view.drawings.iter().map(|drawing| drawing.text.clone()));
    }
    parts.extend(view.steps.iter().map(|step| format!("{}\n    {}", step.term, step.caption)));
    parts.retain(|part| !part.is_empty());
    parts.join("\n\n") + "\n"
}
