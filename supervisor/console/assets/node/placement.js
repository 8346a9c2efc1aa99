// Lays a diagram out in columns, so that signals flow from left to right.
//
// It is Sugiyama's method: break the loops, give each box a column, pass long wires through the
// columns between, order each column by its neighbours, and then straighten the wires.

const COLUMN_GAP = 44;
const BOX_GAP = 18;
const LANE = 7;
const SWEEPS = 6;

/** @typedef {{ width: number, height: number }} Box */
/** From one box to another, each at a height below the box's top. @typedef {{ from: number, fromY: number, to: number, toY: number }} Wire */
/** @typedef {{ item: Item, own: number, other: number }} Tie */
/** A box, or a wire's passage through a column. @typedef {Box & { column: number, x: number, y: number, left: Tie[], right: Tie[] }} Item */

/** The wires that close no loop. Those that do are left to be named at both ends. @param {number} count @param {Wire[]} wires */
export function forwardWires(count, wires) {
  /** @type {Wire[][]} */
  const leaving = Array.from({ length: count }, () => []);
  /** @type {(from: number, goal: number, seen: Set<number>) => boolean} */
  const reaches = (from, goal, seen) =>
    from === goal || (!seen.has(from) && leaving[from].some(({ to }) => reaches(to, goal, seen.add(from))));
  // As in a scan, it is the wire to a block written earlier that closes the loop.
  for (const wire of wires.toSorted((a, b) => Number(a.to <= a.from) - Number(b.to <= b.from))) {
    if (!reaches(wire.to, wire.from, new Set())) leaving[wire.from].push(wire);
  }
  return leaving.flat();
}

/** Each box goes as far left as it can, and then up to its first reader. @param {number} count @param {Wire[]} wires */
function columnsOf(count, wires) {
  /** @type {number[]} */
  const columns = [];
  /** @type {(box: number) => number} */
  const depth = (box) =>
    (columns[box] ??= Math.max(0, ...wires.filter(({ to }) => to === box).map(({ from }) => depth(from) + 1)));
  const boxes = Array.from({ length: count }, (_, box) => box);
  boxes.forEach(depth);
  for (const box of boxes.sort((a, b) => columns[b] - columns[a])) {
    const readers = wires.filter(({ from }) => from === box).map(({ to }) => columns[to]);
    if (readers.length > 0) columns[box] = Math.min(...readers) - 1;
  }
  return columns;
}

/** @param {Item} item */
const room = ({ height }) => height + (height > 0 ? BOX_GAP : LANE);

/** Puts a column's items in the order of their `wanted` heights, and as near to those as they fit. @param {Item[]} column @param {(item: Item) => number} wanted */
function settle(column, wanted) {
  const goals = new Map(column.map((item) => [item, wanted(item)]));
  const goal = (/** @type {Item} */ item) => goals.get(item) ?? 0;
  column.sort((a, b) => goal(a) + a.height / 2 - goal(b) - b.height / 2);
  /** Runs of items that touch, and so move as one. @type {{ items: Item[], top: number, height: number }[]} */
  const runs = [];
  for (const item of column) {
    let run = { items: [item], top: goal(item), height: room(item) };
    for (let above; (above = runs.at(-1)) && above.top + above.height > run.top; runs.pop()) {
      const items = [...above.items, ...run.items];
      const top = (above.top * above.items.length + (run.top - above.height) * run.items.length) / items.length;
      run = { items, top, height: above.height + run.height };
    }
    runs.push(run);
  }
  for (const { items, top } of runs) items.reduce((y, item) => (item.y = y) + room(item), Math.round(top));
}

/** @param {Item[][]} columns */
function straighten(columns) {
  for (const column of columns) settle(column, () => 0);
  /** @param {"left" | "right"} side */
  const towards = (side) => (/** @type {Item} */ item) => {
    const heights = item[side].map((tie) => tie.item.y + tie.other - tie.own).sort((a, b) => a - b);
    return heights.length > 0 ? heights[(heights.length - 1) >> 1] : item.y;
  };
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const column of columns) settle(column, towards("left"));
    for (const column of columns.toReversed()) settle(column, towards("right"));
  }
}

/** The groups of items that wires join, largest first. @param {Item[]} items */
function networks(items) {
  const unseen = new Set(items);
  const groups = [];
  for (const first of unseen) {
    const group = new Set([first]);
    for (const item of group) {
      unseen.delete(item);
      for (const tie of [...item.left, ...item.right]) group.add(tie.item);
    }
    groups.push([...group]);
  }
  return groups.sort((a, b) => b.length - a.length);
}

/** Lays out one network from (0, 0), and gives its size. @param {Item[]} items */
function arrange(items) {
  const columns = [...Map.groupBy(items, (item) => item.column)].sort(([a], [b]) => a - b).map(([, column]) => column);
  straighten(columns);
  const top = Math.min(...items.map((item) => item.y));
  let x = 0;
  for (const column of columns) {
    const width = Math.max(...column.map((item) => item.width));
    for (const item of column) Object.assign(item, { x, y: item.y - top, width });
    x += width + COLUMN_GAP;
  }
  return { width: x, height: Math.max(...items.map((item) => item.y + item.height)) + 2 * BOX_GAP };
}

/**
 * Places `boxes`, which are widened to their columns, and routes `wires`, which must close no loop.
 * @param {Box[]} boxes @param {Wire[]} wires
 */
export function place(boxes, wires) {
  const columns = columnsOf(boxes.length, wires);
  /** @type {(box: Box, column: number) => Item} */
  const item = ({ width, height }, column) => ({ width, height, column, x: 0, y: 0, left: [], right: [] });
  const placed = boxes.map((box, position) => item(box, columns[position]));
  /** The wires from one pin share their passages. @type {Map<string, Item>} */
  const passages = new Map();
  const routes = wires.map(({ from, fromY, to, toY }) => {
    const stops = [{ item: placed[from], y: fromY }];
    for (let column = columns[from] + 1; column < columns[to]; column++) {
      const key = [from, fromY, column].join();
      const passage = passages.get(key) ?? item({ width: 0, height: 0 }, column);
      passages.set(key, passage);
      stops.push({ item: passage, y: 0 });
    }
    stops.push({ item: placed[to], y: toY });
    stops.slice(1).forEach((next, position) => {
      const last = stops[position];
      last.item.right.push({ item: next.item, own: last.y, other: next.y });
      next.item.left.push({ item: last.item, own: next.y, other: last.y });
    });
    return stops;
  });

  // Networks go side by side while they fit beside the widest, and then on a new shelf.
  const groups = networks([...placed, ...passages.values()]).map((items) => ({ items, ...arrange(items) }));
  const width = Math.max(1200, ...groups.map((group) => group.width));
  let [x, y, height] = [0, 0, 0];
  for (const group of groups) {
    if (x + group.width > width) [x, y] = [0, height];
    for (const each of group.items) Object.assign(each, { x: each.x + x, y: each.y + y });
    [x, height] = [x + group.width, Math.max(height, y + group.height)];
  }
  return { boxes: placed, routes, width, height };
}
