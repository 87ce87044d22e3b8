// The properties of a class, by whose values a selection can be narrowed.
import {html} from "./dom.js";
import {labelRank} from "./labels.js";
import {localName, shortName} from "./prefixes.js";
import {go} from "./route.js";
import {carriersQuery, filterKey, keyOf, propertiesQuery, selectionLink, valuesQuery} from "./selection.js";
import {selectCounts, site} from "./site.js";
import {termText} from "./term_view.js";
import {isNameable, RDF_TYPE, XSD} from "./terms.js";
import {bar, number, shorten} from "./widgets.js";

/** @typedef {import("./terms.js").Term} Term */
/** @typedef {import("./selection.js").Selection} Selection */
/** @typedef {import("./site.js").Counted} Counted */
/**
 * @typedef {object} Facet
 * @property {Term} property
 * @property {number} shown how many values to list; 0 while it is closed
 * @property {Term[]} [path] found when it first opens
 */
/** @typedef {{facet: Facet, path: Term[], query: string, values: Counted[]}} FacetCounts */

const FIRST_VALUES = 6;
const MORE_VALUES = 30;
const TRIED_AT_FIRST = 16;
const OPEN_AT_FIRST = 5;
const MAX_VALUES_PER_ITEM = 6;
const MAX_FACETS = 100;
const MAX_LABEL_LENGTH = 120;

/** @type {Map<string, Facet[]>} by class, so that what the user has opened stays open */
const facetsByClass = new Map();

export function forgetFacets() {
  facetsByClass.clear();
}

/**
 * @param {Term | undefined} type
 * @param {Term} property
 * @param {AbortSignal} signal
 */
async function findPath(type, property, signal) {
  const carriers = (await selectCounts(carriersQuery(type, property), signal)).map(({term}) => term).filter(isNameable);
  const carrier = carriers.find((term) => labelRank(term) >= 0) || carriers[0];
  return carrier ? [property, carrier] : [property];
}

/**
 * Asks for one value more than is shown, to learn whether there are more.
 * @param {Selection} selection
 * @param {Facet} facet
 * @param {AbortSignal} signal
 * @returns {Promise<FacetCounts>}
 */
export async function countFacet(selection, facet, signal) {
  const path = facet.path || await findPath(selection.type, facet.property, signal);
  Object.assign(facet, {path});
  const query = valuesQuery(selection, path, (facet.shown || FIRST_VALUES) + 1);
  const values = await selectCounts(query, signal);
  return {facet, path, query, values: values.filter(({term}) => term.kind !== "blank")};
}

/**
 * How well a facet splits its class: the count of its second value. Equal numbers and dates mean little.
 * @param {FacetCounts} counts of two values or more
 */
function merit({values: [, {term, count}]}) {
  return (term.datatype || "").startsWith(XSD) ? Math.sqrt(count) : count;
}

/**
 * Lists the properties of a class, and opens the best few.
 * @param {Term} type
 * @param {AbortSignal} signal
 */
async function chooseFacets(type, signal) {
  const properties = (await selectCounts(propertiesQuery(type), signal)).filter(({term}) => isNameable(term));
  const size = (site.classes.find(({term}) => term.value === type.value) || {count: Infinity}).count;
  /** @type {Facet[]} */
  const facets = properties.map(({term}) => ({property: term, shown: 0}));
  const candidates = facets.filter((_, index) => properties[index].count <= size * MAX_VALUES_PER_ITEM);
  const everything = {type, filters: [], words: "", page: 0};
  const tried = await Promise.all(
    candidates.slice(0, TRIED_AT_FIRST).map((facet) => countFacet(everything, facet, signal)));
  const best = tried
    .filter(({values}) => values.length > 1 && values[0].count > 1)
    .sort((a, b) => merit(b) - merit(a))
    .slice(0, OPEN_AT_FIRST)
    .map(({facet}) => Object.assign(facet, {shown: FIRST_VALUES}));
  return [...best, ...facets.filter((facet) => !facet.shown)];
}

/**
 * @param {Term | undefined} type
 * @param {AbortSignal} signal
 * @returns {Promise<Facet[]>}
 */
export async function facetsOf(type, signal) {
  const key = keyOf(type ? [type] : []);
  const facets = facetsByClass.get(key) || (type ? await chooseFacets(type, signal) : site.predicates
    .slice(0, MAX_FACETS)
    .map(({term}) => ({property: term, shown: term.value === RDF_TYPE ? FIRST_VALUES : 0}))
    .sort((a, b) => b.shown - a.shown));
  facetsByClass.set(key, facets);
  return facets;
}

/**
 * @param {Term} term
 * @param {Map<string, string>} labels
 */
export function valueText(term, labels) {
  return shorten((term.kind === "iri" && labels.get(term.value)) || termText(term) || "(empty)", MAX_LABEL_LENGTH);
}

/**
 * The selection with `filter` added, or taken out if it is there.
 * @param {Selection} selection
 * @param {import("./selection.js").Filter} filter
 */
export function toggledLink(selection, filter) {
  const others = selection.filters.filter((other) => filterKey(other) !== filterKey(filter));
  const filters = others.length < selection.filters.length ? others : [...others, filter];
  return selectionLink({...selection, filters, page: 0});
}

/**
 * @param {Selection} selection
 * @param {FacetCounts} counts
 * @param {Map<string, string>} labels
 */
function valueList(selection, {facet, path, values}, labels) {
  const chosen = new Set(selection.filters.map(filterKey));
  return html("ul", {}, ...values.slice(0, facet.shown).map(({term, count}) => {
    const filter = {path, value: term};
    const key = filterKey(filter);
    return html("li", {}, html("button", {
      "class": "facet-value", "aria-pressed": String(chosen.has(key)), "data-key": key,
      "title": shorten(term.value, MAX_LABEL_LENGTH), "onclick": () => go(toggledLink(selection, filter)),
    }, bar(count, values[0].count), html("span", {class: "term"}, valueText(term, labels)),
    html("span", {class: "count"}, number(count))));
  }));
}

/**
 * @param {Selection} selection
 * @param {Facet} facet
 * @param {FacetCounts | undefined} counts
 * @param {Map<string, string>} labels
 * @param {() => void} refresh
 */
export function facetView(selection, facet, counts, labels, refresh) {
  const name = facet.property.value;
  /** @type {(shown: number) => () => void} */
  const show = (shown) => () => {
    facet.shown = shown;
    refresh();
  };
  return html("section", {class: "facet"},
    html("h3", {}, html("button", {
      "aria-expanded": String(Boolean(counts)), "data-key": name, "title": shortName(name),
      "onclick": show(counts ? 0 : FIRST_VALUES),
    }, localName(name))),
    counts &&
      (counts.values.length ? valueList(selection, counts, labels) : html("p", {class: "muted"}, "No values here.")),
    counts && counts.values.length > facet.shown &&
      html("button", {"class": "plain more", "data-key": `more ${name}`, "onclick": show(facet.shown + MORE_VALUES)},
        "Show more"));
}
