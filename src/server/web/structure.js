// The structure view: a picture drawn from the block graph, and the details of one group.
import {getJson} from "./client.js";
import {diagram} from "./diagram.js";
import {byId, fill, html, refill} from "./dom.js";
import {localName, shortName} from "./prefixes.js";
import {go} from "./route.js";
import {selectionLink} from "./selection.js";
import {loadVocabulary} from "./site.js";
import {iri} from "./terms.js";
import {counted, number} from "./widgets.js";

/** @typedef {import("./diagram.js").Group} Group */
/** @typedef {import("./diagram.js").Edge} Edge */
/** @typedef {{triples: number, blocks: number, nodes: Group[], edges: Edge[], omitted_edges: number}} Structure */

/**
 * @param {Edge[]} edges
 * @param {Group[]} groups
 */
function edgeTable(edges, groups) {
  return html("div", {class: "scroller"}, html("table", {},
    html("thead", {}, html("tr", {},
      ...["From", "Predicate", "To", "Triples", "Largest blocks"].map((name) => html("th", {scope: "col"}, name)))),
    html("tbody", {}, ...edges.map(({from, to, predicate, label, triples, blocks}) => html("tr", {},
      ...[groups[from].label, shortName(predicate || label), groups[to].label, number(triples), blocks.join(", ")]
        .map((text) => html("td", {class: "term"}, text)))))));
}

/**
 * @param {Group} group
 * @param {Structure} structure
 */
function groupDetails(group, {nodes, edges}) {
  return [
    html("div", {class: "heading"},
      html("h2", {class: "term"}, group.label), html("span", {class: "muted"}, counted(group.terms, "resource")),
      ...group.classes.map((name) => html("button", {onclick: () => go(selectionLink({type: iri(name)}))},
        `Browse ${localName(name)}`))),
    edgeTable(edges.filter(({from, to}) => from === group.id || to === group.id), nodes),
  ];
}

/** @type {import("./main.js").View} */
export async function showStructure(_, signal) {
  /** @type {[Structure, void]} */
  const [structure] = await Promise.all([getJson("structure", signal), loadVocabulary()]);
  const {triples, blocks, nodes, edges, omitted_edges: omitted} = structure;
  const heading = html("div", {class: "heading"}, html("h1", {tabindex: -1}, "Structure"),
    html("span", {class: "muted"}, `${counted(triples, "triple")} in ${counted(blocks, "block")} of the index`,
      omitted > 0 && `; ${counted(omitted, "smaller link")} left out`));
  if (nodes.every(({kind}) => kind === "literal")) {
    refill(byId("structure"), heading, html("p", {class: "notice card"}, "There is nothing to draw yet."));
    return;
  }
  const details = html("section", {"class": "card group", "aria-live": "polite"},
    html("div", {class: "heading"},
      html("h2", {}, "All links"), html("span", {class: "muted"}, "Pick a box to see its own.")),
    edgeTable(edges, nodes));
  const picture = diagram(nodes, edges, (group) => fill(details, ...groupDetails(group, structure)));
  refill(byId("structure"), heading, html("div", {class: "card scroller diagram"}, picture), details);
}
