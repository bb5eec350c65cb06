// What covers the field between levels and at the end. `age` is seconds since the step began.

import { formatScore } from "./hud.ts";
import { CYAN, easeOut, FAINT, GOLD, GREEN, INK, type Pen, RED, write } from "../../shell/paint.ts";
import type { Scene } from "./scene.ts";

const CAPTION = { size: 20, colour: "#bcc4e4", weight: 400 };

function banner(pen: Pen, title: string, caption: string, colour: string, age: number): void {
  const entry = easeOut(age / 0.35);
  pen.globalAlpha = entry;
  write(pen, title, 0, 312 + 14 * (1 - entry), { size: 50, colour, spacing: 5 });
  write(pen, caption, 0, 366, CAPTION);
  pen.globalAlpha = 1;
}

export function drawBreak(pen: Pen, scene: Scene, age: number): void {
  const shots = scene.attempts.length;
  if (scene.phase === "calibration") {
    banner(pen, "RELAX", "Blink and move freely", CYAN, age);
  } else if (!scene.attempts.includes(true)) {
    banner(pen, "IT GOT AWAY", "Relax, blink, and take the next one", RED, age);
  } else if (shots === 1) {
    banner(pen, "PERFECT SHOT", `First try  ·  +${formatScore(scene.points)}`, GOLD, age);
  } else {
    banner(pen, "TARGET DOWN", `${shots} shots  ·  +${formatScore(scene.points)}`, GREEN, age);
  }
}

export function drawTraining(pen: Pen, age: number): void {
  banner(pen, "TUNING THE CANNON", "Learning how your brain answers a flash", CYAN, age);
  pen.beginPath();
  for (let x = -200; x <= 200; x += 3) {
    const envelope = Math.exp(-((x / 95) ** 2));
    pen.lineTo(x, 440 + envelope * (20 * Math.sin(x / 17 - age * 4) + 8 * Math.sin(x / 7 + age * 3)));
  }
  pen.strokeStyle = CYAN;
  pen.lineWidth = 2.5;
  pen.stroke();
}

export function drawSummary(pen: Pen, { score, history, max_attempts: maxAttempts }: Scene, age: number): void {
  const won = history.filter((shots) => shots !== null).length;
  const entry = easeOut(age / 0.8);
  write(pen, "FINAL SCORE", 0, 110, { size: 16, colour: FAINT, spacing: 5 });
  write(pen, formatScore(Math.round(score * entry)), 0, 178, { size: 88, colour: GOLD });
  write(pen, `${won} of ${history.length} ${history.length === 1 ? "target" : "targets"} destroyed`, 0, 248, CAPTION);

  const floor = 476;
  history.forEach((shots, index) => {
    const x = (index - (history.length - 1) / 2) * 58;
    const height = ((shots ?? maxAttempts) / maxAttempts) * 150 * entry;
    pen.beginPath();
    pen.roundRect(x - 18, floor - height, 36, height, 5);
    pen.fillStyle = shots === null ? "#5a2238" : shots === 1 ? GOLD : shots <= 3 ? GREEN : "#5f7fd1";
    pen.fill();
    write(pen, String(shots ?? "lost"), x, floor - height - 14, { size: 16, colour: shots === null ? RED : INK });
  });
  write(pen, "SHOTS NEEDED, LEVEL BY LEVEL", 0, floor + 28, { size: 12, colour: FAINT, spacing: 2 });
}
