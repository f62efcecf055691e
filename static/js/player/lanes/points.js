/** The lane of events, comments and KSS values. */

import { dragging } from "../editing.js";
import { markText } from "../format.js";
import { points } from "./paint.js";

export function addPointLane(player) {
  const { sheet, timeline } = player;
  const drag = dragging(player, () => sheet.marks.filter((mark) => mark.kind !== "onset"));
  timeline.addLane({
    id: "events",
    label: "Events",
    height: 21,
    order: 11,
    press: drag.press,
    hover: drag.hover,
    draw(surface) {
      const { selected } = sheet;
      const shown = (mark) => ({ ...mark, text: markText(player, mark), selected: mark.id === selected?.id });
      points(surface, drag.shown().map(shown));
    },
  });
}
