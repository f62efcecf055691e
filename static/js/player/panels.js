/** The tabs beside the video. A panel fires `opened` each time it is shown. */

import { element } from "../dom.js";

export class Panels {
  #panels = new Map();

  /** @param {HTMLElement} root its `[data-panel]` children, which the server rendered, become the first tabs */
  constructor(root) {
    this.root = root;
    const rendered = [...root.querySelectorAll("[data-panel]")];
    this.tabs = element("div", { role: "tablist", "aria-label": "Panels", onkeydown: (event) => this.#arrow(event) });
    root.replaceChildren(this.tabs);
    for (const node of rendered) this.add(node.dataset.panel, node.dataset.title, ...node.childNodes);
  }

  add(id, title, ...nodes) {
    const onclick = () => this.open(id);
    const tab = element("button", { role: "tab", id: `tab-${id}`, "aria-controls": `panel-${id}`, onclick }, title);
    const attributes = { role: "tabpanel", id: `panel-${id}`, "aria-labelledby": tab.id, tabindex: 0 };
    const panel = element("section", attributes, ...nodes);
    this.tabs.append(tab);
    this.root.append(panel);
    this.#panels.set(id, { tab, panel });
    this.#select(this.current ?? id);
    return panel;
  }

  get(id) {
    return this.#panels.get(id).panel;
  }

  open(id) {
    this.#select(id);
    this.get(id).dispatchEvent(new Event("opened"));
  }

  #select(id) {
    this.current = id;
    for (const [name, { tab, panel }] of this.#panels) {
      tab.ariaSelected = name === id;
      tab.tabIndex = name === id ? 0 : -1;
      panel.hidden = name !== id;
    }
  }

  #arrow(event) {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    const ids = [...this.#panels.keys()];
    this.open(ids.at((ids.indexOf(this.current) + step) % ids.length));
    this.#panels.get(this.current).tab.focus();
  }
}
