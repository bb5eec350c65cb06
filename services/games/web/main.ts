import { Renderer } from "./shell/renderer.ts";
import { element, notify } from "./shell/view.ts";

const MUTED_KEY = "brainloop.muted";

const audio = new AudioContext();
const speaker = audio.createGain();
speaker.connect(audio.destination);
const renderer = new Renderer(speaker);
let muted = false;

function setMuted(value: boolean): void {
  muted = value;
  speaker.gain.value = muted ? 0 : 1;
  element("mute").setAttribute("aria-pressed", String(muted));
  localStorage.setItem(MUTED_KEY, String(muted));
}

function toggleFullScreen(): void {
  const change = document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen();
  change.catch(() => notify("The browser refused full screen. Use its own menu instead."));
}

element("accept").addEventListener("click", () => {
  void audio.resume(); // Browsers allow sound only after a gesture.
  renderer.acceptWarning();
});
element("stop").addEventListener("click", () => renderer.stop());
element("mute").addEventListener("click", () => setMuted(!muted));
element("full-screen").addEventListener("click", toggleFullScreen);
addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
  if (event.key.toLowerCase() === "f") toggleFullScreen();
  if (event.key.toLowerCase() === "m") setMuted(!muted);
});
setMuted(localStorage.getItem(MUTED_KEY) === "true");
