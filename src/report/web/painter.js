// Draws one picture of the network.

import { Labeller, Spacer } from "./labels.js";
import { FADED, INK, NEUTRAL, NO_CLASS, PAPER } from "./palette.js";
import { ARROW, CROSS, drawSymbol } from "./symbols.js";
import { OFF } from "./types.js";

/** @import { Camera } from "./camera.js" */
/** @import { Geometry } from "./geometry.js" */
/** @import { Colouring } from "./palette.js" */
/** @import { Pen } from "./raster.js" */

/**
 * What is shown on the network. With none of it, the map shows the layout alone.
 * @typedef {object} Style
 * @property {Colouring} [nodes]
 * @property {Colouring} [links]
 * @property {Float32Array} [flows] Their signs give the arrows.
 * @property {Float32Array} [statuses] Of the links.
 * @property {Float32Array} [supplies] Of the nodes.
 * @property {boolean} [hidesLabels]
 */

/** @typedef {{ members: number[], colour: string, weight: number, isFaded: boolean }} Group */

/** With more than these in sight, they would hide the network. */
const MOST = {
  nodeLabels: 200,
  linkLabels: 60,
  equipmentLabels: 30,
  symbols: 150,
  dashedLinks: 2000,
  avoidedShapes: 2500,
  arrowedShapes: 30_000,
};
/** Many nodes are labelled only if a typical link takes this many pixels. */
const LABEL_SPACING = 64;
const LINK_LABEL = "#6b2a74";
const WATER = "#d5ebf8";

/** @type {(value: number, least: number, most: number) => number} */
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/**
 * Parts some elements into those with ordinary values, and those that are closed or isolated.
 * @param {number[]} elements
 * @param {Float32Array | undefined} states
 */
function byState(elements, states) {
  if (!states?.includes(OFF)) return [elements, []];
  return [elements.filter((index) => states[index] !== OFF), elements.filter((index) => states[index] === OFF)];
}

let scratchSpace = new Float64Array(0);

/**
 * Room for some numbers, which is used again so that a picture leaves little to be freed.
 * @param {number} length
 */
function scratch(length) {
  if (scratchSpace.length < length) scratchSpace = new Float64Array(length);
  return scratchSpace.subarray(0, length);
}

/**
 * Sorts elements by their classes, in the order in which those are drawn.
 * @param {number[]} elements
 * @param {Colouring | undefined} colouring
 * @returns {Group[]}
 */
function inGroups(elements, colouring) {
  if (!colouring) return [{ members: elements, colour: NEUTRAL, weight: 0.15, isFaded: false }];
  const { classes, colours, weights, only } = colouring;
  const groups = [...colours, NEUTRAL].map((colour, index) => {
    const isFaded = only !== null && index !== only;
    const weight = isFaded ? 0 : (weights[index] ?? 0);
    return { members: /** @type {number[]} */ ([]), colour: isFaded ? FADED : colour, weight, isFaded };
  });
  for (const index of elements)
    groups[classes[index] === NO_CLASS ? colours.length : classes[index]].members.push(index);
  return groups.sort((a, b) => Number(b.isFaded) - Number(a.isFaded) || a.weight - b.weight);
}

