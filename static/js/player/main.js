/**
 * The player. Each feature is a module whose `install(player)` adds lanes, keys and panels; to add one, list it in
 * FEATURES, or in REVIEW_FEATURES if only researchers and supervisors get it. `player` holds:
 *
 * - `setup`: from labeling/ratings/player.py. `setup.review` has `drive`, `study`, `roles` and `streams` (as the API
 *   gives them), and is null for a rater.
 * - `clock` (clock.js): `time`, `playing`, `rate`, `seek(t)`, `play()`, `pause()`; fires `time` and `state`.
 * - `timeline` (timeline.js): `addLane(lane)`, `lane(id)`, `show(start, end)`, `redraw()`; fires `view`. A lane has
 *   `draw`, and may have the pointer hooks `press`, `hover` and `doubleClick`. To draw or act on top of someone
 *   else's lane, push an object with the same hooks onto its `layers`: `timeline.lane("ecg").layers.push(editor)`.
 * - `heart` (lanes/heart.js, where there is a signal): `data` for the view, `reload()`; fires `loaded`.
 * - `keys` (keys.js): `add({keys, label, group, run, when})`. The latest command whose `when()` holds gets the key,
 *   so a mode can take over Delete or Ctrl+Z. The letter P is free.
 * - `panels` (panels.js): `add(id, title, ...nodes)` and `open(id)`, for the tabs beside the video.
 * - `stage`: the grid that holds the picture; append further camera views to it. `tools`: the buttons' row under it.
 * - `sheet` (sheet.js): the marks. `say(text)`: a short notice over the video, also read aloud.
 *
 * All times are seconds on the drive's clock.
 */

import { pageData } from "../dom.js";
import { install as alignment } from "../drives/align/panel.js";
import { install as beatEditor } from "../drives/beats/editor.js";
import { install as views } from "../drives/views.js";
import { openClock } from "./clock.js";
import { install as finishing } from "./finishing.js";
import { install as guide } from "./guide.js";
import { install as history } from "./history.js";
import { Keys } from "./keys.js";
import { install as cues } from "./lanes/cues.js";
import { install as heart } from "./lanes/heart.js";
import { install as ruler } from "./lanes/ruler.js";
import { install as marking } from "./marking.js";
import { install as markList } from "./marklist.js";
import { install as notes } from "./notes.js";
import { install as overview } from "./overview.js";
import { Panels } from "./panels.js";
import { install as picture } from "./picture.js";
import { install as review } from "./review.js";
import { install as saving } from "./saving.js";
import { install as segments } from "./segments.js";
import { install as selfReports } from "./selfreports.js";
import { Sheet } from "./sheet.js";
import { Timeline } from "./timeline.js";
import { install as transport } from "./transport.js";

const FEATURES = [
  transport,
  ruler,
  overview,
  notes,
  heart,
  cues,
  selfReports,
  guide,
  markList,
  history,
  picture,
  views,
];
const REVIEW_FEATURES = [review, beatEditor, alignment];
const NOTICE_MS = 2500;

const root = document.getElementById("player");
const part = (name) => root.querySelector(`[data-part="${name}"]`);
let noticeTimer;

function say(text) {
  part("notice").textContent = text;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => part("notice").replaceChildren(), NOTICE_MS + 30 * text.length);
}

async function start() {
  const setup = pageData("player-setup");
  const states = new Map(setup.states.map((state) => [state.name, state]));
  const sheet = new Sheet(setup.user, setup.rating);
  const asked = Number.parseFloat(new URLSearchParams(location.search).get("t"));
  const position = Number.isFinite(asked) ? asked : setup.rating.position_s;
  // So that this part of the video loads while the table of frame times does.
  if (setup.video && position > 0) part("video").currentTime = position;
  const clock = await openClock(setup, part("video"));
  const player = {
    setup,
    part,
    say,
    sheet,
    clock,
    state: (name) => states.get(name) ?? { name, label: name, colour: "#8a8f98" },
    timeline: new Timeline(part("timeline"), clock),
    keys: new Keys(),
    panels: new Panels(part("panels")),
    stage: part("stage"),
    tools: part("tools"),
  };
  // First, so that the keys that a study chose for its states win over the player's own.
  (setup.segments ? segments : marking)(player);
  for (const install of [...FEATURES, saving, ...(setup.review ? REVIEW_FEATURES : [finishing])]) install(player);
  clock.seek(position);
  root.dataset.ready = "";
}

// A clicked control would keep the focus, and the next Space would press it again instead of playing.
// It is dropped before the control acts, or a dialog that it opens would hand the focus back.
function dropFocus(event) {
  if (event.detail) event.target.closest("button, summary, [type=range], [type=checkbox]")?.blur();
}
root.addEventListener("click", dropFocus, { capture: true });

start().catch((error) => {
  part("notice").textContent = `${error.message} Reload the page to try again.`;
  if (error.status === undefined) throw error;
});
