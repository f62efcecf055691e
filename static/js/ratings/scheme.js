/** The editor of a study's states. */

import { api } from "../api.js";
import { element, pageData } from "../dom.js";
import { formValues, submitting } from "../forms.js";

// Okabe and Ito's palette, as the built-in schemes use it.
const COLOURS = ["#0072b2", "#e69f00", "#cc79a7", "#009e73", "#d55e00", "#56b4e9", "#f0e442", "#332288", "#882255"];
const { current, built_in, most_states } = pageData("scheme-editor");
const form = document.getElementById("scheme");
const rows = form.querySelector("tbody");
const adder = document.getElementById("add-state");

function stateOf(row) {
  const values = [...row.querySelectorAll("[data-field]")].map((control) => [control.dataset.field, control.value]);
  return { ...Object.fromEntries(values), name: row.dataset.name };
}

function addRow(state, isBaseline) {
  const input = (field, label, attributes) =>
    element("input", { "data-field": field, "aria-label": label, value: state[field], ...attributes });
  const button = (text, label, act) => {
    const onclick = () => {
      act();
      adder.disabled = rows.children.length >= most_states;
    };
    return element("button", { type: "button", class: "small", "aria-label": label, onclick }, text);
  };
  const cells = [
    input("label", "State", { required: true, maxlength: 60, size: 16 }),
    input("colour", "Colour", { type: "color" }),
    input("key", "Key", { required: true, maxlength: 1, size: 1, pattern: "[0-9A-Za-z]" }),
    element("textarea", { "data-field": "guidance", "aria-label": "Guidance", maxlength: 2000 }, state.guidance ?? ""),
    element("input", {
      type: "radio",
      name: "baseline",
      "aria-label": "Baseline",
      required: true,
      checked: isBaseline,
    }),
    input("trains_as", "Trained as", { placeholder: "itself", size: 12 }),
    element(
      "div",
      { class: "number" },
      button("↑", "Move up", () => row.previousElementSibling?.before(row)),
      " ",
      button("Remove", "Remove", () => row.remove()),
    ),
  ];
  const row = element("tr", { "data-name": state.name ?? "" }, ...cells.map((cell) => element("td", {}, cell)));
  rows.append(row);
  adder.disabled = rows.children.length >= most_states;
  return row;
}

function load(scheme) {
  for (const name of ["label", "arousal", "unratable_key"]) form.elements[name].value = scheme[name];
  rows.replaceChildren();
  for (const state of scheme.states) addRow(state, state.name === scheme.baseline);
}

adder.addEventListener("click", () => {
  const taken = [...rows.children].map(stateOf);
  const unused = (field, values) => values.find((value) => taken.every((state) => state[field] !== value));
  addRow({ colour: unused("colour", COLOURS), key: unused("key", [..."123456789"]) })
    .querySelector("input")
    .focus();
});

document.getElementById("built-in").addEventListener("change", ({ target }) => load(built_in[target.value] ?? current));

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const baseline = stateOf(rows.querySelector("tr:has(:checked)")).label;
  // A state that the study does not have yet takes its name from its label, unless that is a built-in one's.
  const known = [current, ...built_in].flatMap((scheme) => scheme.states);
  const states = [...rows.children].map(stateOf).map((state) => {
    const keeps = known.some((other) => other.name === state.name && other.label === state.label);
    return keeps || current.states.some((other) => other.name === state.name) ? state : { ...state, name: "" };
  });
  const scheme = { ...formValues(form), baseline, states };
  submitting(form, async () => {
    await api("PUT", form.dataset.url, scheme);
    location.assign(form.dataset.back);
  });
});

load(current);
