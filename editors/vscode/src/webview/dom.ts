import type { FromPanel } from "../protocol";

const host = acquireVsCodeApi();

export function post(message: FromPanel): void {
  host.postMessage(message);
}

/** Strings among the children become text nodes, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function button(label: string, title: string, onClick: () => void): HTMLButtonElement {
  const made = element("button", "", label);
  made.title = made.ariaLabel = title;
  made.addEventListener("click", onClick);
  return made;
}
