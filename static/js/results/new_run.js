/** The training form: it shows one recipe's settings at a time, and sends those that differ from the recipe's. */

import { api } from "../api.js";
import { pageData } from "../dom.js";
import { formValues, submitting } from "../forms.js";

const form = document.getElementById("new-run");

function showRecipe() {
  for (const part of form.querySelectorAll("[data-recipe]")) {
    part.hidden = part.disabled = part.dataset.recipe !== form.elements.recipe.value;
  }
}

function settings() {
  // Fields inside a disabled fieldset are not disabled themselves, so the shared reader is given only those in use.
  const values = formValues({ elements: form.querySelectorAll(":enabled") });
  const { recipe, protocols, seed, shuffles, hold_out_drives } = values;
  const usual = pageData("recipes").find(({ name }) => name === recipe);
  const inAnyOrder = (value) => String([value].flat().sort());
  const options = usual.options
    .filter((option) => inAnyOrder(values[`options.${option.name}`]) !== inAnyOrder(option.default))
    .map(({ name }) => [name, values[`options.${name}`]]);
  const chosen = { shuffles: shuffles === usual.shuffles ? null : shuffles, options: Object.fromEntries(options) };
  return { recipe, protocols, seed, hold_out_drives, ...chosen };
}

if (form) {
  // Going back to this page restores the choice of recipe without a change event.
  window.addEventListener("pageshow", showRecipe);
  form.elements.recipe.addEventListener("change", showRecipe);
  form.addEventListener("invalid", (event) => event.target.closest("details")?.toggleAttribute("open", true), true);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const asked = settings();
    submitting(form, async () => location.assign(`/runs/${(await api("POST", form.dataset.url, asked)).id}/`));
  });
}
