// Talks to the server. URLs are relative, so the page also works under a proxy's path.
import {parseTerm} from "./terms.js";

/** @typedef {import("./terms.js").Term} Term */
/** @typedef {{columns: string[], rows: (Term | undefined)[][], complete: boolean}} Table */
/** @typedef {{fields?: Record<string, string>, signal?: AbortSignal, token?: string}} Options */

export const MAX_ROWS = 10000;
const MAX_CHARACTERS = 50e6;
const TSV = "text/tab-separated-values";

/**
 * Throws the server's message if it refuses.
 * @param {string} path
 * @param {RequestInit} [init]
 */
async function request(path, init) {
  const response = await fetch(path, init).catch((error) => {
    throw error instanceof TypeError ? new Error("The server cannot be reached.") : error;
  });
  if (!response.ok) {
    throw new Error((await response.text()).trimEnd());
  }
  return response;
}

/**
 * @param {string} path
 * @param {Record<string, string>} operation
 * @param {string} accept
 * @param {Options} options
 */
function post(path, operation, accept, {fields, signal, token}) {
  const headers = {Accept: accept, ...(token ? {Authorization: `Bearer ${token}`} : {})};
  return request(path, {method: "POST", body: new URLSearchParams({...fields, ...operation}), headers, signal});
}

/**
 * @param {string} name
 * @param {AbortSignal} [signal]
 */
export async function getJson(name, signal) {
  return (await request(`api/${name}`, {signal})).json();
}

/**
 * Reads until there are more than `limit` lines. Hanging up then makes the server cancel the rest.
 * @param {Response} response
 * @param {number} limit
 */
async function readLines(response, limit) {
  const reader = /** @type {ReadableStream} */ (response.body).pipeThrough(new TextDecoderStream()).getReader();
  /** @type {string[]} */
  const lines = [];
  let rest = "";
  for (let size = 0; lines.length <= limit && size < MAX_CHARACTERS;) {
    const part = await reader.read().catch((error) => {
      throw error instanceof TypeError ? new Error("The answer broke off; the server's log says why.") : error;
    });
    if (part.done) {
      return {lines, complete: true};
    }
    size += part.value.length;
    const found = (rest + part.value).split("\n");
    rest = found.pop() || "";
    found.forEach((line) => lines.push(line));
  }
  await reader.cancel();
  return {lines: lines.slice(0, limit), complete: false};
}

/** @param {string} line */
function splitTriple(line) {
  const [subject, predicate] = line.split(" ", 2);
  return [subject, predicate, line.slice(subject.length + predicate.length + 2, line.lastIndexOf(".")).trimEnd()];
}

/**
 * Runs a SELECT, CONSTRUCT or DESCRIBE, and keeps its first MAX_ROWS rows.
 * @param {string} query
 * @param {Options} options
 * @returns {Promise<Table>}
 */
export async function fetchTable(query, options) {
  const response = await post("sparql", {query}, `${TSV}, application/n-triples`, options);
  if (!(response.headers.get("Content-Type") || "").startsWith(TSV)) {
    const {lines, complete} = await readLines(response, MAX_ROWS);
    const rows = lines.map((line) => splitTriple(line).map(parseTerm));
    return {columns: ["subject", "predicate", "object"], rows, complete};
  }
  const {lines: [head, ...lines], complete} = await readLines(response, MAX_ROWS + 1);
  const columns = head ? head.split("\t").map((name) => name.slice("?".length)) : [];
  return {columns, rows: lines.map((line) => line.split("\t").map(parseTerm)), complete};
}

/**
 * @param {string} query
 * @param {Options} options
 * @returns {Promise<boolean>}
 */
export async function ask(query, options) {
  return (await (await post("sparql", {query}, "application/sparql-results+json", options)).json()).boolean;
}

/**
 * @param {string} text
 * @param {Options} options
 */
export async function update(text, options) {
  await post("sparql", {update: text}, "*/*", options);
}

/**
 * @param {string} query
 * @param {Options} options
 */
export async function explain(query, options) {
  return (await post("api/explain", {query}, "application/json", options)).json();
}
