const NAMESPACE = "http://www.w3.org/2000/svg";
const ELEMENTS = new Set(
  "svg g path rect circle ellipse line polygon polyline text tspan title defs marker".split(" "),
);

/** Rebuilds a drawing from its shapes and text alone. */
export function parseSvg(text: string): SVGSVGElement | undefined {
  // Parsing a style would already be reported as a breach of the content security policy.
  const unstyled = text.replace(/<style[^]*?<\/style>/g, "");
  const root = rebuild(new DOMParser().parseFromString(unstyled, "image/svg+xml").documentElement);
  return root instanceof SVGSVGElement ? root : undefined;
}

function rebuild(source: Element): SVGElement | undefined {
  if (!ELEMENTS.has(source.localName)) return undefined;
  const copy = document.createElementNS(NAMESPACE, source.localName);
  for (const { name, value } of source.attributes) {
    if (!/^on|^style$|href$|^xmlns/i.test(name)) copy.setAttribute(name, value);
  }
  for (const child of source.childNodes) {
    const rebuilt = child instanceof Element ? rebuild(child) : child instanceof Text ? child.data : undefined;
    if (rebuilt) copy.append(rebuilt);
  }
  return copy;
}
