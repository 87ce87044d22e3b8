// Draws groups of resources as boxes and the predicates between them as arrows. Literals would link to everything,
// so they are listed inside the box of their subject.
import {svg} from "./dom.js";
import {layOut} from "./layout.js";
import {counted, shorten} from "./widgets.js";

/** @typedef {import("./layout.js").Box} Box */
/** @typedef {{id: number, kind: string, label: string, classes: string[], terms: number, blocks: number[]}} Group */
/** @typedef {{from: number, to: number, predicate: string, label: string, triples: number, blocks: number[]}} Edge */
/** @typedef {{from: number, to: number, labels: string[], triples: number}} Arrow from and to are places in `boxes` */

const LABEL_LENGTH = 26;
const LISTED_LITERALS = 3;
const CHARACTER_WIDTH = 7.6;
const PADDING = 12;
const LINE_HEIGHT = 15;
const MARGIN = 64;
const BEND = 22;
const LOOP_HEIGHT = 44;
const ALWAYS_LABELLED_ARROWS = 30;
const MIN_SCALE = 0.55;

/**
 * @param {string[]} names
 * @param {number} limit
 */
function firstOf(names, limit) {
  const distinct = Array.from(new Set(names), (name) => shorten(name, LABEL_LENGTH));
  return distinct.length > limit + 1 ? [...distinct.slice(0, limit), `+${distinct.length - limit} more`] : distinct;
}

/**
 * @param {Group} group
 * @param {Edge[]} literalEdges
 */
function boxOf(group, literalEdges) {
  const literals = firstOf(literalEdges.filter(({from}) => from === group.id).map(({label}) => label), LISTED_LITERALS);
  const lines = [shorten(group.label, LABEL_LENGTH), counted(group.terms, "resource"), ...literals];
  const width = Math.max(...lines.map((line) => line.length)) * CHARACTER_WIDTH + 2 * PADDING;
  return {group, lines, x: 0, y: 0, width, height: lines.length * LINE_HEIGHT + 1.5 * PADDING};
}

/**
 * One arrow for all the predicates from one box to another.
 * @param {Edge[]} edges
 * @param {number[]} ids of the groups that have boxes
 */
function arrowsOf(edges, ids) {
  /** @type {Map<string, Arrow>} */
  const arrows = new Map();
  for (const {from, to, label, triples} of edges.filter((edge) => ids.includes(edge.from) && ids.includes(edge.to))) {
    const arrow = arrows.get(`${from} ${to}`) || {from: ids.indexOf(from), to: ids.indexOf(to), labels: [], triples: 0};
    arrows.set(`${from} ${to}`, {...arrow, labels: [...arrow.labels, label], triples: arrow.triples + triples});
  }
  return Array.from(arrows.values());
}

/**
 * Where the line from a box's centre towards a point leaves the box.
 * @param {Box} box
 * @param {{x: number, y: number}} point
 */
function border(box, point) {
  const [dx, dy] = [point.x - box.x, point.y - box.y];
  const scale = Math.min((box.width / 2 + 2) / Math.abs(dx), (box.height / 2 + 2) / Math.abs(dy));
  return {x: box.x + dx * scale, y: box.y + dy * scale};
}

/**
 * Bends to the right, so that arrows in opposite directions do not cover each other.
 * @param {Box} from
 * @param {Box} to
 */
function curve(from, to) {
  if (from === to) {
    const top = from.y - from.height / 2;
    const loop = [-PADDING, -LOOP_HEIGHT, 3 * PADDING, -LOOP_HEIGHT, 2 * PADDING, -2];
    return {path: `M${from.x - PADDING} ${top}c${loop.join(" ")}`, x: from.x, y: top - LOOP_HEIGHT};
  }
  const bend = BEND / Math.hypot(to.x - from.x, to.y - from.y);
  const control = {x: (from.x + to.x) / 2 - (to.y - from.y) * bend, y: (from.y + to.y) / 2 + (to.x - from.x) * bend};
  const [start, end] = [border(from, control), border(to, control)];
  return {path: `M${start.x} ${start.y}Q${control.x} ${control.y} ${end.x} ${end.y}`, ...control};
}

