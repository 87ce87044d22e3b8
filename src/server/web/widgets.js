// Small pieces that several views share.
import {html} from "./dom.js";
import {link} from "./route.js";
import {site} from "./site.js";

/** @param {number} value */
export function number(value) {
  return value.toLocaleString("en", {maximumFractionDigits: 1});
}

/**
 * @param {number} count
 * @param {string} noun in the singular
 */
export function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number} ms */
export function duration(ms) {
  if (ms < 1) {
    return `${ms.toFixed(2)} ms`;
  }
  return ms < 1000 ? `${number(ms)} ms` : `${number(ms / 1000)} s`;
}

/**
 * @param {string} text
 * @param {number} length
 */
export function shorten(text, length) {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

/**
 * @param {number} part
 * @param {number} whole
 */
export function bar(part, whole) {
  const filled = html("span");
  filled.style.width = `${whole > 0 ? Math.min(100, (100 * part) / whole) : 0}%`;
  return html("span", {"class": "bar", "aria-hidden": "true"}, filled);
}

/**
 * @param {number} page from 0
 * @param {number} pageCount
 * @param {(page: number) => void} turn
 */
export function pager(page, pageCount, turn) {
  /** @type {(label: string, target: number) => HTMLElement} */
  const button = (label, target) =>
    html("button", {"data-key": label, "disabled": target < 0 || target >= pageCount, "onclick": () => turn(target)},
      label);
  return pageCount > 1 && html("nav", {"class": "pager", "aria-label": "Pages"},
    button("Previous", page - 1), html("span", {}, `Page ${number(page + 1)} of ${number(pageCount)}`),
    button("Next", page + 1));
}

/**
 * The queries behind a view, each with a link that opens it in the editor.
 * @param {{title: string, text: string}[]} queries
 */
export function sparqlBehind(queries) {
  return html("details", {class: "card behind"},
    html("summary", {}, "SPARQL behind this view"),
    ...queries.map(({title, text}) => html("div", {},
      html("h3", {}, title, html("a", {href: link("query", {text, union: site.browsesUnion && "true"})},
        "Open in the editor")),
      html("pre", {}, text))));
}
