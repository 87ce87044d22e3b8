// The first screen of the faceted browser: the classes of the data.
import {html} from "./dom.js";
import {localName, shortName} from "./prefixes.js";
import {go} from "./route.js";
import {selectionLink} from "./selection.js";
import {CLASSES_QUERY, MAX_NAMES, site} from "./site.js";
import {isWebAddress} from "./terms.js";
import {bar, counted, number, sparqlBehind} from "./widgets.js";

/** @param {import("./site.js").Counted} entry */
function classCard({term, count}) {
  const target = selectionLink({type: term});
  const children = [
    html("strong", {class: "term"}, localName(term.value)),
    html("span", {class: "term muted"}, shortName(term.value)),
    html("span", {class: "count"}, counted(count, "resource")),
    bar(count, site.classes[0].count),
  ];
  return html("li", {}, isWebAddress(term)
    ? html("a", {class: "card", href: target, title: term.value}, ...children)
    : html("button", {class: "card", onclick: () => go(target)}, ...children));
}

function figures() {
  const {triples, terms, graphs, blocks} = site.info;
  /** @type {(list: unknown[]) => string} */
  const size = (list) => number(list.length) + (list.length === MAX_NAMES ? "+" : "");
  const entries = {
    "triples": number(triples),
    "terms": number(terms),
    "classes": size(site.classes),
    "properties": size(site.predicates),
    "named graphs": number(graphs),
    "index blocks": number(blocks),
  };
  return html("dl", {class: "figures card"}, ...Object.entries(entries).map(([name, value]) =>
    html("div", {}, html("dt", {}, name), html("dd", {}, value))));
}

export function classesView() {
  const isEmpty = site.predicates.length === 0;
  return [
    figures(),
    html("div", {class: "heading"},
      html("h1", {tabindex: -1}, isEmpty ? "This database is empty" : "Pick a class"),
      !isEmpty && html("a", {href: selectionLink({})}, "or browse all resources")),
    !isEmpty && site.classes.length === 0 && html("p", {class: "muted"}, "No resource here has an rdf:type."),
    html("ul", {class: "classes"}, ...site.classes.map(classCard)),
    sparqlBehind([{title: "Classes", text: CLASSES_QUERY}]),
  ];
}
