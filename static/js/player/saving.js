/** Says truthfully whether the marks are saved, and asks what to do with an edit that the server refuses. */

import { api } from "../api.js";
import { element } from "../dom.js";
import { ask } from "./dialog.js";
import { changeText, count } from "./format.js";

export function install(player) {
  const { sheet, part, say } = player;
  const status = part("saving");
  let asked = null;
  let asking = false;

  function describe() {
    const { waiting, trouble, outbox } = sheet;
    if (!waiting) return ["good", "Saved"];
    if (!trouble) return ["busy", "Saving…"];
    const kept = `${count(waiting, "edit")} kept in this ${outbox.durable ? "browser" : "tab; leave it open"}`;
    if ([401, 403].includes(trouble.status)) {
      return ["warn", `Signed out: ${kept}. `, element("a", { href: "/sign-in/", target: "_blank" }, "Sign in")];
    }
    if (trouble.status === 404) return ["bad", `This rating is no longer yours: ${kept}`];
    if (!refused()) return ["warn", `No connection: ${kept}`];
    return ["bad", `${kept}. `, element("button", { class: "link", onclick: decide }, element("u", {}, "Decide"))];
  }

  const refused = () => [400, 409].includes(sheet.trouble?.status);

  async function decide() {
    const { message, body } = sheet.trouble;
    const clash = body?.reason === "clash";
    const closed = body?.reason === "closed" && !sheet.rating.practice;
    const [edit] = sheet.outbox.edits;
    const mine = edit.changes.slice(0, 5).map((change) => changeText(player, change));
    const choice = (value, label) => element("button", { value }, label);
    const choices = [
      clash || closed ? choice("keep", clash ? "Keep my edit" : "Reopen and keep my edit") : "",
      choice("drop", clash ? "Keep the other" : "Discard my edit"),
    ];
    const text = [
      // The focus starts here, so that a key meant for the player cannot answer.
      element("p", { tabindex: -1, autofocus: true }, message),
      element("p", {}, `Your edit: ${mine.join("; ")}.`),
      element("p", { class: "row" }, ...choices),
    ];
    player.clock.pause();
    asking = true;
    await ask("This edit is not saved yet", text, {
      cancel: "Decide later",
      async run(_, button) {
        const keep = button.value === "keep";
        if (keep && closed) {
          sheet.accept(await api("POST", `${sheet.url}reopen/`));
          sheet.flush();
        } else await sheet.settle(edit, keep);
      },
    });
    asking = false;
    update();
  }

  function update() {
    const [tone, ...words] = describe();
    const fresh = element("span", { class: `badge ${tone}` }, ...words);
    if (fresh.textContent !== status.textContent) status.replaceChildren(fresh);
    const question = refused() && `${sheet.outbox.edits[0]?.id} ${sheet.trouble.body?.reason}`;
    if (question && question !== asked && !asking && sheet.waiting) {
      asked = question;
      decide();
    }
  }

  sheet.addEventListener("sync", update);
  sheet.addEventListener("foreign", () => say("Changes made elsewhere have been brought in."));
  sheet.addEventListener("closed", () => say("This rating has been submitted, so its marks cannot change."));
  addEventListener("beforeunload", (event) => sheet.waiting && !sheet.outbox.durable && event.preventDefault());
  update();
}
