// Completes variables, keywords, prefixes, and the classes and predicates of the data.
import {declaredPrefixes, localName, prefixedName, prefixes} from "./prefixes.js";
import {site} from "./site.js";

/** @typedef {import("codemirror").Editor} Editor */
/** @typedef {{text: string, declaration?: string}} Candidate */

const MAX_CANDIDATES = 60;
const KEYWORDS = `SELECT CONSTRUCT DESCRIBE ASK WHERE PREFIX BASE DISTINCT REDUCED FROM NAMED OPTIONAL UNION MINUS GRAPH
  FILTER BIND VALUES EXISTS NOT GROUP ORDER BY HAVING LIMIT OFFSET ASC DESC INSERT DELETE DATA WITH USING CLEAR DROP
  CREATE COUNT SUM MIN MAX AVG SAMPLE GROUP_CONCAT BOUND COALESCE STR LANG LANGMATCHES DATATYPE REGEX REPLACE CONTAINS
  STRSTARTS STRENDS STRLEN SUBSTR CONCAT LCASE UCASE YEAR MONTH DAY isIRI isBlank isLiteral isNumeric`.split(/\s+/);

/**
 * @param {string} word
 * @param {string} text of the whole query
 * @param {boolean} wantsClass
 * @returns {Candidate[]}
 */
function names(word, text, wantsClass) {
  const declared = declaredPrefixes(text);
  const terms = wantsClass ? site.classes : [...site.predicates, ...site.classes];
  return terms.flatMap(({term}) => {
    const prefixed = word.startsWith("<") ? undefined : prefixedName(term.value, declared);
    const name = prefixed ? prefixed.name : `<${term.value}>`;
    if (![name, localName(term.value)].some((candidate) => candidate.toLowerCase().startsWith(word.toLowerCase()))) {
      return [];
    }
    const isNew = prefixed && !declared.has(prefixed.prefix);
    return [{text: name, declaration: isNew ? `PREFIX ${prefixed.prefix}: <${prefixed.namespace}>\n` : undefined}];
  });
}

/**
 * @param {string} word
 * @param {string} before the line up to the word
 * @param {string} text of the whole query
 * @returns {Candidate[]}
 */
function candidates(word, before, text) {
  /** @type {(list: Iterable<string>) => Candidate[]} */
  const matching = (list) => Array.from(list)
    .filter((entry) => entry !== word && entry.toLowerCase().startsWith(word.toLowerCase()))
    .map((entry) => ({text: entry}));
  if (/^[?$]/.test(word)) {
    return matching(new Set(text.match(/[?$]\w+/g)));
  }
  if (/\bPREFIX\s+$/i.test(before)) {
    return matching(Array.from(prefixes, ([prefix, namespace]) => `${prefix}: <${namespace}>`));
  }
  const wantsClass = /(^|\s)(a|rdf:type)\s+$/.test(before);
  return [...names(word, text, wantsClass), ...(wantsClass ? [] : matching(KEYWORDS))];
}

/**
 * Picking a name also declares its prefix.
 * @param {Editor} editor
 * @returns {import("codemirror").Hints}
 */
export function complete(editor) {
  const to = editor.getCursor();
  const line = editor.getLine(to.line).slice(0, to.ch);
  const [word] = line.match(/(<[^\s<>]*|[?$]?[\w:-]*)$/) || [""];
  const from = {line: to.line, ch: to.ch - word.length};
  const found = candidates(word, line.slice(0, from.ch), editor.getValue()).slice(0, MAX_CANDIDATES);
  const list = found.map(({text, declaration}) => ({text, hint: () => {
    editor.replaceRange(text, from, editor.getCursor(), "complete");
    editor.replaceRange(declaration || "", {line: 0, ch: 0}, undefined, "complete");
  }}));
  return {list, from, to};
}
