// RDF terms, read from the N-Triples and TSV that the server sends, and written back into queries.

/**
 * @typedef {object} Term
 * @property {"iri" | "blank" | "literal"} kind
 * @property {string} value
 * @property {string} [datatype]
 * @property {string} [language]
 */

export const XSD = "http://www.w3.org/2001/XMLSchema#";
export const RDF_TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";

/** @type {Record<string, string>} */
const ESCAPES = {t: "\t", b: "\b", n: "\n", r: "\r", f: "\f"};

/** @type {[RegExp, string][]} */
const BARE_LITERALS = [
  [/^[+-]?\d+$/, "integer"],
  [/^[+-]?\d*\.\d+$/, "decimal"],
  [/^[+-]?(\d+\.?\d*|\.\d+)e[+-]?\d+$/i, "double"],
  [/^(true|false)$/, "boolean"],
];

/** @param {string} text */
function unescapeText(text) {
  return text.replace(/\\(u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)/g, (_, code) =>
    (code.length > 1 ? String.fromCodePoint(parseInt(code.slice(1), 16)) : ESCAPES[code] || code));
}

/**
 * @param {string} text
 * @returns {Term}
 */
function parseQuoted(text) {
  const end = text.lastIndexOf('"');
  const value = unescapeText(text.slice(1, end));
  const suffix = text.slice(end + 1);
  if (/^@[a-zA-Z\d-]+$/.test(suffix)) {
    return {kind: "literal", value, language: suffix.slice(1)};
  }
  const datatype = suffix.startsWith("^^<") ? unescapeText(suffix.slice("^^<".length, -1)) : undefined;
  return {kind: "literal", value, datatype};
}

/**
 * @param {string} text
 * @returns {Term | undefined} nothing for an unbound value
 */
export function parseTerm(text) {
  if (text.startsWith("<")) {
    return iri(unescapeText(text.slice(1, -1)));
  }
  if (text.startsWith("_:")) {
    return {kind: "blank", value: text.slice("_:".length)};
  }
  if (text.startsWith('"')) {
    return parseQuoted(text);
  }
  const bare = BARE_LITERALS.find(([pattern]) => pattern.test(text));
  return bare && {kind: "literal", value: text, datatype: XSD + bare[1]};
}

/**
 * @param {string} value
 * @returns {Term}
 */
export function iri(value) {
  return {kind: "iri", value};
}

/** @param {string} character */
function isForbiddenInIri(character) {
  return character <= " " || "<>\"{}|^`\\".includes(character);
}

/** @param {string} value */
function writeIri(value) {
  /** @type {(character: string) => string} */
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const characters = Array.from(value, (character) => (isForbiddenInIri(character) ? escaped(character) : character));
  return `<${characters.join("")}>`;
}

/**
 * As parseTerm() reads it. No value can break out of its quotes or brackets.
 * @param {Term} term
 * @param {(value: string) => string} name writes an IRI
 */
export function writeTerm(term, name = writeIri) {
  if (term.kind !== "literal") {
    return term.kind === "iri" ? name(term.value) : `_:${term.value.replace(/[^\p{L}\p{N}_.-]/gu, "")}`;
  }
  const quoted = JSON.stringify(term.value);
  if (term.language) {
    return `${quoted}@${term.language}`;
  }
  return term.datatype ? `${quoted}^^${name(term.datatype)}` : quoted;
}

/**
 * Whether a query can name the term. It cannot name a stored blank node, or an IRI that breaks SPARQL's grammar.
 * @param {Term} term
 */
export function isNameable(term) {
  const name = term.kind === "iri" ? term.value : term.datatype || "";
  return term.kind !== "blank" && !Array.from(name).some(isForbiddenInIri);
}

/** @param {Term} term */
export function isWebAddress(term) {
  return term.kind === "iri" && /^https?:\/\//i.test(term.value);
}
