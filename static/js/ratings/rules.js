import { api } from "../api.js";
import { formValues, submitting } from "../forms.js";

const form = document.getElementById("rules");

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const { repeat_percent, ...rules } = formValues(form);
  for (const select of form.querySelectorAll("[data-guide]")) {
    rules[select.dataset.guide] = [...(rules[select.dataset.guide] ?? []), select.value];
  }
  submitting(form, async () => {
    await api("PATCH", form.dataset.url, { ...rules, repeat_share: repeat_percent / 100 });
    location.assign(form.dataset.back);
  });
});
