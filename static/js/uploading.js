/** Uploading a form's files with a progress bar. */

import { element } from "./dom.js";
import { messagesOf } from "./forms.js";
import { Upload } from "./tus.js";

const megabytes = (bytes) => (bytes / 1e6).toFixed(1);
const stay = (event) => event.preventDefault();

/**
 * Every file is announced before any is sent, so that one over a limit is refused at once.
 * @param {HTMLFormElement} form its `data-uploads` names the study's uploads route
 * @param {File[]} files
 * @param {(file: File) => string} [kindOf] the kind of stream that a file is for
 * @returns {Promise<string[]>} the uploads' ids, in order
 */
export async function uploadAll(form, files, kindOf = () => "") {
  const total = files.reduce((sum, file) => sum + file.size, 0);
  const bar = element("progress", { max: total || 1, value: 0, "aria-label": "Upload" });
  const words = element("span", { class: "muted" });
  const line = messagesOf(form).appendChild(element("p", { class: "row form-error", role: "status" }, bar, words));
  const show = (file) => (waiting) => {
    bar.value = uploads.reduce((sum, upload) => sum + upload.sent, 0);
    words.textContent = waiting
      ? `Waiting for the server. ${file.name} will carry on by itself.`
      : `Uploading ${file.name}: ${megabytes(bar.value)} of ${megabytes(total)} MB`;
  };
  const uploads = files.map((file) => new Upload(form.dataset.uploads, file, kindOf(file), show(file)));
  const ids = [];
  addEventListener("beforeunload", stay);
  try {
    for (const upload of uploads) await upload.open();
    for (const upload of uploads) ids.push(await upload.send());
    return ids;
  } finally {
    removeEventListener("beforeunload", stay);
    line.remove();
  }
}
