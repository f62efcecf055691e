/** Submitting a rating, taking it back, and the reference that a practice rating is then shown against. */

import { api } from "../api.js";
import { element } from "../dom.js";
import { ask } from "./dialog.js";
import { clockText, count } from "./format.js";
import { addComparisonLane } from "./lanes/states.js";

async function openNext() {
  const queue = await api("GET", "/api/v1/queue/");
  const next = queue.find((entry) => entry.status !== "submitted" && !entry.waits_for);
  location.assign(next ? `/ratings/${next.id}/` : "/queue/");
}

export function install(player) {
  const { setup, sheet, clock, viewing, keys, part, say } = player;
  const { practice } = sheet.rating;
  const attempt = (act) => () => act().catch((error) => say(error.message));

  async function submit() {
    clock.pause();
    const { onsets } = sheet;
    const watched = Math.round(viewing.fraction * 100);
    const cautions = [
      onsets[0]?.time_s > 1 && `The first ${clockText(onsets[0].time_s)} have no state, and will be left out.`,
      watched < 95 && `You have watched ${watched}% of the video.`,
    ].filter(Boolean);
    const body = [
      element("p", {}, `You have marked ${count(onsets.length, "onset")}.`),
      ...cautions.map((text) => element("p", { class: "notice warn" }, text)),
    ];
    const done = await ask("Submit this rating?", body, {
      confirm: "Submit",
      async run() {
        await sheet.saved();
        await viewing.report();
        try {
          sheet.accept(await api("POST", `${sheet.url}submit/`, { revision: sheet.rating.revision }));
        } catch (error) {
          // Where the marks were changed elsewhere, the rater is asked to look them over.
          await sheet.refresh();
          throw error;
        }
      },
    });
    if (done && practice) location.reload();
  }

  const reopen = attempt(async () => {
    await api("POST", `${sheet.url}reopen/`);
    location.reload();
  });
  const again = attempt(async () => location.assign(`/ratings/${(await api("POST", `${sheet.url}again/`)).id}/`));
  const main = () => (sheet.editable ? submit() : attempt(openNext)());
  keys.add({ keys: "Ctrl+Enter", label: "Submit, then open the next drive", group: "Edit", run: main });

  let editable;
  function update() {
    if (editable === sheet.editable) return;
    editable = sheet.editable;
    const finished = [
      element("span", { class: "badge good" }, "Submitted"),
      element("button", { onclick: practice ? again : reopen }, practice ? "Try again" : "Reopen"),
    ];
    const button = element("button", { class: "primary", title: "Ctrl+Enter", onclick: main });
    button.append(editable ? "Submit" : "Next drive");
    part("actions").replaceChildren(...(editable ? [] : finished), button);
  }
  sheet.addEventListener("sync", update);
  update();

  if (setup.feedback) {
    addComparisonLane(player, { id: "reference", label: "Reference", onsets: setup.feedback.onsets });
  }
}
