/** Importing labels, with the step that maps a file's names to states, and importing self-reports. */

import { api } from "../api.js";
import { element, pageData } from "../dom.js";
import { formValues, submitting } from "../forms.js";
import { select } from "../player/dialog.js";
import { uploadAll } from "../uploading.js";

const STATES = pageData("labels-scheme").states.map(({ name, label }) => [name, label]);
const CHOICES = [["", "Leave out"], ...STATES, ["unratable", "Unratable"]];

/** Show what a file holds, and give a function that reads the user's choices. */
function showMapping(area, { format, notes, tracks, mapping }) {
  const known = (track) => Object.keys(track.names).some((name) => mapping[name]);
  const boxes = tracks.map((track) =>
    element("input", { type: "checkbox", checked: known(track) || !tracks.some(known), onchange: update }),
  );
  const selects = new Map(Object.keys(mapping).map((name) => [name, select({}, CHOICES, mapping[name] ?? "")]));
  const names = element("fieldset");
  const truth = element("input", { type: "checkbox", checked: true });
  const truthChoice = element("label", { class: "choice" }, truth, "Make these the drive's ground truth");
  const chosen = () => tracks.filter((_, index) => boxes[index].checked);

  function update() {
    const counts = new Map();
    for (const [name, count] of chosen().flatMap((track) => Object.entries(track.names))) {
      counts.set(name, (counts.get(name) ?? 0) + count);
    }
    const row = ([name, count]) => element("label", { class: "mapping" }, `${name} (${count})`, selects.get(name));
    names.replaceChildren(element("legend", {}, "The state that each name stands for"), ...[...counts].map(row));
    truthChoice.hidden = chosen().length !== 1;
  }

  const choice = (track, index) => element("label", { class: "choice" }, boxes[index], track.name || "Unnamed");
  const legend = element("legend", {}, "Tracks; each becomes one rater's rating");
  area.replaceChildren(
    element("p", { class: "muted" }, [`Read as: ${format}.`, ...notes].join(" ")),
    element("fieldset", { hidden: tracks.length === 1 }, legend, ...tracks.map(choice)),
    names,
    truthChoice,
  );
  update();
  return () => ({
    tracks: chosen().map((track) => track.name),
    mapping: Object.fromEntries([...selects].map(([name, control]) => [name, control.value || null])),
    as_truth: truth.checked && !truthChoice.hidden,
  });
}

function labels(form) {
  const area = form.querySelector("[data-mapping]");
  let file = null;
  let choices = null;

  async function preview() {
    file ??= { upload: (await uploadAll(form, [...form.elements.file.files]))[0] };
    Object.assign(file, formValues(form));
    const found = await api("POST", `${form.dataset.url}preview/`, file);
    if (!found.needs) {
      choices = showMapping(area, found);
      return;
    }
    const input = element("input", { name: "frame_rate_hz", type: "number", min: 0.1, step: "any", required: true });
    area.replaceChildren(
      element("p", {}, found.detail),
      element("label", { class: "field" }, "Frames a second", input),
    );
  }

  form.elements.file.addEventListener("change", ({ target }) => {
    [file, choices] = [null, null];
    area.replaceChildren();
    if (target.files.length) submitting(form, preview);
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    submitting(form, async () => {
      if (!choices) return preview();
      await api("POST", form.dataset.url, { ...file, ...choices() });
      location.reload();
    });
  });
}

function selfReports(form) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    submitting(form, async () => {
      const [upload] = await uploadAll(form, [...form.elements.file.files]);
      await api("POST", form.dataset.url, { upload });
      location.reload();
    });
  });
}

labels(document.querySelector("#import-labels form"));
selfReports(document.querySelector("#import-reports form"));
