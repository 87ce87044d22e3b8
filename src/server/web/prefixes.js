// Short names for IRIs: the customary prefixes, and made-up ones for the other namespaces of the data.
import {iri, writeTerm, XSD} from "./terms.js";

/** @type {Map<string, string>} from prefix to namespace */
export const prefixes = new Map(Object.entries({
  rdf: "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
  rdfs: "http://www.w3.org/2000/01/rdf-schema#",
  xsd: XSD,
  owl: "http://www.w3.org/2002/07/owl#",
  skos: "http://www.w3.org/2004/02/skos/core#",
  dc: "http://purl.org/dc/elements/1.1/",
  dcterms: "http://purl.org/dc/terms/",
  foaf: "http://xmlns.com/foaf/0.1/",
  schema: "http://schema.org/",
  geo: "http://www.w3.org/2003/01/geo/wgs84_pos#",
  prov: "http://www.w3.org/ns/prov#",
  void: "http://rdfs.org/ns/void#",
}));

const prefixOf = new Map(Array.from(prefixes, ([prefix, namespace]) => [namespace, prefix]));
const MAX_PREFIX_LENGTH = 10;
const VAGUE_WORDS = new Set("http https www com org net ns owl rdf core terms ontology vocab".split(" "));

/** @param {string} value */
function split(value) {
  const start = Math.max(...["#", "/", ":"].map((separator) => value.lastIndexOf(separator))) + 1;
  return {namespace: value.slice(0, start), local: value.slice(start)};
}

/** @param {string} value */
export function localName(value) {
  return split(value).local || value;
}

/**
 * Gives the namespace of a class or predicate a prefix, made from the last telling word in it.
 * @param {string} value
 */
export function learnNamespace(value) {
  const {namespace} = split(value);
  if (prefixOf.has(namespace) || writeTerm(iri(namespace)) !== `<${namespace}>`) {
    return;
  }
  const words = (namespace.toLowerCase().match(/[a-z]{2,}/g) || []).filter((word) => !VAGUE_WORDS.has(word));
  const stem = (words.pop() || "ns").slice(0, MAX_PREFIX_LENGTH);
  let prefix = stem;
  for (let attempt = 2; prefixes.has(prefix); attempt++) {
    prefix = stem + attempt;
  }
  prefixes.set(prefix, namespace);
  prefixOf.set(namespace, prefix);
}

/**
 * @param {string} value
 * @param {Map<string, string>} [declared] prefixes that come before ours
 * @returns {{prefix: string, namespace: string, name: string} | undefined} a name that is valid in SPARQL
 */
export function prefixedName(value, declared = new Map()) {
  const {namespace, local} = split(value);
  const own = Array.from(declared).find((entry) => entry[1] === namespace);
  const prefix = own ? own[0] : prefixOf.get(namespace);
  const isTaken = !own && prefix !== undefined && declared.has(prefix);
  if (prefix === undefined || isTaken || !/^\w[\w-]*$/.test(local)) {
    return undefined;
  }
  return {prefix, namespace, name: `${prefix}:${local}`};
}

/** @param {string} value */
export function shortName(value) {
  const prefixed = prefixedName(value);
  return prefixed ? prefixed.name : value;
}

/**
 * Builds a query with the PREFIX lines that it turns out to need.
 * @param {(write: (term: import("./terms.js").Term) => string) => string} body
 */
export function withPrefixes(body) {
  /** @type {Set<string>} */
  const lines = new Set();
  /** @param {string} value */
  function name(value) {
    const prefixed = prefixedName(value);
    if (!prefixed) {
      return writeTerm(iri(value));
    }
    lines.add(`PREFIX ${prefixed.prefix}: <${prefixed.namespace}>\n`);
    return prefixed.name;
  }
  const text = body((term) => writeTerm(term, name));
  return Array.from(lines).join("") + text;
}

/**
 * The prefixes that a query's text declares.
 * @param {string} text
 */
export function declaredPrefixes(text) {
  return new Map(Array.from(text.matchAll(/\bPREFIX\s+([^\s:]*):\s*<([^>]*)>/gi), (match) => [match[1], match[2]]));
}
