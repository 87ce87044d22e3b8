// Places the boxes of a small graph.
// Method: stress majorisation from a circle, with distances from shortest paths, then overlapping boxes are pushed
// apart. Boxes with no link stand in rows below. Nothing is random, so the same data always gives the same picture.
// Cost: cubic in the few dozen boxes.

/** @typedef {{x: number, y: number, width: number, height: number}} Box x and y are its centre */

const EDGE_LENGTH = 210;
const ROUNDS = 300;
const WIDENING = 1.6;
const GAP = 26;
const MIN_ROW_WIDTH = 900;

/**
 * The number of edges between each two boxes. Unconnected ones count as a little further than any others.
 * @param {number} count
 * @param {{from: number, to: number}[]} edges
 */
function hops(count, edges) {
  const table = Array.from({length: count}, (_, row) =>
    Array.from({length: count}, (__, column) => (row === column ? 0 : Infinity)));
  for (const {from, to} of edges) {
    table[from][to] = 1;
    table[to][from] = 1;
  }
  for (let via = 0; via < count; via++) {
    for (const row of table) {
      row.forEach((distance, column) => {
        row[column] = Math.min(distance, row[via] + table[via][column]);
      });
    }
  }
  const furthest = Math.max(1, ...table.flat().filter(Number.isFinite));
  return table.map((row) => row.map((distance) => Math.min(distance, furthest + 0.5)));
}

/**
 * Moves a box to the weighted mean of where each other box would have it.
 * @param {Box} box
 * @param {Box[]} boxes
 * @param {number[]} lengths wanted from it to each box
 */
function relax(box, boxes, lengths) {
  const sum = {x: 0, y: 0, weight: 0};
  boxes.forEach((other, index) => {
    if (other !== box) {
      const weight = lengths[index] ** -2;
      const stretch = lengths[index] / (Math.hypot(box.x - other.x, box.y - other.y) || 1);
      sum.x += weight * (other.x + (box.x - other.x) * stretch);
      sum.y += weight * (other.y + (box.y - other.y) * stretch);
      sum.weight += weight;
    }
  });
  if (sum.weight > 0) {
    Object.assign(box, {x: sum.x / sum.weight, y: sum.y / sum.weight});
  }
}

/**
 * @param {Box} a
 * @param {Box} b
 */
function separate(a, b) {
  const overlap = {
    x: (a.width + b.width) / 2 + GAP - Math.abs(a.x - b.x),
    y: (a.height + b.height) / 2 + GAP - Math.abs(a.y - b.y),
  };
  if (overlap.x > 0 && overlap.y > 0) {
    const axis = overlap.x < overlap.y ? "x" : "y";
    const push = (a[axis] < b[axis] ? -overlap[axis] : overlap[axis]) / 2;
    a[axis] += push;
    b[axis] -= push;
  }
}

/**
 * Turns the picture about its centre so that its longest axis lies flat.
 * @param {Box[]} boxes
 */
function layFlat(boxes) {
  /** @type {(measure: (box: Box) => number) => number} */
  const mean = (measure) => boxes.reduce((sum, box) => sum + measure(box), 0) / boxes.length;
  const centre = {x: mean(({x}) => x), y: mean(({y}) => y)};
  boxes.forEach((box) => Object.assign(box, {x: box.x - centre.x, y: box.y - centre.y}));
  const angle = -Math.atan2(2 * mean(({x, y}) => x * y), mean(({x, y}) => x * x - y * y)) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  boxes.forEach((box) => Object.assign(box, {x: (box.x * cos - box.y * sin) * WIDENING, y: box.x * sin + box.y * cos}));
}

/**
 * @param {Box[]} boxes
 * @param {{from: number, to: number}[]} edges
 */
function placeLinked(boxes, edges) {
  const lengths = hops(boxes.length, edges).map((row) => row.map((distance) => distance * EDGE_LENGTH));
  boxes.forEach((box, index) => {
    const angle = (2 * Math.PI * index) / boxes.length;
    Object.assign(box, {x: EDGE_LENGTH * Math.cos(angle), y: EDGE_LENGTH * Math.sin(angle)});
  });
  for (let round = 0; round < ROUNDS; round++) {
    boxes.forEach((box, index) => relax(box, boxes, lengths[index]));
  }
  layFlat(boxes);
  for (let round = 0; round < ROUNDS; round++) {
    boxes.forEach((box, index) => boxes.slice(index + 1).forEach((other) => separate(box, other)));
  }
}

/**
 * @param {Box[]} boxes
 * @param {Box[]} above
 */
function placeInRows(boxes, above) {
  const left = Math.min(0, ...above.map((box) => box.x - box.width / 2));
  const right = Math.max(left + MIN_ROW_WIDTH, ...above.map((box) => box.x + box.width / 2));
  let bottom = Math.max(0, ...above.map((box) => box.y + box.height / 2));
  let next = {x: Infinity, y: 0};
  for (const box of boxes) {
    if (next.x + box.width > right) {
      next = {x: left, y: bottom + 2 * GAP};
    }
    Object.assign(box, {x: next.x + box.width / 2, y: next.y + box.height / 2});
    next.x += box.width + GAP;
    bottom = Math.max(bottom, next.y + box.height);
  }
}

/**
 * Sets the centre of each box.
 * @param {Box[]} boxes
 * @param {{from: number, to: number}[]} edges between places in `boxes`
 */
export function layOut(boxes, edges) {
  const links = edges.filter(({from, to}) => from !== to);
  const linked = boxes.filter((_, place) => links.some(({from, to}) => from === place || to === place));
  /** @type {(place: number) => number} */
  const renumber = (place) => linked.indexOf(boxes[place]);
  placeLinked(linked, links.map(({from, to}) => ({from: renumber(from), to: renumber(to)})));
  placeInRows(boxes.filter((box) => !linked.includes(box)), linked);
}
