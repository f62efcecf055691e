/**
 * Make an element. Children that are strings become text, never markup.
 * @param {string} tag
 * @param {Record<string, unknown>} [attributes] `on…` functions become listeners; false and null are left out
 * @param {...(Node | string)} children
 */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : String(value));
  }
  node.append(...children);
  return node;
}

/** The data of a `json_script` block. */
export function pageData(id) {
  return JSON.parse(document.getElementById(id).textContent);
}

/** A colour variable of the theme as it now stands, for a canvas or a chart. */
export function themeColour(name) {
  const probe = document.body.appendChild(element("span", { style: `color: var(--${name})`, hidden: true }));
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}

export function sleep(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
