/** Importing a study's archive: make an empty study, upload to it, and have a worker fill it. */

import { api } from "../api.js";
import { submitting } from "../forms.js";
import { uploadAll } from "../uploading.js";

const form = document.getElementById("archive");
const { archive, name } = form.elements;

archive.addEventListener("change", () => {
  name.value ||= archive.files[0]?.name.replace(/(\.wakemark)?\.zip$/i, "").replaceAll("-", " ") ?? "";
});

form.addEventListener("submit", (event) => {
  event.preventDefault();
  submitting(form, async () => {
    const { id } = await api("POST", form.dataset.studies, { name: name.value, scheme: "drowsiness" });
    const study = `${form.dataset.studies}${id}/`;
    form.dataset.uploads = `${study}uploads/`;
    try {
      const [upload] = await uploadAll(form, [...archive.files], () => "archive");
      await api("POST", `${study}imports/archive/`, { upload });
    } catch (error) {
      // A refused archive leaves no empty study behind. If the server cannot be reached, the first error says so.
      await api("POST", `${study}to-bin/`, {})
        .then((item) => api("DELETE", `/api/v1/bin/${item.id}/`))
        .catch(() => {});
      throw error;
    }
    location.assign(`/studies/${id}/`);
  });
});
