/** The Review panel: where the draft can start from, each rating, and the versions of ground truth. */

import { api } from "../api.js";
import { element } from "../dom.js";
import { ask, field, select } from "./dialog.js";
import { clockText, count, dateText, markText } from "./format.js";
import { historyList } from "./history.js";

const STATUSES = { assigned: "not started", open: "in progress", returned: "sent back", submitted: "submitted" };
const SOURCES = { rating: "the only rating", import: "imported", review: "set in review" };

export function onsetsOf(marks) {
  return marks.filter((mark) => mark.kind === "onset").map((mark) => ({ onset_s: mark.time_s, state: mark.value }));
}

function makeExample({ setup, clock, sheet, say }, drive) {
  clock.pause();
  const here = sheet.onsets.findLast((mark) => mark.time_s <= clock.time)?.value;
  const states = setup.states.map((state) => [state.name, state.label]);
  const length = element("input", { name: "duration_s", type: "number", min: 1, max: 120, value: 10, required: true });
  const body = [
    element("p", {}, "Every rater of this study will be able to see this clip, without sound."),
    field("An example of", select({ name: "state" }, states, here)),
    field("Length (s)", length),
    field("Caption", element("input", { name: "caption", maxlength: 200 })),
  ];
  ask(`An example from ${clockText(clock.time)}`, body, {
    confirm: "Make the example",
    async run(values) {
      await api("POST", `${drive}examples/`, { ...values, start_s: clock.time });
      say("The example will be in the guide of every other drive.");
    },
  });
}

export function reviewPanel(player, { ratings, submitted, truths, comparison }, { drive, supervises, load, jump }) {
  const { setup, sheet, clock, say } = player;
  const action = (text, label, run) => {
    const onclick = () => Promise.resolve(run()).catch((error) => say(error.message));
    return element("button", { class: "small", "aria-label": label, onclick }, text);
  };
  const start = (text, origin, body) =>
    action(text, `Start from ${origin}`, async () => {
      await sheet.rewrite(() => api("POST", `${drive}draft/`, body));
      say(`The draft now starts from ${origin}. Ctrl+Z brings back what it had.`);
    });
  const sendBack = ({ id, rater_name }) => {
    const comment = element("textarea", { name: "note", rows: 4, maxlength: 2000, required: true });
    return ask(`Send back to ${rater_name}`, [field("Comment", comment, "Say nothing of the other raters' marks.")], {
      confirm: "Send back",
      run: (values) => api("POST", `/api/v1/ratings/${id}/send-back/`, values).then(load),
    });
  };
  const history = async ({ id, rater_name }) => {
    const revisions = await api("GET", `/api/v1/ratings/${id}/revisions/`);
    await ask(`History of ${rater_name}'s rating`, [historyList(player, revisions)], { cancel: "Close" });
  };
  const note = (mark) => {
    const text = `${clockText(mark.time_s)} ${markText(player, mark)}`;
    return element("button", { class: "link remark", onclick: () => clock.seek(mark.time_s) }, text);
  };
  const row = (...nodes) => element("p", { class: "row" }, ...nodes.filter(Boolean));
  const heading = (text) => element("h2", {}, text);
  const muted = (text) => element("span", { class: "muted" }, text);
  const { disagreements, ties } = comparison;

  const comparing = [
    heading(`${count(disagreements.length, "disagreement")}, ${count(ties.length, "tie")}`),
    row(
      start("Start from the majority", "the majority", {}),
      disagreements.length && action("Next disagreement", null, () => jump(1)),
    ),
    row(
      element("a", { href: `/drives/${setup.review.drive}/agreement/` }, "Agreement figures"),
      muted("·"),
      element("a", { href: `/studies/${setup.review.study}/rating/` }, "All drives to review"),
    ),
  ];
  const perRating = ratings.flatMap((rating) => [
    element("h2", {}, `${rating.rater_name} `, muted(STATUSES[rating.status])),
    row(
      rating.marks.length && start("Start from this", rating.rater_name, { rating: rating.id }),
      rating.revision && action("History", `History of ${rating.rater_name}`, () => history(rating)),
      supervises &&
        rating.rater &&
        rating.status === "submitted" &&
        action("Send back", `Send back to ${rating.rater_name}`, () => sendBack(rating)),
    ),
    ...rating.marks.filter((mark) => mark.kind === "comment").map(note),
  ]);
  const versions = truths.map(({ version, source, author, signed_off, suggested, created_at, note: why }) => {
    const facts = [SOURCES[source], signed_off && "signed off", suggested && "began as a suggestion", author];
    const about = [...facts, dateText(created_at), why].filter(Boolean).join(" · ");
    const button = start("Start from this", `version ${version}`, { version });
    return element("li", {}, button, element("div", {}, `Version ${version}`), muted(about));
  });
  return [
    ...(submitted.length > 1 ? comparing : []),
    ...perRating,
    heading("Ground truth"),
    versions.length ? element("ol", { class: "history" }, ...versions) : row(muted("None yet. Mark or start a draft.")),
    row(setup.video && action("Make an example", null, () => makeExample(player, drive))),
  ];
}
