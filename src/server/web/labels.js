// Finds the literal by which people know a resource.
import {localName, withPrefixes} from "./prefixes.js";
import {select, site} from "./site.js";
import {isNameable, writeTerm} from "./terms.js";

/** @typedef {import("./terms.js").Term} Term */
/** @typedef {{property: Term, value: Term}} Fact */

const LABEL_NAMES = ["preflabel", "label", "title", "name", "caption", "value"];
const MAX_LABEL_PROPERTIES = 12;

/**
 * From 0 for the best kind of label; -1 for a property that gives none.
 * @param {Term} property
 */
export function labelRank(property) {
  return LABEL_NAMES.indexOf(localName(property.value).toLowerCase());
}

/**
 * Lower for a language that the reader is more likely to know.
 * @param {Term} literal
 */
export function languageRank(literal) {
  const wanted = [navigator.language.split("-")[0], "", "en"];
  const rank = wanted.indexOf((literal.language || "").split("-")[0].toLowerCase());
  return rank < 0 ? wanted.length : rank;
}

/**
 * @param {Fact[]} facts about one resource
 * @returns {Fact | undefined}
 */
export function labelFact(facts) {
  return facts
    .filter(({property, value}) => value.kind === "literal" && value.value.trim() && labelRank(property) >= 0)
    .sort((a, b) => languageRank(a.value) - languageRank(b.value) || labelRank(a.property) - labelRank(b.property))[0];
}

/**
 * Groups rows of a resource, a property and a value by the resource, keeping their order.
 * @param {Term[][]} rows
 */
export function factsByResource(rows) {
  /** @type {Map<string, {resource: Term, facts: Fact[]}>} */
  const groups = new Map();
  for (const [resource, property, value] of rows) {
    const key = writeTerm(resource);
    const group = groups.get(key) || {resource, facts: []};
    groups.set(key, group);
    if (property) {
      group.facts.push({property, value});
    }
  }
  return Array.from(groups.values());
}

/** The data's own properties that give labels. */
export function labelProperties() {
  return site.predicates.map(({term}) => term).filter((term) => labelRank(term) >= 0).slice(0, MAX_LABEL_PROPERTIES);
}

/**
 * @param {Term[]} terms
 * @param {AbortSignal} signal
 * @returns {Promise<Map<string, string>>} labels by IRI
 */
export async function fetchLabels(terms, signal) {
  const resources = terms.filter((term) => term.kind === "iri" && isNameable(term));
  const properties = labelProperties();
  const rows = resources.length === 0 || properties.length === 0 ? [] : await select(withPrefixes((write) =>
    `SELECT ?resource ?property ?label WHERE {
  VALUES ?resource { ${resources.map(write).join(" ")} }
  VALUES ?property { ${properties.map(write).join(" ")} }
  ?resource ?property ?label
}`), signal);
  return new Map(factsByResource(rows).flatMap(({resource, facts}) => {
    const label = labelFact(facts);
    return label ? [[resource.value, label.value.value]] : [];
  }));
}
