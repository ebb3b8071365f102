// Builds elements. Strings only ever become text, so an id or a title can never be taken for markup.

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {string | number | boolean | null | undefined | ((event: any) => unknown)} Attribute */

/**
 * Makes an element. A function is the listener of the event that its name gives after "on".
 * An attribute or a child that is false or absent is left out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, Attribute>} [attributes]
 * @param {(Child | Child[])[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name.slice(2), value);
    else if (value === true) made.setAttribute(name, "");
    else if (value !== false && value !== null && value !== undefined) made.setAttribute(name, String(value));
  }
  fill(made, ...children);
  return made;
}

/**
 * Replaces the children of an element.
 * @param {ParentNode} parent
 * @param {(Child | Child[])[]} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flat().flatMap((child) => (child ? [child] : [])));
}

/**
 * A link to a style sheet that lies beside a module.
 * @param {string} name
 * @param {string} moduleAddress The module's `import.meta.url`.
 */
export function styleSheet(name, moduleAddress) {
  return element("link", { rel: "stylesheet", href: new URL(name, moduleAddress).href });
}

/**
 * The library's messages start in lower case, to follow a place. This makes one stand alone.
 * @param {string} text
 */
export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
