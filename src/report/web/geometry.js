// A network's layout in flat arrays, and the questions that the map asks of it.

/** @import { Bounds, Layout, Of, Places, Point, Ref } from "./types.js" */

/** The length of a typical link on the grid. */
export const TYPICAL_LINK = 1000;

/**
 * @param {Iterable<Point>} points
 * @returns {Bounds}
 */
export function boundsOf(points) {
  let [left, bottom, right, top] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    [left, bottom, right, top] = [Math.min(left, x), Math.min(bottom, y), Math.max(right, x), Math.max(top, y)];
  }
  return left > right ? { left: 0, bottom: 0, right: 0, top: 0 } : { left, bottom, right, top };
}

/**
 * The vertices of each link. Straight links between the same nodes, as pumps in parallel often are, are bowed apart.
 * @param {Layout} layout
 */
function bendsOf({ nodes, links }) {
  const bends = new Map(links.vertices);
  /** @type {Map<number, number>} */
  const straightBetween = new Map();
  links.from.forEach((from, link) => {
    if (bends.has(link)) return;
    const [a, b] = [Math.min(from, links.to[link]), Math.max(from, links.to[link])];
    const earlier = straightBetween.get(a * nodes.id.length + b) ?? 0;
    straightBetween.set(a * nodes.id.length + b, earlier + 1);
    if (earlier === 0) return;
    const [across, up] = [nodes.x[b] - nodes.x[a], nodes.y[b] - nodes.y[a]];
    const side = Math.ceil(earlier / 2) * (earlier % 2 ? 1 : -1) * Math.min(0.3, TYPICAL_LINK / Math.hypot(across, up));
    const at = (/** @type {number} */ share) => [
      nodes.x[a] + share * across - side * up,
      nodes.y[a] + share * up + side * across,
    ];
    bends.set(link, (from === a ? [0.25, 0.75] : [0.75, 0.25]).flatMap(at));
  });
  return bends;
}

export class Geometry {
  /** @type {Record<Of, Map<string, number>> | undefined} */
  #positionsOfIds;

  /** @param {Layout} layout */
  constructor(layout) {
    const { nodes, links } = layout;
    const bends = bendsOf(layout);
    this.layout = layout;
    this.nodeX = Float64Array.from(nodes.x);
    this.nodeY = Float64Array.from(nodes.y);
    /** Where each link's points start in `x` and `y`, and then where the last one's end. */
    this.starts = new Uint32Array(links.id.length + 1);
    links.id.forEach((_, link) => {
      this.starts[link + 1] = this.starts[link] + 2 + (bends.get(link)?.length ?? 0) / 2;
    });
    this.x = new Float64Array(this.starts[links.id.length]);
    this.y = new Float64Array(this.x.length);
    /** The left, bottom, right and top of each link. */
    this.boxes = new Float64Array(4 * links.id.length);
    links.from.forEach((from, link) => {
      const to = links.to[link];
      this.#place(link, [nodes.x[from], nodes.y[from], ...(bends.get(link) ?? []), nodes.x[to], nodes.y[to]]);
    });
    const withSymbols = (/** @type {number[]} */ kinds) =>
      [...kinds.keys()].filter((index) => layout.kinds[kinds[index]].symbol);
    /** The elements that have a symbol. */
    this.equipment = { nodes: withSymbols(nodes.kind), links: withSymbols(links.kind) };
    /** The whole network, less any few nodes that lie far from all the others. */
    this.home = this.#boundsWithoutStrays();
  }

