import { request } from "../api.js";
import { submitting } from "../forms.js";

const form = document.getElementById("face-model");

form.addEventListener("submit", (event) => {
  event.preventDefault();
  submitting(form, async () => {
    await request(form.dataset.url, { method: "PUT", body: new FormData(form) });
    location.reload();
  });
});
