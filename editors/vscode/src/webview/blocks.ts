import type { Block, Span } from "../protocol";
import { element, post } from "./dom";

export function renderBlock(block: Block): HTMLElement {
  switch (block.kind) {
    case "heading":
      return element("h3", "", ...renderSpans(block.spans));
    case "paragraph":
      return element("p", "", ...renderSpans(block.spans));
    case "code":
      return element("pre", "", block.text);
    case "list":
      return element("ul", "", ...block.items.map((item) => element("li", "", ...renderSpans(item))));
    case "table": {
      const row = (tag: "th" | "td", cells: Span[][]) =>
        element("tr", "", ...cells.map((cell) => element(tag, "", ...renderSpans(cell))));
      return element("table", "", row("th", block.header), ...block.rows.map((cells) => row("td", cells)));
    }
  }
}

export function renderSpans(spans: Span[]): (Node | string)[] {
  return spans.map(({ text, code, location }) => {
    if (!location) return code ? element("code", "", text) : text;
    const link = element("a", "", text);
    link.href = "#";
    link.addEventListener("click", (event) => {
      event.preventDefault();
      post({ type: "open", location });
    });
    return link;
  });
}
