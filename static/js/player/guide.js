/** The example clips in the guide. */

import { element } from "../dom.js";
import { ask } from "./dialog.js";

export function install({ setup, clock, panels, state }) {
  for (const example of setup.examples) {
    const title = `${state(example.state).label}: ${example.caption || "example"}`;
    const onclick = () => {
      clock.pause();
      const video = element("video", { src: example.url, controls: true, autoplay: true, loop: true });
      ask(title, [video], { cancel: "Close", wide: true });
    };
    panels
      .get("guide")
      .querySelector(`[data-examples="${CSS.escape(example.state)}"]`)
      ?.append(element("button", { class: "small", onclick }, `▶ ${example.caption || "Example"}`));
  }
}
