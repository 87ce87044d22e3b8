// Shows terms. Only an http or https IRI becomes a link; other resources open through a button.
import {html} from "./dom.js";
import {shortName} from "./prefixes.js";
import {go, link} from "./route.js";
import {isWebAddress, writeTerm} from "./terms.js";
import {shorten} from "./widgets.js";

/** @typedef {import("./terms.js").Term} Term */

const FOLDED_LENGTH = 400;

/** @param {Term} term */
export function termText(term) {
  if (term.kind === "literal") {
    return term.value;
  }
  return term.kind === "iri" ? shortName(term.value) : `_:${term.value}`;
}

/**
 * @param {Term} resource
 * @param {string} [label]
 */
export function resourceLink(resource, label) {
  const target = link("resource", {term: writeTerm(resource)});
  const text = shorten(label || termText(resource), FOLDED_LENGTH);
  return isWebAddress(resource)
    ? html("a", {class: "term", href: target, title: resource.value}, text)
    : html("button", {class: "term plain", title: resource.value, onclick: () => go(target)}, text);
}

/** @param {Term} resource */
export function webLink(resource) {
  return isWebAddress(resource) &&
    html("a", {href: resource.value, rel: "noopener noreferrer", target: "_blank"}, "Open on the web ↗");
}

/** @param {Term} literal */
function literalView(literal) {
  const text = html("span", {class: "term", lang: literal.language}, shorten(literal.value, FOLDED_LENGTH));
  const unfold = html("button", {class: "plain more", onclick: () => {
    text.textContent = literal.value;
    unfold.remove();
  }}, "more");
  const tag = literal.language ? `@${literal.language}` : literal.datatype && shortName(literal.datatype);
  return html("span", {}, text, literal.value.length > FOLDED_LENGTH && unfold,
    tag && html("span", {class: "tag"}, tag));
}

/**
 * @param {Term} term
 * @param {string} [label]
 */
export function termView(term, label) {
  return term.kind === "literal" ? literalView(term) : resourceLink(term, label);
}
