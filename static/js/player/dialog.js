/** Questions over the player. Enter answers, Escape leaves. */

import { element } from "../dom.js";
import { formValues, submitting } from "../forms.js";

/**
 * Resolves when the dialog has closed, with true if `run` succeeded. Where it throws, the dialog stays and says why.
 * @param {string} title
 * @param {(Node | string)[]} body
 * @param {object} options
 * @param {string} [options.confirm] the main button; none by default
 * @param {string} [options.cancel]
 * @param {(values: object, button: HTMLButtonElement | null) => unknown} [options.run]
 * @param {boolean} [options.wide]
 */
export function ask(title, body, { confirm, cancel = "Cancel", run, wide } = {}) {
  const typing = body.some((node) => node.querySelector?.("input, textarea, select"));
  const buttons = element(
    "div",
    { class: "row" },
    confirm ? element("button", { class: "primary", autofocus: !typing }, confirm) : "",
    element("button", { type: "button", "data-close": true }, cancel),
  );
  const form = element("form", {}, element("h2", {}, title), ...body, buttons);
  const dialog = element("dialog", { class: wide ? "player-dialog wide" : "player-dialog", "aria-label": title }, form);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const values = formValues(form);
    submitting(form, async () => {
      await run?.(values, event.submitter);
      dialog.close("done");
    });
  });
  document.body.appendChild(dialog).showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "done");
    });
  });
}

/** A labelled control. */
export function field(label, control, hint) {
  return element("label", { class: "field" }, label, control, hint ? element("small", {}, hint) : "");
}

/** @param {[string | number, string][]} options values and their labels */
export function select(attributes, options, chosen) {
  const nodes = options.map(([value, label]) => element("option", { value, selected: value === chosen }, label));
  return element("select", attributes, ...nodes);
}
