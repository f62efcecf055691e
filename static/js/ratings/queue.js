/** Sends the edits that were left waiting in this browser, without the rater having to open each drive again. */

import { Outbox } from "../player/outbox.js";

async function deliver(row) {
  const { user, id, code } = row.dataset;
  const outbox = new Outbox(user, { id, code });
  try {
    while (outbox.edits.length) await outbox.sendFirst();
  } catch {
    row.querySelector("[data-unsaved]").hidden = false;
  }
}

for (const row of document.querySelectorAll("[data-code]")) deliver(row);
