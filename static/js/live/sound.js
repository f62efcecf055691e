/** The audible warning. A browser allows sound only after a click, so it starts off on every visit. */

export function addSound(feed) {
  const box = document.getElementById("sound");
  let audio = null;
  const beep = (count) => {
    for (let at = 0; at < count; at++) {
      const start = audio.currentTime + 0.25 * at;
      const tone = new OscillatorNode(audio, { frequency: 880 });
      const volume = new GainNode(audio, { gain: 0 });
      volume.gain.setTargetAtTime(0.3, start, 0.005);
      volume.gain.setTargetAtTime(0, start + 0.15, 0.01);
      tone.connect(volume).connect(audio.destination);
      tone.start(start);
      tone.stop(start + 0.22);
    }
  };
  box.checked = false;
  box.addEventListener("change", () => {
    audio ??= new AudioContext();
    // One tone, by which to set the volume.
    if (box.checked) beep(1);
  });
  feed.addEventListener("alarm", () => box.checked && beep(3));
}
