/** Uploading a form's files with a progress bar. */

import { element } from "./dom.js";
import { messagesOf } from "./forms.js";
import { upload } from "./tus.js";

const megabytes = (bytes) => (bytes / 1e6).toFixed(1);
const stay = (event) => event.preventDefault();

/**
 * @param {HTMLFormElement} form its `data-uploads` names the study's uploads route
 * @param {File[]} files
 * @returns {Promise<string[]>} the uploads' ids, in order
 */
export async function uploadAll(form, files) {
  const total = files.reduce((sum, file) => sum + file.size, 0);
  const bar = element("progress", { max: total || 1, value: 0, "aria-label": "Upload" });
  const words = element("span", { class: "muted" });
  const line = messagesOf(form).appendChild(element("p", { class: "row form-error", role: "status" }, bar, words));
  const ids = [];
  let before = 0;
  addEventListener("beforeunload", stay);
  try {
    for (const file of files) {
      const show = (bytes, waiting) => {
        bar.value = before + bytes;
        words.textContent = waiting
          ? `Waiting for the server. ${file.name} will carry on by itself.`
          : `Uploading ${file.name}: ${megabytes(before + bytes)} of ${megabytes(total)} MB`;
      };
      ids.push(await upload(form.dataset.uploads, file, show));
      before += file.size;
    }
    return ids;
  } finally {
    removeEventListener("beforeunload", stay);
    line.remove();
  }
}
