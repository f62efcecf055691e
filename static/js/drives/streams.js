/** The forms that upload recordings: a new drive, and a stream for a drive that exists. */

import { api } from "../api.js";
import { formValues, submitting } from "../forms.js";
import { uploadAll } from "../uploading.js";
import "./preview.js";

/** A camcorder numbers the parts of a split recording, so the names give their order. */
const inOrder = (input) => [...input.files].sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));

async function addDrive(form) {
  const { participant, name, kss, offset_s } = formValues(form);
  const [videos, signals] = [inOrder(form.elements.video), inOrder(form.elements.signal)];
  const ids = await uploadAll(form, [...videos, ...signals], (file) => (videos.includes(file) ? "video" : "signal"));
  const study = form.dataset.study;
  const known = (await api("GET", `${study}participants/`)).find((entry) => entry.name === participant.trim());
  const { id } = known ?? (await api("POST", `${study}participants/`, { name: participant }));
  // Kept on the form, so that sending it again after a failure further down makes no second drive.
  form.dataset.drive ??= (await api("POST", `${study}drives/`, { participant: id, name: name || undefined, kss })).id;
  const streams = `/api/v1/drives/${form.dataset.drive}/streams/`;
  await api("POST", streams, { kind: "signal", uploads: ids.slice(videos.length), offset_s: offset_s ?? undefined });
  if (videos.length) await api("POST", streams, { kind: "video", uploads: ids.slice(0, videos.length) });
  const page = `/drives/${form.dataset.drive}/`;
  // The Back button brings this very form back, and the next upload must not replace this drive's files.
  delete form.dataset.drive;
  form.reset();
  location.assign(page);
}

async function addStream(form) {
  const { kind, view, offset_s } = formValues(form);
  const uploads = await uploadAll(form, inOrder(form.elements.files), () => kind);
  await api("POST", form.dataset.streams, { kind, view, uploads, offset_s: offset_s ?? undefined });
  location.reload();
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.dataset.study && !form.dataset.streams) return;
  event.preventDefault();
  submitting(form, () => (form.dataset.study ? addDrive(form) : addStream(form)));
});
