// What the map is given. `src/report/playback/` writes all of it, with every number in the reader's units.

/** @typedef {"node" | "link"} Of */
/** @typedef {{ of: Of, index: number }} Ref One element, by its position in the network. */
/** @typedef {{ nodes: number[], links: number[] }} Places Several elements. */
/** @typedef {[number, number]} Point */
/** @typedef {{ left: number, bottom: number, right: number, top: number }} Bounds */

/**
 * @typedef {"reservoir" | "tank" | "break_pressure_tank" | "pump" | "valve" | "turbine" | "check_valve" | "orifice"
 *   | "flow_controller"} SymbolName
 */

/**
 * A network's geometry, on a grid with y upwards on which a typical link is 1,000 long.
 * @typedef {object} Layout
 * @property {{ id: string[], kind: number[], x: number[], y: number[] }} nodes
 * @property {{ id: string[], kind: number[], from: number[], to: number[], vertices: [number, number[]][] }} links
 * @property {{ name: string, symbol: SymbolName | null }[]} kinds
 * @property {Point} origin A point of the network's own coordinates is at (point − origin) × scale on the grid.
 * @property {Point} scale
 * @property {string | null} note
 */

/** @typedef {{ limits: number[], palette: "pressure" | "sequential" | "diverging" }} Classes */
/** @typedef {{ change: number, index: number, time: number }} LargestChange */

/**
 * @typedef {object} Variable
 * @property {string} key
 * @property {string} name
 * @property {Of} of
 * @property {"result" | "extreme" | "input"} role Only a result varies with the time.
 * @property {string} unit
 * @property {number} decimals
 * @property {boolean} is_directed Whether its sign only gives a direction along the link.
 * @property {string[] | null} words What its numbers stand for, if they are not measurements.
 * @property {Classes | null} legend
 * @property {Classes | null} change_legend It has one only if there is an earlier run to compare with.
 * @property {LargestChange | null} largest_change
 */

/** @typedef {Places & { text: string, time: number | null }} Notice A warning and its place. */

/**
 * @typedef {object} Catalogue
 * @property {number[]} times_s Everywhere else, a time is a position in this list.
 * @property {number} start_clock_s
 * @property {string | null} note
 * @property {Variable[]} variables
 * @property {Notice[]} warnings
 */

/** @typedef {(number | null)[]} Values One for each time, or only one if the variable does not vary. */
/** @typedef {{ values: Values, before: Values | null, change: Values | null }} Series */

/**
 * Where the results come from: the report itself, or the app's server.
 * @typedef {object} Source
 * @property {Catalogue} catalogue
 * @property {(variable: Variable, time: number, isChange: boolean) => Promise<Float32Array>} frame A value for every
 *   node or every link, which is NaN where there is none.
 * @property {(element: Ref) => Promise<Record<string, Series>>} series Each variable that an element has, by its key.
 */

/** The value of "status" for a closed link, and of "supply" or "worst_supply" for a node that has no head. */
export const OFF = 0;
export const OFF_NAMES = { node: "isolated", link: "closed" };
