// Calls the server. Every route is under the token, as this module is.

/** @typedef {{ place: string | null, message: string }} Problem */
/** @typedef {{ stage: string | null, share: number | null }} Progress */
/** @typedef {{ signal?: AbortSignal, onProgress?: (progress: Progress) => void }} Watch */

const ROOT = new URL("../../api/", import.meta.url);

/** Why the server gave no result. */
export class Failure extends Error {
  /** @param {{ problems: Problem[], ids?: string[] }} causes `ids` are the nodes and links at fault. */
  constructor({ problems, ids = [] }) {
    super(problems.map(({ message }) => message).join("\n"));
    this.problems = problems;
    this.ids = ids;
  }

  /** @param {string} message */
  static saying(message) {
    return new Failure({ problems: [{ place: null, message }] });
  }
}

/** The server has stopped, or the page is being left. */
export class NoAnswer extends Failure {
  constructor() {
    super({
      problems: [{ place: null, message: "the program does not answer. If its window was closed, start leat again" }],
    });
  }
}

/**
 * The address of a route, for a link.
 * @param {string} route
 * @param {Record<string, string>} [query]
 */
export function address(route, query = {}) {
  const url = new URL(route, ROOT);
  for (const [name, value] of Object.entries(query)) url.searchParams.set(name, value);
  return url.href;
}

/**
 * Sends a request, and throws a {@link Failure} unless it succeeds.
 * @param {string} route
 * @param {RequestInit} [options]
 */
export async function request(route, options = {}) {
  const response = await fetch(address(route), options).catch((error) => {
    if (options.signal?.aborted) throw error;
    throw new NoAnswer();
  });
  if (response.ok) return response;
  const isExplained = response.headers.get("content-type") === "application/json";
  throw isExplained ? new Failure(await response.json()) : Failure.saying(await response.text());
}

/**
 * @param {string} route
 * @param {Record<string, string>} [query]
 * @returns {Promise<any>}
 */
export async function get(route, query = {}) {
  return (await request(address(route, query))).json();
}

/**
 * @param {string} route
 * @param {unknown} body
 * @returns {Promise<any>}
 */
export async function post(route, body) {
  const headers = { "content-type": "application/json" };
  return (await request(route, { method: "POST", headers, body: JSON.stringify(body) })).json();
}

/**
 * Starts a job, and waits for what it returns. Aborting the signal cancels it.
 * @param {string} route
 * @param {unknown} body
 * @param {Watch} [watch]
 */
export async function runJob(route, body, watch = {}) {
  return followJob((await post(route, body)).job, watch);
}

/**
 * Waits for what a job returns. Aborting the signal cancels it.
 * @param {number} job
 * @param {Watch} [watch]
 * @returns {Promise<any>}
 */
export async function followJob(job, { signal, onProgress } = {}) {
  for (;;) {
    const status = await get(`jobs/${job}`);
    if (signal?.aborted) await request(`jobs/${job}`, { method: "DELETE" });
    signal?.throwIfAborted();
    if (status.state === "done") return status.value;
    if (status.state === "failed") throw new Failure(status.failure);
    onProgress?.(status);
  }
}
