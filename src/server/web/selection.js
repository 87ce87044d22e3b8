// What the faceted browser has selected, as a link and as SPARQL.
import {withPrefixes} from "./prefixes.js";
import {link} from "./route.js";
import {site} from "./site.js";
import {isNameable, parseTerm, writeTerm} from "./terms.js";

/** @typedef {import("./terms.js").Term} Term */
/** @typedef {(term: Term) => string} Write */
/**
 * A path holds a property, and a second one where the first leads to blank nodes that merely carry a value.
 * @typedef {{path: Term[], value: Term}} Filter
 * @typedef {{type?: Term, filters: Filter[], words: string, page: number}} Selection
 */

export const PAGE_SIZE = 20;
const ALL_RESOURCES = "all";
const SAMPLE_SIZE = 20;
const MAX_PROPERTIES = 100;

/**
 * @param {string} text terms with tabs between
 * @returns {Filter[]} none if the text is not a filter
 */
function parseFilter(text) {
  const path = text.split("\t").flatMap((part) => parseTerm(part) || []);
  const value = path.pop();
  const isValid = value && value.kind !== "blank" && path.length > 0 && path.every((term) => term.kind === "iri");
  return isValid ? [{path, value}] : [];
}

/** @param {Term[]} terms */
export function keyOf(terms) {
  return terms.map((term) => writeTerm(term)).join("\t");
}

/** @param {Filter} filter */
export function filterKey({path, value}) {
  return keyOf([...path, value]);
}

/**
 * @param {URLSearchParams} fields
 * @returns {Selection}
 */
export function readSelection(fields) {
  return {
    type: parseTerm(fields.get("class") || ""),
    filters: fields.getAll("filter").flatMap(parseFilter),
    words: (fields.get("words") || "").trim(),
    page: Math.max(0, parseInt(fields.get("page") || "1", 10) - 1 || 0),
  };
}

/** @param {Partial<Selection>} selection */
export function selectionLink({type, filters = [], words, page}) {
  return link("browse", {
    class: type ? writeTerm(type) : ALL_RESOURCES,
    filter: filters.map(filterKey),
    words,
    page: Boolean(page) && String(Number(page) + 1),
  });
}

/**
 * @param {Write} write
 * @param {Filter} filter
 * @param {number} index
 */
function filterPattern(write, {path, value}, index) {
  const start = `?item ${path.map(write).join("/")}`;
  return isNameable(value) ? `${start} ${write(value)} .`
    : `${start} ?value${index} FILTER (STR(?value${index}) = ${write({kind: "literal", value: value.value})})`;
}

/**
 * @param {Write} write
 * @param {string} words
 */
function keywordPatterns(write, words) {
  /** @type {(value: string) => string} */
  const quote = (value) => write({kind: "literal", value});
  const tests = words.split(/\s+/).map((word) => `CONTAINS(LCASE(?text), ${quote(word.toLowerCase())})`);
  return ["?item ?textProperty ?text .",
    site.info.text_index ? `?text <urn:saint:matches> ${quote(words)} .` : `FILTER (${tests.join(" && ")})`];
}

/**
 * @param {Write} write
 * @param {Selection} selection
 * @param {string[]} more patterns after those of the selection
 */
function where(write, {type, filters, words}, more = [], indent = "") {
  const lines = [
    ...(type ? [`?item a ${write(type)} .`] : []),
    ...filters.map((filter, index) => filterPattern(write, filter, index)),
    ...(words ? keywordPatterns(write, words) : []),
    ...more,
  ];
  const body = (lines.length ? lines : ["?item ?anyProperty ?anyValue ."]).map((line) => `${indent}  ${line}\n`);
  return `WHERE {\n${body.join("")}${indent}}`;
}

/**
 * An item can match twice only through a variable besides itself. Otherwise the cheaper count is right.
 * @param {Selection} selection
 * @param {Term[]} [path]
 */
function countOfItems({type, filters, words}, path = []) {
  const isPlain = type && !words && path.length < 2 && filters.every((filter) => filter.path.length < 2);
  return isPlain ? "(COUNT(*) AS ?count)" : "(COUNT(DISTINCT ?item) AS ?count)";
}

/** @param {Selection} selection */
export function totalQuery(selection) {
  return withPrefixes((write) => `SELECT ${countOfItems(selection)} ${where(write, selection)}`);
}

/**
 * One page of items, each with its literals. Among all resources, those with a name come first.
 * @param {Selection} selection
 */
export function itemsQuery(selection) {
  const order = selection.type ? "?item" : "isBlank(?item) ?item";
  return withPrefixes((write) => `SELECT ?item ?property ?literal WHERE {
  {
    SELECT DISTINCT ?item ${where(write, selection, [], "    ")}
    ORDER BY ${order} LIMIT ${PAGE_SIZE} OFFSET ${selection.page * PAGE_SIZE}
  }
  OPTIONAL { ?item ?property ?literal FILTER isLiteral(?literal) }
}
ORDER BY ${order} ?property`);
}

/**
 * @param {Selection} selection
 * @param {Term[]} path
 * @param {number} limit
 */
export function valuesQuery(selection, path, limit) {
  return withPrefixes((write) => `SELECT ?value ${countOfItems(selection, path)} ${
    where(write, selection, [`?item ${path.map(write).join("/")} ?value .`])}
GROUP BY ?value ORDER BY DESC(?count) LIMIT ${limit}`);
}

/** @param {Term} type */
export function propertiesQuery(type) {
  return withPrefixes((write) => `SELECT ?property (COUNT(*) AS ?count)
WHERE { ?item a ${write(type)} ; ?property ?value }
GROUP BY ?property ORDER BY DESC(?count) LIMIT ${MAX_PROPERTIES}`);
}

/**
 * Counts, in a sample of a property's values, the literal properties of those that are blank.
 * @param {Term | undefined} type
 * @param {Term} property
 */
export function carriersQuery(type, property) {
  return withPrefixes((write) => `SELECT ?carrier (COUNT(*) AS ?count) WHERE {
  { SELECT ?node { ?item ${type ? `a ${write(type)} ; ` : ""}${write(property)} ?node } LIMIT ${SAMPLE_SIZE} }
  ?node ?carrier ?literal FILTER (isBlank(?node) && isLiteral(?literal))
} GROUP BY ?carrier`);
}
