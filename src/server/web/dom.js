// Builds elements. Strings only ever become text nodes or attribute values, never markup.

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: Event) => void)>} Attributes */

/**
 * @template {Element} E
 * @param {E} target
 * @param {Attributes} attributes A function under "onclick" and the like becomes a listener.
 * @param {Child[]} children
 */
function build(target, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      target.addEventListener(name.slice("on".length), value);
    } else if (value !== undefined && value !== false) {
      target.setAttribute(name, value === true ? "" : String(value));
    }
  }
  fill(target, ...children);
  return target;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @param {Element} target
 * @param {Child[]} children
 */
export function fill(target, ...children) {
  target.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
}

/**
 * Fills `target` anew and keeps the keyboard's place: on the element with the same "data-key", else on the first
 * that only a script can focus.
 * @param {HTMLElement} target
 * @param {Child[]} children
 */
export function refill(target, ...children) {
  const focused = document.activeElement;
  const hadFocus = target.contains(focused);
  fill(target, ...children);
  if (hadFocus && focused instanceof HTMLElement) {
    const key = focused.dataset.key;
    const twin = key && target.querySelector(`[data-key="${CSS.escape(key)}"]:not(:disabled)`);
    const next = twin || target.querySelector("[tabindex='-1']");
    if (next instanceof HTMLElement) {
      next.focus({preventScroll: true});
    }
  }
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id */
export function inputById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