export class Picture {
  #context;
  #geometry;
  #camera;
  #style;
  #labeller;
  /** What is in sight. Closed links and isolated nodes have no ordinary value, so they are kept apart. */
  #open;
  #closed;
  #supplied;
  #isolated;

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Geometry} geometry
   * @param {Camera} camera
   * @param {Style} style
   */
  constructor(context, geometry, camera, style) {
    this.#context = context;
    this.#geometry = geometry;
    this.#camera = camera;
    this.#style = style;
    this.#labeller = new Labeller(context, camera);
    const { nodes, links } = geometry.within(camera.sight(12));
    [this.#open, this.#closed] = byState(links, style.statuses);
    [this.#supplied, this.#isolated] = byState(nodes, style.supplies);
  }

  /** The lines and dots that there are to draw. */
  get shapes() {
    const { x, layout } = this.#geometry;
    const linesInALink = x.length / Math.max(layout.links.id.length, 1) - 1;
    return this.#open.length * linesInALink + this.#supplied.length + this.#isolated.length;
  }

  get #dotWidth() {
    const { spacing } = this.#camera;
    return clamp(Math.min(1.6 * Math.sqrt(spacing), 0.7 * spacing), 1.6, 11);
  }

  /** @param {number} weight */
  #lineWidth(weight) {
    return (1.2 + 2.4 * weight ** 1.5) * clamp(Math.sqrt(this.#camera.spacing) / 3.6, 0.5, 1.4);
  }

  /** @param {Pen} pen */
  paint(pen) {
    const links = inGroups(this.#uncoveredLinks(), this.#style.links);
    for (const { members, colour, weight } of links) pen.lines(this.#ends(members), colour, this.#lineWidth(weight));
    this.#paintNodes(pen);
    pen.finish();
    this.#paintClosedLinks();
    this.#paintIsolatedNodes();
    this.#paintArrows(links);
    const equipment = this.#paintSymbols();
    if (!this.#style.hidesLabels) this.#paintLabels(equipment);
  }

  /** The open links in sight, less those that the dots at their ends would cover, as they do most of a large town's. */
  #uncoveredLinks() {
    const { boxes } = this.#geometry;
    const [{ nodes }, { spacing, scale }] = [this.#style, this.#camera];
    const covered = Math.round(this.#dotWidth);
    if (nodes?.only !== null || spacing > covered) return this.#open;
    const extent = (/** @type {number} */ at) => Math.max(boxes[at + 2] - boxes[at], boxes[at + 3] - boxes[at + 1]);
    return this.#open.filter((link) => extent(4 * link) * scale > covered);
  }

  /**
   * The pixels at both ends of every straight piece of some links. They last until the next call.
   * @param {number[]} links
   */
  #ends(links) {
    const { starts, x, y } = this.#geometry;
    const [{ scale }, left, top] = [this.#camera, this.#camera.screenX(0), this.#camera.screenY(0)];
    const ends = scratch(4 * (x.length - starts.length + 1));
    let at = 0;
    for (const link of links) {
      for (let to = starts[link] + 1; to < starts[link + 1]; to++) {
        ends[at++] = left + x[to - 1] * scale;
        ends[at++] = top - y[to - 1] * scale;
        ends[at++] = left + x[to] * scale;
        ends[at++] = top - y[to] * scale;
      }
    }
    return ends.subarray(0, at);
  }

  /**
   * The pixels of some nodes. They last until the next call.
   * @param {number[]} nodes
   */
  #centres(nodes) {
    const { nodeX, nodeY } = this.#geometry;
    const [{ scale }, left, top] = [this.#camera, this.#camera.screenX(0), this.#camera.screenY(0)];
    const centres = scratch(2 * nodes.length);
    for (let place = 0; place < nodes.length; place++) {
      centres[2 * place] = left + nodeX[nodes[place]] * scale;
      centres[2 * place + 1] = top - nodeY[nodes[place]] * scale;
    }
    return centres;
  }

  /** @param {Pen} pen */
  #paintNodes(pen) {
    const colouring = this.#style.nodes;
    if (!colouring && this.#camera.spacing < 16 && this.#open.length > 0) return;
    for (const { members, colour, isFaded } of inGroups(this.#supplied, colouring)) {
      const isPicked = colouring && colouring.only !== null && !isFaded;
      const width = isPicked ? Math.max(this.#dotWidth, 4) : this.#dotWidth;
      pen.dots(this.#centres(members), colour, colouring && !isFaded ? width : 0.6 * width);
    }
  }

  #paintClosedLinks() {
    const context = this.#context;
    context.save();
    Object.assign(context, { strokeStyle: INK, lineWidth: this.#lineWidth(0), lineCap: "butt" });
    context.setLineDash(this.#closed.length <= MOST.dashedLinks ? [4, 3] : []);
    for (const link of this.#closed) {
      context.beginPath();
      for (const [x, y] of this.#geometry.pointsOf(link))
        context.lineTo(this.#camera.screenX(x), this.#camera.screenY(y));
      context.stroke();
    }
    context.restore();
  }

  #paintIsolatedNodes() {
    const [context, cross, spacer] = [
      this.#context,
      new Path2D(CROSS),
      new Spacer(this.#isolated.length > 500 ? 12 : 3),
    ];
    const size = clamp(this.#dotWidth / 8, 0.65, 1.1);
    for (const node of this.#isolated) {
      const { x, y } = this.#atNode(node);
      if (!spacer.take(x, y)) continue;
      context.save();
      context.transform(size, 0, 0, size, x, y);
      Object.assign(context, { strokeStyle: PAPER, lineWidth: 4.5 }).stroke(cross);
      Object.assign(context, { strokeStyle: INK, lineWidth: 2 }).stroke(cross);
      context.restore();
    }
  }

  /** @param {number} node */
  #atNode(node) {
    const [camera, { nodeX, nodeY }] = [this.#camera, this.#geometry];
    return { x: camera.screenX(nodeX[node]), y: camera.screenY(nodeY[node]), angle: 0 };
  }

  /** @param {number} link */
  #atMiddle(link) {
    const [camera, { x, y, angle, length }] = [this.#camera, this.#geometry.middleOf(link)];
    return { x: camera.screenX(x), y: camera.screenY(y), angle, length: length * camera.scale };
  }

  /**
   * The links of the heaviest classes have the first claim to an arrow.
   * @param {Group[]} groups
   */
  #paintArrows(groups) {
    const { flows } = this.#style;
    if (!flows || (this.#camera.spacing < 3 && this.shapes > MOST.arrowedShapes)) return;
    const { boxes, layout } = this.#geometry;
    const [context, camera] = [this.#context, this.#camera];
    const spacer = new Spacer(camera.spacing < 30 ? 46 : 24);
    const arrow = new Path2D(ARROW);
    const shortest = (this.#dotWidth + 3) / this.#camera.scale;
    for (const { members, colour, weight } of groups.filter(({ isFaded }) => !isFaded).reverse()) {
      const size = 2.6 + 0.75 * this.#lineWidth(weight);
      Object.assign(context, {
        fillStyle: weight < 0.3 ? "#66727f" : colour,
        strokeStyle: PAPER,
        lineWidth: 1.5 / size,
      });
      for (const link of members) {
        const extent = Math.max(boxes[4 * link + 2] - boxes[4 * link], boxes[4 * link + 3] - boxes[4 * link + 1]);
        if (extent < shortest || !flows[link]) continue;
        const hasSymbol = layout.kinds[layout.links.kind[link]].symbol;
        const across = camera.screenX((boxes[4 * link] + boxes[4 * link + 2]) / 2);
        if (!hasSymbol && !spacer.take(across, camera.screenY((boxes[4 * link + 1] + boxes[4 * link + 3]) / 2)))
          continue;
        const { x, y, angle, length } = this.#atMiddle(link);
        // Beside a symbol, an arrow needs a long and straight link.
        if (hasSymbol && (length < 70 || this.#geometry.pointsOf(link).length > 2)) continue;
        context.save();
        context.translate(x, y);
        context.rotate(flows[link] > 0 ? -angle : Math.PI - angle);
        context.translate(hasSymbol ? 22 : 0, 0);
        context.scale(size, size);
        context.stroke(arrow);
        context.fill(arrow);
        context.restore();
      }
    }
  }

  /** Returns the nodes and the links whose symbols it drew. */
  #paintSymbols() {
    const geometry = this.#geometry;
    const { nodes: colouring, statuses } = this.#style;
    const { width, height, spacing } = this.#camera;
    const links = new Set([...geometry.equipment.links, ...this.#closed]);
    const symbols = [
      ...geometry.equipment.nodes.map((index) => ({
        of: /** @type {const} */ ("node"),
        index,
        ...this.#atNode(index),
      })),
      ...[...links].map((index) => ({ of: /** @type {const} */ ("link"), index, ...this.#atMiddle(index) })),
    ].filter(({ x, y }) => x > -12 && y > -12 && x < width + 12 && y < height + 12);
    const isCrowded = symbols.length > MOST.symbols;
    const size = isCrowded ? 0.55 : clamp(0.7 + spacing / 200, 0.75, 1.1);

    // Where they crowd, sources and machines have the first claim to the room, and valves the last.
    const isValve = (/** @type {(typeof symbols)[0]} */ ref) =>
      (geometry.kindOf(ref).symbol ?? "valve").endsWith("valve");
    const spacer = new Spacer(32);
    const shown = [...symbols.filter((ref) => !isValve(ref)), ...symbols.filter(isValve)].filter(
      ({ x, y }) => !isCrowded || spacer.take(x, y),
    );
    for (const symbol of [...shown].reverse()) {
      const { of, index, x, y } = symbol;
      const ofNode = colouring?.colours[colouring.classes[index]] ?? WATER;
      const colour = of === "node" ? ofNode : statuses?.[index] === OFF ? INK : PAPER;
      const own = geometry.kindOf(symbol).symbol;
      drawSymbol(this.#context, own ?? "valve", { ...symbol, size: own ? size : 0.7 * size, colour });
      this.#labeller.avoid(x, y, 9 * size);
    }
    return shown.filter((ref) => geometry.kindOf(ref).symbol);
  }

  /** @param {{ of: "node" | "link", index: number, x: number, y: number }[]} equipment */
  #paintLabels(equipment) {
    const [geometry, labeller, { nodes: ofNodes, links: ofLinks }] = [this.#geometry, this.#labeller, this.#style];
    const hasNoSymbol = (/** @type {"node" | "link"} */ of) => (/** @type {number} */ index) =>
      !geometry.kindOf({ of, index }).symbol;
    const inSight = this.#supplied.length + this.#isolated.length;
    const isClose = inSight <= MOST.nodeLabels && this.#camera.spacing > Math.min(inSight, LABEL_SPACING);
    const nodes = isClose ? [...this.#isolated, ...this.#supplied].filter(hasNoSymbol("node")) : [];
    const hasRoom = isClose && this.#open.length + this.#closed.length <= MOST.linkLabels;
    const links = hasRoom ? [...this.#closed, ...this.#open].filter(hasNoSymbol("link")) : [];
    const radius = this.#dotWidth / 2;
    if (this.shapes <= MOST.avoidedShapes) labeller.avoidLines(this.#ends([...this.#open, ...this.#closed]));
    for (const { x, y } of nodes.map((node) => this.#atNode(node))) labeller.avoid(x, y, radius);

    if (isClose || equipment.length <= MOST.equipmentLabels) {
      for (const ref of equipment) {
        const value = isClose ? (ref.of === "node" ? ofNodes : ofLinks)?.label(ref.index) : undefined;
        labeller.write({ ...ref, gap: 14 }, geometry.idOf(ref), value, ref.of === "node" ? INK : LINK_LABEL);
      }
    }
    for (const node of nodes) {
      labeller.write({ ...this.#atNode(node), gap: radius + 2 }, geometry.layout.nodes.id[node], ofNodes?.label(node));
    }
    for (const link of links) {
      const at = { ...this.#atMiddle(link), gap: 7 };
      if (at.length > 70) labeller.write(at, geometry.layout.links.id[link], ofLinks?.label(link), LINK_LABEL);
    }
  }
}