/**
 * @param {Arrow} arrow
 * @param {Box[]} boxes
 */
function arrowView({from, to, labels, triples}, boxes) {
  const {path, x, y} = curve(boxes[from], boxes[to]);
  const lines = firstOf(labels, 1);
  const thickness = 0.6 + Math.log10(triples + 1) / 3;
  return [
    svg("path", {"class": "arrow", "d": path, "stroke-width": thickness, "marker-end": "url(#tip)"},
      svg("title", {}, `${labels.join(", ")}: ${counted(triples, "triple")}`)),
    svg("text", {class: "arrow-label"}, ...lines.map((line, index) =>
      svg("tspan", {x, y: y + (index + 0.8 - lines.length / 2) * LINE_HEIGHT}, line))),
  ];
}

/**
 * @param {ReturnType<typeof boxOf>} box
 * @param {() => void} pick
 */
function boxView({group, lines, x, y, width, height}, pick) {
  /** @param {Event} event */
  function onkeydown(event) {
    if (event instanceof KeyboardEvent && ["Enter", " "].includes(event.key)) {
      event.preventDefault();
      pick();
    }
  }
  const attributes = {
    "class": group.kind === "class" ? "box typed" : "box", "tabindex": 0, "role": "button", "aria-label": group.label,
    "transform": `translate(${x - width / 2} ${y - height / 2})`, "onclick": pick, onkeydown,
  };
  return svg("g", attributes, svg("rect", {width, height, rx: 9}),
    ...lines.map((line, index) => svg("text", {x: PADDING, y: PADDING / 2 + (index + 1) * LINE_HEIGHT}, line)));
}

/** @param {Box[]} boxes */
function frameOf(boxes) {
  const left = Math.min(...boxes.map((box) => box.x - box.width / 2)) - MARGIN / 2;
  const top = Math.min(...boxes.map((box) => box.y - box.height / 2)) - MARGIN;
  const width = Math.max(...boxes.map((box) => box.x + box.width / 2)) + MARGIN / 2 - left;
  const height = Math.max(...boxes.map((box) => box.y + box.height / 2)) + MARGIN / 2 - top;
  return {left, top, width, height};
}

/**
 * Picking a box lights up its arrows and calls `onPick`.
 * @param {Group[]} groups at least one of which is not of literals
 * @param {Edge[]} edges
 * @param {(group: Group) => void} onPick
 */
export function diagram(groups, edges, onPick) {
  const literalEdges = edges.filter(({to}) => groups[to].kind === "literal");
  const boxes = groups.filter(({kind}) => kind !== "literal").map((group) => boxOf(group, literalEdges));
  const arrows = arrowsOf(edges, boxes.map(({group}) => group.id));
  layOut(boxes, arrows);

  const arrowViews = arrows.map((arrow) => arrowView(arrow, boxes));
  /** @type {SVGElement[]} */
  const boxViews = boxes.map((box, place) => boxView(box, () => {
    boxViews.forEach((view, other) => view.setAttribute("aria-pressed", String(other === place)));
    arrows.forEach(({from, to}, index) =>
      arrowViews[index].forEach((view) => view.classList.toggle("lit", from === place || to === place)));
    onPick(box.group);
  }));

  const {left, top, width, height} = frameOf(boxes);
  const picture = svg("svg", {"class": arrows.length > ALWAYS_LABELLED_ARROWS && "dense", "role": "group",
    "aria-label": "Classes and the predicates between them", "viewBox": `${left} ${top} ${width} ${height}`},
  svg("marker", {id: "tip", viewBox: "0 0 10 10", refX: 8, refY: 5, markerWidth: 10, markerHeight: 10, orient: "auto",
    markerUnits: "userSpaceOnUse"}, svg("path", {d: "M0 1 10 5 0 9z"})),
  ...arrowViews.map(([line]) => line), ...boxViews, ...arrowViews.map(([, label]) => label));
  Object.assign(picture.style, {maxWidth: `${width}px`, minWidth: `${width * MIN_SCALE}px`});
  return picture;
}
