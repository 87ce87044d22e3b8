// One resource, with its links out and in.
import {byId, html, refill} from "./dom.js";
import {factsByResource, labelFact, labelProperties, languageRank} from "./labels.js";
import {shortName, withPrefixes} from "./prefixes.js";
import {go} from "./route.js";
import {selectionLink} from "./selection.js";
import {loadVocabulary, select, selectCounts} from "./site.js";
import {termText, termView, webLink} from "./term_view.js";
import {isNameable, parseTerm} from "./terms.js";
import {number, shorten, sparqlBehind} from "./widgets.js";

/** @typedef {import("./terms.js").Term} Term */
/** @typedef {(resource: string, property: string) => string} Direction the pattern of a link to or from ?other */

const FIRST_VALUES = 12;
const MORE_VALUES = 100;
const MAX_PROPERTIES = 100;
const TITLE_LENGTH = 200;

/** @type {Direction} */
const OUT = (resource, property) => `${resource} ${property} ?other`;
/** @type {Direction} */
const IN = (resource, property) => `?other ${property} ${resource}`;

/** How many values the user has asked for, by pattern. @type {Map<string, number>} */
const limits = new Map();

/**
 * A resource that no query can name is bound to ?resource by a parameter of the request.
 * @param {Term} resource
 * @param {(term: Term) => string} write
 */
function nameOf(resource, write) {
  return isNameable(resource) ? write(resource) : "?resource";
}

/**
 * @param {Term} resource
 * @returns {Record<string, string>}
 */
function bindingOf(resource) {
  const text = resource.kind === "iri" ? `<${resource.value}>` : `_:${resource.value}`;
  return isNameable(resource) ? {} : {$resource: text};
}

/**
 * @param {Term} resource
 * @param {Direction} direction
 */
function propertiesQuery(resource, direction) {
  return withPrefixes((write) => `SELECT ?property (COUNT(*) AS ?count)
WHERE { ${direction(nameOf(resource, write), "?property")} }
GROUP BY ?property ORDER BY DESC(?count) LIMIT ${MAX_PROPERTIES}`);
}

/**
 * @param {Term} resource
 * @param {Direction} direction
 * @param {Term} property
 * @param {number} limit
 */
function valuesQuery(resource, direction, property, limit) {
  return withPrefixes((write) => `SELECT ?other ?labelProperty ?label WHERE {
  { SELECT ?other { ${direction(nameOf(resource, write), write(property))} } LIMIT ${limit} }
  OPTIONAL {
    VALUES ?labelProperty { ${labelProperties().map(write).join(" ")} }
    ?other ?labelProperty ?label
  }
}`);
}

/**
 * @param {Term} resource
 * @param {Direction} direction
 * @param {AbortSignal} signal
 */
async function fetchLinks(resource, direction, signal) {
  const properties = await selectCounts(propertiesQuery(resource, direction), signal, bindingOf(resource));
  const links = await Promise.all(properties.filter(({term}) => isNameable(term)).map(async ({term, count}) => {
    const key = direction(resource.value, term.value);
    const query = valuesQuery(resource, direction, term, limits.get(key) || FIRST_VALUES);
    const values = factsByResource(await select(query, signal, bindingOf(resource)));
    values.sort((a, b) => languageRank(a.resource) - languageRank(b.resource));
    return {property: term, count, key, query, values};
  }));
  return links.sort((a, b) => a.count - b.count || a.property.value.localeCompare(b.property.value));
}

/**
 * @param {string} title
 * @param {Awaited<ReturnType<typeof fetchLinks>>} links
 * @param {() => void} refresh
 * @param {Term} [target] of links in, whose sources can then be browsed
 */
function linksView(title, links, refresh, target) {
  const rows = links.map(({property, count, key, values}) => html("div", {},
    html("dt", {class: "term", title: property.value}, shortName(property.value)),
    html("dd", {},
      html("ul", {}, ...values.map(({resource, facts}) => {
        const label = labelFact(facts);
        return html("li", {}, termView(resource, label && label.value.value));
      })),
      count > values.length && html("button", {"class": "plain more", "data-key": key, "onclick": () => {
        limits.set(key, values.length + MORE_VALUES);
        refresh();
      }}, `Show more of ${number(count)}`),
      count > 1 && target && target.kind === "iri" && html("button", {class: "plain more", onclick: () =>
        go(selectionLink({filters: [{path: [property], value: target}]}))}, "Browse these"))));
  return html("section", {class: "card links"}, html("h2", {}, title),
    rows.length ? html("dl", {}, ...rows) : html("p", {class: "muted"}, "None."));
}

/** @type {import("./main.js").View} */
export async function showResource(fields, signal, refresh) {
  const resource = parseTerm(fields.get("term") || "");
  if (!resource || resource.kind === "literal") {
    throw new Error("This link names no resource.");
  }
  await loadVocabulary();
  const [outgoing, incoming] = await Promise.all([OUT, IN].map((direction) => fetchLinks(resource, direction, signal)));
  const label = labelFact(outgoing.flatMap(({property, values}) =>
    values.map((entry) => ({property, value: entry.resource}))));
  refill(byId("resource"),
    html("h1", {class: "term", tabindex: -1}, shorten(label ? label.value.value : termText(resource), TITLE_LENGTH)),
    html("p", {class: "identity"},
      html("span", {class: "term address"}, resource.kind === "iri" ? resource.value : "a blank node"),
      webLink(resource)),
    html("div", {class: "halves"},
      linksView("Links out", outgoing, refresh), linksView("Links in", incoming, refresh, resource)),
    sparqlBehind([
      {title: "Properties out", text: propertiesQuery(resource, OUT)},
      {title: "Properties in", text: propertiesQuery(resource, IN)},
      ...[...outgoing, ...incoming].map(({property, query}) => ({title: shortName(property.value), text: query})),
    ]));
}
