// The level, the score and the attempt markers, around the field.

import { CYAN, disc, FAINT, GOLD, GREEN, type Pen, RED, ring, write } from "../../shell/paint.ts";
import type { Scene } from "./scene.ts";

const LABEL = { size: 12, colour: FAINT, spacing: 2 };

export const formatScore = (score: number): string => score.toLocaleString("en");

/** `edge` is the distance from the middle to the side of the stage. */
export function drawHud(pen: Pen, scene: Scene, edge: number): void {
  const margin = edge - 32;
  const calibrating = scene.phase === "calibration";
  const counter = `${calibrating ? "ROUND" : "LEVEL"} ${scene.level} / ${scene.levels}`;
  write(pen, counter, -margin, 26, { ...LABEL, align: "left" });
  write(pen, scene.title, -margin, 51, { size: 23, align: "left" });
  write(pen, scene.players > 1 ? `TEAM OF ${scene.players} · SCORE` : "SCORE", margin + 2, 26, { ...LABEL, align: "right" });
  write(pen, formatScore(scene.score), margin, 52, { size: 28, colour: GOLD, align: "right" });

  if (scene.step === "cue") {
    write(pen, "Watch the circled alien and count its flashes", 0, 36, { size: 17, colour: CYAN, weight: 400 });
  }
  if (!calibrating) drawAttempts(pen, scene);
}

function drawAttempts(pen: Pen, { attempts, max_attempts: count }: Scene): void {
  for (let attempt = 0; attempt < count; attempt++) {
    const x = (attempt - (count - 1) / 2) * 26;
    const hit = attempts[attempt];
    const current = attempt === attempts.length && !attempts.includes(true);
    if (hit === undefined) ring(pen, x, 699, 6.5, current ? CYAN : "#46548a", 2);
    else disc(pen, x, 699, 7.5, hit ? GREEN : RED);
  }
}
