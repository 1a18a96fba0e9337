// Builds the page's elements. Text only ever becomes text nodes, so users' strings stay text.

/** @typedef {Node | string} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {Child[]} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
export function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * An element of `index.html`.
 * @template {HTMLElement} Type
 * @param {string} id
 * @param {new () => Type} type
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * A table that scrolls.
 * @param {{ title: string, isNumber?: boolean }[]} columns
 * @param {Child[][]} rows
 */
export function table(columns, rows) {
  const align = (/** @type {number} */ index) => (columns[index].isNumber ? "number" : "");
  const titles = columns.map(({ title }, index) => element("th", align(index), title));
  const body = rows.map((cells) =>
    element("tr", "", ...cells.map((cell, index) => element("td", align(index), cell))),
  );
  const head = element("thead", "", element("tr", "", ...titles));
  return element("div", "scroll", element("table", "", head, element("tbody", "", ...body)));
}

/**
 * An entry of a key.
 * @param {"dot" | "line" | "ramp"} kind
 * @param {string} background
 * @param {Child[]} text
 */
export function swatch(kind, background, ...text) {
  const mark = element("i", kind);
  mark.style.background = background;
  return element("span", "", mark, ...text);
}

/**
 * Fills in the card that says how to repeat what the page shows.
 * @param {[string, string][]} origin
 */
export function showOrigin(origin) {
  const facts = origin.flatMap(([name, value]) => [
    element("dt", "", name),
    element("dd", "", value),
  ]);
  byId("origin", HTMLElement).append(element("dl", "", ...facts));
}

/**
 * Has the browser download a file.
 * @param {string} name
 * @param {Blob} contents
 */
export function saveAs(name, contents) {
  const link = Object.assign(element("a", ""), {
    download: name,
    href: URL.createObjectURL(contents),
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
