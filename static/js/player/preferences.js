/** A person's own settings of the player, kept in their browser. */

const KEY = "wakemark.player.1";

export const preferences = { reaction_s: 0, hidden: [], ...JSON.parse(localStorage.getItem(KEY)) };

export function prefer(changes) {
  Object.assign(preferences, changes);
  try {
    localStorage.setItem(KEY, JSON.stringify(preferences));
  } catch {
    // With storage full they last until the page closes.
  }
}
