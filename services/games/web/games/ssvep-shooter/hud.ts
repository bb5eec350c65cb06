import { disc, FAINT, GOLD, GREEN, type Pen, RED, ring, write } from "../../shell/paint.ts";
import type { Scene } from "./scene.ts";

const EDGE = 505;
const TITLES = { calibration: "CALIBRATION", check: "MODEL CHECK", play: "TARGET" };

export function drawHud(pen: Pen, scene: Scene): void {
  write(pen, TITLES[scene.phase], -EDGE, 62, { size: 15, colour: FAINT, align: "left", spacing: 3 });
  write(pen, `${scene.number} / ${scene.total}`, -EDGE, 96, { size: 36, align: "left" });
  if (scene.phase !== "play") {
    const hint = scene.step === "pause" ? "Relax and blink" : "Look where the arrow points";
    return write(pen, hint, EDGE, 96, { size: 22, align: "right", weight: 500 });
  }
  for (let target = 0; target < scene.total; target++) {
    const x = -EDGE + 7 + (target % 12) * 21;
    const y = 136 + Math.floor(target / 12) * 21;
    const seconds = scene.history[target];
    if (seconds === undefined) ring(pen, x, y, 6, FAINT, 1.5);
    else disc(pen, x, y, 7, seconds === null ? RED : GREEN);
  }
  write(pen, "SECONDS", EDGE, 62, { size: 15, colour: FAINT, align: "right", spacing: 3 });
  write(pen, String(scene.seconds_left ?? ""), EDGE, 96, { size: 36, align: "right" });
  for (let shot = 0; shot < scene.max_shots; shot++) {
    pen.fillStyle = shot < scene.max_shots - scene.shots ? GOLD : "#2a3152";
    pen.fillRect(EDGE - 9 - shot * 17, 125, 9, 24);
  }
}

/** A headline and a line below it, for the steps that show nothing else. */
export function message(scene: Scene): [string, string] | null {
  if (scene.step === "training") return ["Learning your response", "The game starts in a moment."];
  if (scene.step === "display") {
    return ["The refresh rate has changed", `Move this window back to a ${scene.refresh_rate.toFixed(0)} Hz screen.`];
  }
  if (scene.step !== "over") return null;
  if (scene.auc !== undefined) return [`AUC ${scene.auc.toFixed(2)}`, scene.advice ?? ""];
  const times = scene.history.filter((seconds) => seconds !== null);
  const mean = times.reduce((sum, seconds) => sum + seconds, 0) / times.length;
  return [`${times.length} of ${scene.total} targets shot`, times.length ? `${mean.toFixed(1)} s each on average` : ""];
}
