/** The import page: preview a folder's study file, then upload what it names and import it. */

import { api } from "../api.js";
import { element } from "../dom.js";
import { submitting } from "../forms.js";
import { uploadAll } from "../uploading.js";
import { droppedFiles, pickedFiles, tablesIn } from "./folder.js";

const form = document.getElementById("import");
const [preview, start, zone] = ["#preview", "#start", ".drop"].map((selector) => form.querySelector(selector));

/** @type {Map<string, File>} */
let files = new Map();
/** @type {Map<string, string>} upload ids by path */
let sent = new Map();

const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

function listing() {
  const entries = [...files].map(([path, file]) => ({ path, bytes: file.size, upload: sent.get(path) }));
  return { table: form.elements.table.value, files: entries };
}

/** Send `paths`, then whatever the server goes on to ask for under `key`, and return its last preview. */
async function sendUntilContent(paths, key) {
  // An empty file cannot be uploaded, and the preview names it as a problem.
  const sendable = (path) => !sent.has(path) && files.get(path).size > 0;
  for (let wanted = paths.filter(sendable); ; ) {
    const ids = await uploadAll(
      form,
      wanted.map((path) => files.get(path)),
    );
    for (const [index, path] of wanted.entries()) sent.set(path, ids[index]);
    const answer = await api("POST", `${form.dataset.imports}preview/`, listing());
    wanted = answer[key].filter(sendable);
    if (!wanted.length) return answer;
  }
}

function table(headings, rows) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, String(cell))));
  const body = element("tbody", {}, ...rows.map((cells) => line("td", cells)));
  return element("table", {}, element("thead", {}, line("th", headings)), body);
}

function show({ rows, problems }) {
  if (problems.length) {
    preview.replaceChildren(
      element("h2", {}, `${count(problems.length, "problem")} to mend`),
      element("p", { class: "notice bad" }, "Nothing has been imported. Mend these, then pick the folder again."),
      table(
        ["Row", "Problem"],
        problems.map(({ row, message }) => [row, message]),
      ),
    );
  } else {
    const cells = ({ row, participant, cohort, drive, files, exists }) => {
      const names = files.map((path) => path.split("/").pop()).join(", ");
      return [row, participant, cohort, drive, names, exists ? "Already here" : "New"];
    };
    preview.replaceChildren(
      element("h2", {}, `${count(rows.length, "drive")}, no problems`),
      table(["Row", "Participant", "Cohort", "Drive", "Files", "In this study"], rows.map(cells)),
    );
  }
  preview.hidden = false;
  start.hidden = problems.length > 0;
  start.textContent = `Import ${count(rows.length, "drive")}`;
}

function check() {
  preview.hidden = start.hidden = true;
  return submitting(form, async () => {
    const path = form.elements.table.value;
    if (!path) throw new Error("This folder holds no CSV or Excel file. Add a study file, as described below.");
    if (!files.get(path).size) throw new Error(`${path} is empty. Add a row for each drive.`);
    show(await sendUntilContent([path], "needed_now"));
  });
}

function take(chosen) {
  [files, sent] = [chosen, new Map()];
  form.elements.table.replaceChildren(...tablesIn(files).map((path) => element("option", { value: path }, path)));
  document.getElementById("table-choice").hidden = !form.elements.table.length;
  check();
}

form.elements.folder.addEventListener("change", () => take(pickedFiles(form.elements.folder)));
// Picking the same folder again, once mended, would otherwise not count as a change.
form.elements.folder.addEventListener("click", () => {
  form.elements.folder.value = "";
});
form.elements.table.addEventListener("change", check);
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  zone.classList.add("over");
});
document.addEventListener("dragleave", () => zone.classList.remove("over"));
document.addEventListener("drop", async (event) => {
  event.preventDefault();
  zone.classList.remove("over");
  take(await droppedFiles(event.dataTransfer));
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  submitting(form, async () => {
    await sendUntilContent([], "needed");
    await api("POST", form.dataset.imports, listing());
    location.assign(form.dataset.done);
  });
});
