// The faceted browser. Each step asks for the total, a page of items and the open facets at once, then for labels.
import {classesView} from "./classes.js";
import {byId, html, inputById, refill} from "./dom.js";
import {countFacet, facetsOf, facetView, toggledLink, valueText} from "./facets.js";
import {factsByResource, fetchLabels, labelFact, languageRank} from "./labels.js";
import {localName} from "./prefixes.js";
import {currentRoute, go, link} from "./route.js";
import {itemsQuery, PAGE_SIZE, readSelection, selectionLink, totalQuery} from "./selection.js";
import {loadVocabulary, select} from "./site.js";
import {resourceLink, termText} from "./term_view.js";
import {counted, duration, pager, shorten, sparqlBehind} from "./widgets.js";

/** @typedef {import("./selection.js").Selection} Selection */
/** @typedef {import("./labels.js").Fact} Fact */

const FACTS_PER_ITEM = 4;
const FACT_LENGTH = 70;

/** On a narrow screen the facets fold away, above the items. */
let facetsUnfolded = matchMedia("(min-width: 761px)").matches;

/**
 * A few literals under different properties, first those that hold a word searched for.
 * @param {Fact[]} facts
 * @param {string} words
 */
function tellingFacts(facts, words) {
  const wanted = words.toLowerCase().split(/[\s*]+/).filter(Boolean);
  /** @type {(fact: Fact) => number} */
  const misses = ({value}) => Number(!wanted.some((word) => value.value.toLowerCase().includes(word)));
  const seen = new Set();
  return facts
    .sort((a, b) => misses(a) - misses(b) || languageRank(a.value) - languageRank(b.value))
    .filter(({property}) => !seen.has(property.value) && seen.add(property.value))
    .slice(0, FACTS_PER_ITEM);
}

/**
 * @param {{resource: import("./terms.js").Term, facts: Fact[]}} item
 * @param {string} words
 */
function itemView({resource, facts}, words) {
  const label = labelFact(facts);
  const others = tellingFacts(facts.filter((fact) => fact !== label), words);
  return html("li", {},
    html("h3", {}, resourceLink(resource, label && label.value.value)),
    label && html("p", {class: "term address"}, termText(resource)),
    html("dl", {}, ...others.map(({property, value}) => html("div", {},
      html("dt", {class: "term"}, localName(property.value)),
      html("dd", {class: "term"}, shorten(value.value, FACT_LENGTH))))));
}

/**
 * @param {string} name
 * @param {string} value
 * @param {string} without where removing it leads
 */
function chip(name, value, without) {
  return html("li", {}, html("button", {"aria-label": `Remove ${name}: ${value}`, "onclick": () => go(without)},
    html("span", {class: "muted"}, name), html("span", {class: "term"}, value), html("span", {}, "×")));
}

/**
 * @param {Selection} selection
 * @param {Map<string, string>} labels
 */
function chips(selection, labels) {
  return html("ul", {"class": "chips", "aria-label": "Selection", "tabindex": -1},
    chip("class", selection.type ? termText(selection.type) : "any", link("browse")),
    ...selection.filters.map((filter) =>
      chip(localName(filter.path[0].value), valueText(filter.value, labels), toggledLink(selection, filter))),
    selection.words && chip("words", selection.words, selectionLink({...selection, words: "", page: 0})));
}

/**
 * @param {Selection} selection
 * @param {AbortSignal} signal
 */
async function fetchStep(selection, signal) {
  const started = performance.now();
  const facets = await facetsOf(selection.type, signal);
  const [[[total]], rows, counts] = await Promise.all([
    select(totalQuery(selection), signal),
    select(itemsQuery(selection), signal),
    Promise.all(facets.filter((facet) => facet.shown).map((facet) => countFacet(selection, facet, signal))),
  ]);
  const values = counts.flatMap((entry) => entry.values.map(({term}) => term));
  const labels = await fetchLabels([...values, ...selection.filters.map((filter) => filter.value)], signal);
  const ms = Math.ceil(performance.now() - started);
  return {facets, counts, labels, total: Number(total.value), items: factsByResource(rows), ms};
}

/**
 * @param {Selection} selection
 * @param {AbortSignal} signal
 * @param {() => void} refresh
 */
async function selectionView(selection, signal, refresh) {
  const {facets, counts, labels, total, items, ms} = await fetchStep(selection, signal);
  const sidebar = html("details", {class: "facets card", open: facetsUnfolded, ontoggle: () => {
    facetsUnfolded = sidebar.open;
  }}, html("summary", {}, "Narrow by"), ...facets.map((facet) =>
    facetView(selection, facet, counts.find((entry) => entry.facet === facet), labels, refresh)));
  /** @param {number} page */
  function turn(page) {
    go(selectionLink({...selection, page}));
    scrollTo(0, 0);
  }
  return [chips(selection, labels), html("div", {class: "columns"}, sidebar, html("div", {},
    html("div", {class: "heading"},
      html("h1", {id: "total", tabindex: -1}, counted(total, "resource")),
      html("span", {class: "muted"}, duration(ms))),
    items.length
      ? html("ol", {class: "items card"}, ...items.map((item) => itemView(item, selection.words)))
      : html("p", {class: "notice card"}, "Nothing matches. Remove a filter or try other words."),
    pager(selection.page, Math.ceil(total / PAGE_SIZE), turn),
    sparqlBehind([
      {title: "Items", text: itemsQuery(selection)},
      {title: "Total", text: totalQuery(selection)},
      ...counts.map(({facet, query}) => ({title: `Values of ${localName(facet.property.value)}`, text: query})),
    ])))];
}

/** @type {import("./main.js").View} */
export async function showBrowse(fields, signal, refresh) {
  const selection = readSelection(fields);
  const words = inputById("words");
  words.value = selection.words;
  words.placeholder = `Search ${selection.type ? `in ${localName(selection.type.value)}` : "everything"} by keyword`;
  await loadVocabulary();
  const content = fields.has("class") ? await selectionView(selection, signal, refresh) : classesView();
  if (!signal.aborted) {
    refill(byId("browse-content"), ...content);
  }
}

byId("search").addEventListener("submit", (event) => {
  event.preventDefault();
  go(selectionLink({...readSelection(currentRoute().fields), words: inputById("words").value.trim(), page: 0}));
});
