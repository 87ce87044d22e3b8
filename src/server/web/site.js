// What the page knows about the server and its data as a whole.
import {fetchTable, getJson} from "./client.js";
import {learnNamespace} from "./prefixes.js";
import {isNameable} from "./terms.js";

/** @typedef {import("./terms.js").Term} Term */
/** @typedef {{term: Term, count: number}} Counted */

export const MAX_NAMES = 2000;
export const CLASSES_QUERY = `SELECT ?class (COUNT(*) AS ?count)
WHERE { ?item a ?class }
GROUP BY ?class ORDER BY DESC(?count) LIMIT ${MAX_NAMES}`;
const PREDICATES_QUERY = `SELECT ?property (COUNT(*) AS ?count)
WHERE { ?item ?property ?value }
GROUP BY ?property ORDER BY DESC(?count) LIMIT ${MAX_NAMES}`;

export const site = {
  settings: {name: "", version: "", writable: false, token: false, union_graph: false},
  info: {triples: 0, terms: 0, graphs: 0, blocks: 0, bytes: 0, text_index: false},
  /** Browsing covers all graphs, since a dump may keep everything in named ones. */
  browsesUnion: false,
  /** @type {Counted[]} the largest first */
  classes: [],
  /** @type {Counted[]} the most used first */
  predicates: [],
};

/**
 * Runs a query over what is browsed. Only an OPTIONAL variable can be missing from a row.
 * @param {string} query
 * @param {AbortSignal} [signal]
 * @param {Record<string, string>} [fields]
 */
export async function select(query, signal, fields = {}) {
  const table = await fetchTable(query, {fields: {...fields, "union-graph": String(site.browsesUnion)}, signal});
  return /** @type {Term[][]} */ (table.rows);
}

/**
 * For a query whose columns are a term and its count.
 * @param {string} query
 * @param {AbortSignal} [signal]
 * @param {Record<string, string>} [fields]
 * @returns {Promise<Counted[]>}
 */
export async function selectCounts(query, signal, fields) {
  return (await select(query, signal, fields))
    .map(([term, count]) => ({term, count: Number(count.value)}))
    .sort((a, b) => b.count - a.count || a.term.value.localeCompare(b.term.value));
}

export async function loadSettings() {
  const [settings, info] = await Promise.all([getJson("settings"), getJson("info")]);
  Object.assign(site, {settings, info, browsesUnion: info.graphs > 0});
}

/** @param {string} query */
async function selectNames(query) {
  return (await selectCounts(query)).filter(({term}) => term.kind === "iri" && isNameable(term));
}

/** @type {Promise<void> | undefined} */
let vocabulary;

async function readVocabulary() {
  const [classes, predicates] = await Promise.all([selectNames(CLASSES_QUERY), selectNames(PREDICATES_QUERY)]);
  [...classes, ...predicates].forEach(({term}) => learnNamespace(term.value));
  Object.assign(site, {classes, predicates});
}

/** Fills in `site.classes` and `site.predicates`, unless that is done. */
export function loadVocabulary() {
  vocabulary = vocabulary || readVocabulary().catch((error) => {
    vocabulary = undefined;
    throw error;
  });
  return vocabulary;
}

/** Call after changing the data. */
export async function reloadSite() {
  vocabulary = undefined;
  await loadSettings();
  await loadVocabulary();
}