  /**
   * @param {number} link
   * @param {number[]} path Its x and y in turn.
   */
  #place(link, path) {
    const { boxes } = this;
    for (let point = 0; 2 * point < path.length; point++) {
      this.x[this.starts[link] + point] = path[2 * point];
      this.y[this.starts[link] + point] = path[2 * point + 1];
      for (let axis = 0, at = 4 * link; axis < 2; axis++, at++) {
        const value = path[2 * point + axis];
        boxes[at] = point === 0 ? value : Math.min(boxes[at], value);
        boxes[at + 2] = point === 0 ? value : Math.max(boxes[at + 2], value);
      }
    }
  }

  #boundsWithoutStrays() {
    const [[left, right], [bottom, top]] = [this.nodeX, this.nodeY].map((values) => {
      const sorted = values.slice().sort();
      const strays = Math.floor(0.05 * sorted.length);
      return [sorted[strays], sorted[sorted.length - 1 - strays]];
    });
    const reach = 10 * Math.max(right - left, top - bottom, TYPICAL_LINK);
    const isNear = (/** @type {Point} */ [x, y]) => Math.abs(x - left) < reach && Math.abs(y - bottom) < reach;
    const points = (/** @type {Float64Array} */ xs, /** @type {Float64Array} */ ys) =>
      Array.from(xs, (x, index) => /** @type {Point} */ ([x, ys[index]]));
    const bends = this.layout.links.vertices.flatMap(([link]) => this.pointsOf(link));
    return boundsOf([...points(this.nodeX, this.nodeY), ...bends].filter(isNear));
  }

  /** @param {Of} of */
  table(of) {
    return of === "node" ? this.layout.nodes : this.layout.links;
  }

  /** @param {Ref} ref */
  idOf({ of, index }) {
    return this.table(of).id[index];
  }

  /** @param {Ref} ref */
  kindOf({ of, index }) {
    return this.layout.kinds[this.table(of).kind[index]];
  }

  /**
   * The position in the network of the node or the link with an id.
   * @param {Of} of
   * @param {string} id
   */
  indexOf(of, id) {
    const byId = (/** @type {Of} */ of) => new Map(this.table(of).id.map((id, index) => [id, index]));
    this.#positionsOfIds ??= { node: byId("node"), link: byId("link") };
    return this.#positionsOfIds[of].get(id);
  }

  /**
   * Every node and link that has one of these ids.
   * @param {string[]} ids
   * @returns {Places}
   */
  placesOf(ids) {
    const find = (/** @type {Of} */ of) => ids.flatMap((id) => this.indexOf(of, id) ?? []);
    return { nodes: find("node"), links: find("link") };
  }

  /**
   * The ends of a link, or the links at a node.
   * @param {Ref} ref
   * @returns {Ref[]}
   */
  neighboursOf({ of, index }) {
    const { from, to } = this.layout.links;
    if (of === "link") return [from[index], to[index]].map((node) => ({ of: "node", index: node }));
    const links = [...from.keys()].filter((link) => from[link] === index || to[link] === index);
    return links.map((link) => ({ of: "link", index: link }));
  }

  /**
   * @param {number} link
   * @returns {Point[]}
   */
  pointsOf(link) {
    const start = this.starts[link];
    return Array.from(this.x.subarray(start, this.starts[link + 1]), (x, point) => [x, this.y[start + point]]);
  }

  /** @param {Places} places */
  boundsAround({ nodes, links }) {
    const ofNodes = nodes.map((node) => /** @type {Point} */ ([this.nodeX[node], this.nodeY[node]]));
    return boundsOf([...ofNodes, ...links.flatMap((link) => this.pointsOf(link))]);
  }

  /**
   * The point half-way along a link, its direction there in radians anticlockwise from x, and its length.
   * @param {number} link
   */
  middleOf(link) {
    const { x, y } = this;
    const [first, last] = [this.starts[link], this.starts[link + 1] - 1];
    const lengthAfter = (/** @type {number} */ point) => Math.hypot(x[point + 1] - x[point], y[point + 1] - y[point]);
    let length = 0;
    for (let point = first; point < last; point++) length += lengthAfter(point);
    let [point, left] = [first, length / 2];
    for (; point < last - 1 && left > lengthAfter(point); point++) left -= lengthAfter(point);
    const [across, up, share] = [x[point + 1] - x[point], y[point + 1] - y[point], left / lengthAfter(point) || 0];
    return { x: x[point] + share * across, y: y[point] + share * up, angle: Math.atan2(up, across), length };
  }

  /**
   * Where a point of the network's own coordinates is on the grid.
   * @param {Point} point
   * @returns {Point}
   */
  onGrid([x, y]) {
    const { origin, scale } = this.layout;
    return [(x - origin[0]) * scale[0], (y - origin[1]) * scale[1]];
  }

  /**
   * The nodes in a rectangle, and the links that may pass through it.
   * @param {Bounds} bounds
   * @returns {Places}
   */
  within({ left, bottom, right, top }) {
    const { boxes, nodeX, nodeY } = this;
    const [nodes, links] = /** @type {number[][]} */ ([[], []]);
    for (let link = 0, at = 0; at < boxes.length; link++, at += 4) {
      if (boxes[at] <= right && boxes[at + 1] <= top && boxes[at + 2] >= left && boxes[at + 3] >= bottom)
        links.push(link);
    }
    for (let node = 0; node < nodeX.length; node++) {
      if (nodeX[node] <= right && nodeY[node] <= top && nodeX[node] >= left && nodeY[node] >= bottom) nodes.push(node);
    }
    return { nodes, links };
  }

  /**
   * The element at a point. Symbols are drawn on top and then nodes, so they come first.
   * @param {Point} point
   * @param {number} reach How far from it an element may be.
   * @returns {Ref | null}
   */
  pick([x, y], reach) {
    const toNode = (/** @type {number} */ node) => Math.sqrt((this.nodeX[node] - x) ** 2 + (this.nodeY[node] - y) ** 2);
    const toMiddle = (/** @type {number} */ link) => {
      const middle = this.middleOf(link);
      return Math.hypot(middle.x - x, middle.y - y);
    };
    /** @type {(of: Of, all: Iterable<number>, distance: (index: number) => number, most: number) => Ref | null} */
    const nearest = (of, all, distance, most) => {
      let [found, least] = [-1, most];
      for (const index of all) {
        const away = distance(index);
        if (away < least) [found, least] = [index, away];
      }
      return found < 0 ? null : { of, index: found };
    };
    const { nodes, links } = this.within({ left: x - reach, bottom: y - reach, right: x + reach, top: y + reach });
    const withSymbols = (/** @type {Of} */ of, /** @type {number[]} */ all) =>
      all.filter((index) => this.kindOf({ of, index }).symbol);
    return (
      nearest("node", withSymbols("node", nodes), toNode, reach) ??
      nearest("link", withSymbols("link", links), toMiddle, 0.8 * reach) ??
      nearest("node", nodes, toNode, 0.6 * reach) ??
      nearest("link", links, (link) => this.#distanceToLink(link, x, y), 0.7 * reach) ??
      nearest("node", nodes, toNode, reach)
    );
  }

  /**
   * @param {number} link
   * @param {number} x
   * @param {number} y
   */
  #distanceToLink(link, x, y) {
    let least = Infinity;
    for (let point = this.starts[link]; point + 1 < this.starts[link + 1]; point++) {
      const [across, up] = [this.x[point + 1] - this.x[point], this.y[point + 1] - this.y[point]];
      const [right, above] = [x - this.x[point], y - this.y[point]];
      const share = Math.min(Math.max((right * across + above * up) / (across * across + up * up) || 0, 0), 1);
      least = Math.min(least, Math.hypot(right - share * across, above - share * up));
    }
    return least;
  }
}
