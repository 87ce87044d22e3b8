// The answer to a query as a paged table, with links that download all of it.
import {html, refill} from "./dom.js";
import {termView} from "./term_view.js";
import {counted, duration, number, pager} from "./widgets.js";

const ROWS_PER_PAGE = 50;
const TABLE_FORMATS = [["CSV", "csv", "csv"], ["TSV", "tsv", "tsv"], ["JSON", "json", "json"], ["XML", "xml", "xml"]];
const GRAPH_FORMATS = [["Turtle", "turtle", "ttl"], ["N-Triples", "ntriples", "nt"], ["RDF/XML", "rdfxml", "rdf"]];

/**
 * @param {Record<string, string>} fields of the request that gave the answer
 * @param {boolean} isGraph
 */
function downloads(fields, isGraph) {
  return html("p", {class: "downloads"}, html("span", {class: "muted"}, "Download"),
    ...(isGraph ? GRAPH_FORMATS : TABLE_FORMATS).map(([label, format, extension]) =>
      html("a", {href: `sparql?${new URLSearchParams({...fields, format})}`, download: `answer.${extension}`}, label)));
}

/** @param {import("./client.js").Table} table */
function pagedTable({columns, rows}) {
  const container = html("div");
  /** @param {number} page */
  function turn(page) {
    const first = page * ROWS_PER_PAGE;
    const body = rows.slice(first, first + ROWS_PER_PAGE).map((row, index) => html("tr", {},
      html("th", {scope: "row"}, number(first + index + 1)),
      ...columns.map((_, column) => row[column]).map((term) => html("td", {}, term && termView(term)))));
    refill(container,
      html("div", {"class": "card scroller", "tabindex": -1, "role": "region", "aria-label": "Rows"}, html("table", {},
        html("thead", {}, html("tr", {}, ...["#", ...columns].map((name) => html("th", {scope: "col"}, name)))),
        html("tbody", {}, ...body))),
      pager(page, Math.ceil(rows.length / ROWS_PER_PAGE), turn));
  }
  turn(0);
  return container;
}

/**
 * @param {string} summary
 * @param {number} ms
 * @param {import("./dom.js").Child} [extra]
 */
export function answerHeading(summary, ms, extra) {
  return html("div", {class: "heading"},
    html("h2", {role: "status"}, summary), html("span", {class: "muted"}, duration(ms)), extra);
}

/**
 * @param {import("./client.js").Table} table
 * @param {Record<string, string>} fields
 * @param {boolean} isGraph
 * @param {number} ms
 */
export function resultsView(table, fields, isGraph, ms) {
  const size = counted(table.rows.length, isGraph ? "triple" : "row");
  return [
    answerHeading(table.complete ? size : `The first ${size}; a download has them all`, ms, downloads(fields, isGraph)),
    pagedTable(table),
  ];
}
