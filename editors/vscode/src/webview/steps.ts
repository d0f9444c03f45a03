import type { View } from "../protocol";
import { renderSpans } from "./blocks";
import { Canvas } from "./canvas";
import { button, element } from "./dom";

/** A derivation, one step at a time, with the redex and its path through the automaton marked. */
export function renderSteps({ steps, drawings }: View): HTMLElement {
  const last = steps.length - 1;
  const slider = Object.assign(element("input", ""), { type: "range", min: "0", max: String(last) });
  slider.ariaLabel = "Step";
  const count = element("span", "count");
  const term = element("pre", "term");
  const caption = element("p", "caption");
  const figure = element("div", "step-figure");
  const canvases = new Map<number, Canvas>();
  let current = 0;

  const back = button("‹", "Previous step", () => go(current - 1));
  const forward = button("›", "Next step", () => go(current + 1));
  const first = button("«", "First step", () => go(0));
  const end = button("»", "Last step", () => go(last));

  function go(index: number): void {
    const step = steps[index];
    if (!step) return;
    current = index;
    slider.value = String(index);
    count.textContent = `${index} / ${last}`;
    first.ariaDisabled = back.ariaDisabled = String(index === 0);
    end.ariaDisabled = forward.ariaDisabled = String(index === last);
    const redex = element("mark", "", step.redex);
    term.replaceChildren(step.before, redex, step.after);
    term.scrollTop = redex.offsetTop - term.clientHeight / 2;
    caption.replaceChildren(...renderSpans(step.caption));
    const canvas = step.drawing === undefined ? undefined : canvasOf(step.drawing);
    if (figure.firstChild !== canvas?.root) figure.replaceChildren(...(canvas ? [canvas.root] : []));
    canvas?.mark(step.marks);
  }

  function canvasOf(index: number): Canvas | undefined {
    const drawing = drawings[index];
    if (drawing && !canvases.has(index)) canvases.set(index, new Canvas(drawing));
    return canvases.get(index);
  }

  const toolbar = element("div", "toolbar", first, back, forward, end, slider, count);
  const root = element("section", "steps", toolbar, term, caption, figure);
  slider.addEventListener("input", () => go(Number(slider.value)));
  root.tabIndex = 0;
  root.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (move === undefined || event.target instanceof HTMLInputElement) return;
    event.preventDefault();
    go(current + move);
  });
  go(0);
  return root;
}
