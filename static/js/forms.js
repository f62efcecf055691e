/**
 * Pages write through the REST API. `<form data-api="POST /api/v1/…">` sends its fields as JSON, then reloads, or:
 * - `data-go="/studies/{id}/"` opens that address, filled in from the answer;
 * - `data-show="link"` reveals the form's `[data-result]` with that key of the answer in its input.
 * `data-confirm` asks first. Number fields send numbers, fields with `data-json` send their value parsed, an empty
 * one of either sends null, a checkbox sends true or false, and checkboxes with `data-list` send the checked values.
 * Leaving the page asks first while a field with `data-unsent` holds text.
 */

import { api } from "./api.js";
import { element } from "./dom.js";

/** @param {HTMLFormElement} form */
export function formValues(form) {
  const values = {};
  for (const field of form.elements) {
    if (!field.name || field.disabled || field.type === "file" || (field.type === "radio" && !field.checked)) continue;
    if ("list" in field.dataset) {
      values[field.name] ??= [];
      if (field.checked) values[field.name].push(field.value);
    } else if (field.type === "checkbox") values[field.name] = field.checked;
    else if (field.type === "number") values[field.name] = field.value === "" ? null : field.valueAsNumber;
    else if ("json" in field.dataset) values[field.name] = JSON.parse(field.value || "null");
    else values[field.name] = field.value;
  }
  return values;
}

/** Where a form shows progress and errors: its `[data-messages]`, or else its end. */
export function messagesOf(form) {
  return form.querySelector("[data-messages]") ?? form;
}

/**
 * Run `work` with the form's buttons off, and show any error under the form, which keeps what was typed.
 * @param {HTMLFormElement} form
 * @param {() => Promise<void>} work
 */
export async function submitting(form, work) {
  const buttons = [...form.querySelectorAll("button:enabled")];
  form.querySelector(".form-error")?.remove();
  for (const button of buttons) button.disabled = true;
  try {
    await work();
  } catch (error) {
    messagesOf(form).append(element("p", { class: "notice bad form-error", role: "alert" }, error.message));
  } finally {
    for (const button of buttons) button.disabled = false;
  }
}

function reveal(result, secret) {
  const input = result.querySelector("input");
  input.value = secret;
  result.hidden = false;
  input.select();
  const copy = element("button", { type: "button", class: "small" }, "Copy");
  copy.addEventListener("click", async () => {
    await navigator.clipboard.writeText(secret);
    copy.textContent = "Copied";
  });
  const local = /^https?:\/\/(localhost|127\.0\.0\.1|\[::1\])[:/]/.test(secret);
  const caution = "This link opens only on this computer. The manual's page on deployment says how to serve a lab.";
  result.parentElement.querySelector(".copying")?.remove();
  // Browsers offer the clipboard only on HTTPS and localhost. Elsewhere the selected text is ready for Ctrl+C.
  const extras = [navigator.clipboard ? copy : "", local ? element("span", { class: "muted small" }, caution) : ""];
  result.after(element("p", { class: "copying" }, ...extras));
}

async function send(form) {
  const { go, show } = form.dataset;
  const [method, url] = form.dataset.api.split(" ");
  const answer = await api(method, url, formValues(form));
  for (const field of form.querySelectorAll("[data-unsent]")) field.value = "";
  if (show) reveal(form.querySelector("[data-result]"), answer[show]);
  else if (go) location.assign(go.replace(/\{(\w+)\}/g, (_, key) => answer[key]));
  else location.reload();
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.dataset.api) return;
  event.preventDefault();
  if (!form.dataset.confirm || confirm(form.dataset.confirm)) submitting(form, () => send(form));
});

addEventListener("beforeunload", (event) => {
  if ([...document.querySelectorAll("[data-unsent]")].some((field) => field.value.trim())) event.preventDefault();
});

document.addEventListener("click", (event) => {
  const opener = event.target.closest("[data-open]");
  if (opener) document.getElementById(opener.dataset.open).showModal();
  event.target.closest("[data-close]")?.closest("dialog").close();
});
