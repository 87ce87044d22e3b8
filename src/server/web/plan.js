// How a query ran: the pages that it read with and without the index, its operators, and the blocks that it kept.
import {explain} from "./client.js";
import {html, messageOf, svg} from "./dom.js";
import {shortName} from "./prefixes.js";
import {bar, counted, duration, number} from "./widgets.js";

/**
 * @typedef {object} PlanNode
 * @property {string} operator
 * @property {string} [detail]
 * @property {string} [order]
 * @property {number} [estimated_rows]
 * @property {number} [rows]
 * @property {number} [page_reads]
 * @property {number} [ms]
 * @property {number} [blocks_kept]
 * @property {number} [blocks_total]
 * @property {number[]} [blocks]
 * @property {PlanNode[]} [children]
 */
/**
 * @typedef {object} Run
 * @property {number} rows
 * @property {number} ms
 * @property {number} page_reads
 * @property {number} quads_read
 * @property {{strategy: string, plan: PlanNode}} explanation
 */

const LISTED_BLOCKS = 40;
const STRIP_MARKS = 200;

/**
 * A strip of all blocks, with a mark for each that was kept.
 * @param {PlanNode} node
 */
function blocksView({blocks = [], blocks_kept: kept = 0, blocks_total: total}) {
  if (!total) {
    return false;
  }
  const width = Math.max(1, total / STRIP_MARKS);
  const marks = kept === total ? [`M0 0h${total}v1H0z`] : blocks.map((block) => `M${block} 0h${width}v1H${block}z`);
  const listed = blocks.slice(0, LISTED_BLOCKS).join(", ") + (kept > LISTED_BLOCKS ? ", …" : "");
  return html("div", {class: "blocks"},
    svg("svg", {"viewBox": `0 0 ${total} 1`, "preserveAspectRatio": "none", "aria-hidden": "true"},
      svg("path", {d: marks.join("")})),
    html("span", {}, `keeps ${number(kept)} of ${counted(total, "block")}`, kept > 0 && kept < total && `: ${listed}`));
}

/** @param {string} text */
function withShortNames(text) {
  return text.replace(/<([^\s<>]+)>/g, (whole, value) => (shortName(value) === value ? whole : shortName(value)));
}

/** @param {PlanNode} node */
function operatorView(node) {
  const {operator, detail = "", order, estimated_rows: estimate, rows, page_reads: pages, ms} = node;
  const facts = [
    rows !== undefined && counted(rows, "row"),
    estimate !== undefined && `${number(Math.round(estimate))} expected`,
    pages !== undefined && counted(pages, "page"),
    ms !== undefined && duration(ms),
  ];
  return html("div", {class: "operator"},
    html("strong", {}, operator), order && html("span", {class: "tag"}, order),
    html("code", {class: "term"}, withShortNames(detail)),
    html("span", {class: "muted facts"}, facts.filter(Boolean).join(" · ")),
    blocksView(node));
}

/**
 * An operator's only input stands right below it, so that a long pipeline does not drift to the right.
 * @param {PlanNode} node
 * @returns {HTMLElement[]}
 */
function treeView(node) {
  const inputs = (node.children || []).map(treeView);
  const branches = () => [html("ul", {}, ...inputs.map((input) => html("li", {}, ...input)))];
  return [operatorView(node), ...(inputs.length > 1 ? branches() : inputs.flat())];
}

/**
 * @param {Run} indexed
 * @param {Run} plain
 */
function comparison(indexed, plain) {
  /** @type {[string, (run: Run) => number, (value: number) => string][]} */
  const measures = [
    ["Pages read", (run) => run.page_reads, number],
    ["Quads decoded", (run) => run.quads_read, number],
    ["Time of one run", (run) => run.ms, duration],
  ];
  return html("div", {class: "comparison"}, ...measures.map(([title, measure, format]) => {
    const most = Math.max(measure(indexed), measure(plain));
    /** @type {(label: string, run: Run) => HTMLElement} */
    const line = (label, run) => html("p", {class: run === plain && "without"},
      html("span", {}, label), html("strong", {}, format(measure(run))), bar(measure(run), most));
    return html("section", {class: "card"}, html("h3", {}, title),
      line("with the index", indexed), line("without", plain));
  }));
}

/**
 * Runs the query twice. The run without the index may fail alone, by taking too long.
 * @param {string} query
 * @param {import("./client.js").Options} options
 */
export async function planView(query, options) {
  /** @type {Run} */
  const indexed = await explain(query, options);
  const compared = await explain(query, {...options, fields: {...options.fields, strategy: "none"}}).then(
    (plain) => comparison(indexed, plain),
    (error) => html("p", {class: "notice card"},
      `With the index: ${counted(indexed.page_reads, "page")} read. Without: ${messageOf(error)}`));
  return [
    html("div", {class: "heading"}, html("h2", {role: "status"}, "Plan"),
      html("span", {class: "muted"}, `${counted(indexed.rows, "row")} · strategy ${indexed.explanation.strategy}`)),
    compared,
    html("div", {class: "plan card"},
      html("p", {class: "muted"}, "Rows flow from the bottom to the top."), ...treeView(indexed.explanation.plan)),
  ];
}
