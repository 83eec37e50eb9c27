// Builds the page's parts. Text is only ever added as text.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export function part(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no ${id}`);
  return element;
}

/** @type {(id: string) => HTMLInputElement} */
export const field = (id) => /** @type {HTMLInputElement} */ (part(id));

/** @type {(lines: string[]) => HTMLLIElement[]} */
export const items = (lines) => lines.map((line) => make("li", {}, line));

/**
 * @param {string} id
 * @param {string[]} options
 * @param {string} value
 * @param {(value: string) => void} change
 * @returns {HTMLSelectElement}
 */
export function choice(id, options, value, change) {
  const select = make("select", { id, onchange: () => change(select.value) });
  select.append(...options.map((option) => make("option", { value: option, selected: option === value }, option)));
  return select;
}

/**
 * Replaces what a part holds, and leaves the keyboard where it was.
 * @param {string} id
 * @param {Node[]} children
 * @returns {void}
 */
export function refill(id, children) {
  const focused = document.activeElement?.id;
  part(id).replaceChildren(...children);
  if (focused) document.getElementById(focused)?.focus();
}

/**
 * @param {string} name
 * @param {Blob} blob
 * @returns {void}
 */
export function download(name, blob) {
  const href = URL.createObjectURL(blob);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
