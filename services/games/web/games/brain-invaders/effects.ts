// The cannon, its shot, and the marks on the target. `age` is seconds since the step began.

import { clamp, CYAN, disc, easeOut, glow, GOLD, noise, type Pen, RED, ring, TURN, write } from "../../shell/paint.ts";
import type { Point } from "./patterns.ts";

export const CANNON: Point = { x: 0, y: 660 };
const BARREL_LENGTH = 38;
const BRAIN = new Path2D(
  "M-24 8a9 9 0 0 1-2-15a10 10 0 0 1 11-11a10 10 0 0 1 15-3a10 10 0 0 1 15 3a10 10 0 0 1 11 11a9 9 0 0 1-2 15Z",
);
const FOLDS = new Path2D("M0-19V7M-15-16q7 1 6 8M-24-5q7-3 10 3t8 2M15-16q-7 1-6 8M24-5q-7-3-10 3t-8 2");

/** From straight up, clockwise. */
export const bearing = (to: Point): number => Math.atan2(to.x - CANNON.x, CANNON.y - to.y);

export function drawCannon(pen: Pen, angle: number): void {
  pen.save();
  pen.translate(CANNON.x, CANNON.y);
  pen.save();
  pen.rotate(angle);
  pen.fillStyle = "#46598f";
  pen.fillRect(-4.5, -BARREL_LENGTH, 9, BARREL_LENGTH);
  pen.fillStyle = CYAN;
  pen.fillRect(-6.5, -BARREL_LENGTH, 13, 4);
  pen.restore();
  pen.fillStyle = "#d98cc4";
  pen.fill(BRAIN);
  pen.strokeStyle = "#7d3b7c";
  pen.lineWidth = 2;
  pen.lineCap = "round";
  pen.stroke(FOLDS);
  pen.beginPath();
  pen.roundRect(-36, 6, 72, 12, 6);
  pen.fillStyle = "#34457a";
  pen.fill();
  for (const x of [-22, 0, 22]) disc(pen, x, 12, 2, CYAN);
  pen.restore();
}

export function drawCueCircle(pen: Pen, { x, y }: Point, age: number): void {
  const closing = easeOut(age / 0.6);
  pen.globalAlpha = closing;
  glow(pen, x, y, 70, "255 60 80", 0.3);
  ring(pen, x, y, 42 + 120 * (1 - closing), RED, 4);
  pen.globalAlpha = 1;
}

/** Four short arcs that tell the target from red distractors. */
export function drawTargetMarker(pen: Pen, { x, y }: Point): void {
  pen.strokeStyle = "rgb(255 110 120 / 0.85)";
  pen.lineWidth = 2;
  for (let corner = 0.5; corner < 4; corner++) {
    pen.beginPath();
    pen.arc(x, y, 38, (corner * TURN) / 4 - 0.3, (corner * TURN) / 4 + 0.3);
    pen.stroke();
  }
}

export function drawShot(pen: Pen, at: Point, hit: boolean, points: number, age: number): void {
  drawBeam(pen, at, age);
  const progress = clamp(age / 0.8);
  const reach = easeOut(progress) * (hit ? 150 : 70);
  const colour = hit ? GOLD : "#9fb2e6";
  pen.globalAlpha = 1 - progress;
  glow(pen, at.x, at.y, 40 + reach * 0.4, hit ? "255 190 90" : "160 190 255", 0.9);
  ring(pen, at.x, at.y, 16 + reach * 0.7, colour, 1 + 4 * (1 - progress));
  for (let spark = 0; spark < (hit ? 44 : 18); spark++) {
    const angle = noise(spark) * TURN;
    const distance = reach * (0.3 + 0.7 * noise(spark + 0.4));
    const [x, y] = [at.x + Math.cos(angle) * distance, at.y + Math.sin(angle) * distance];
    disc(pen, x, y, 1.5 + 3 * noise(spark + 0.8) * (1 - progress), hit && spark % 3 === 0 ? RED : colour);
  }
  pen.globalAlpha = clamp(4 * (1 - progress));
  const label = hit ? `+${points}` : "MISS";
  write(pen, label, at.x, at.y - 36 * easeOut(progress), { size: hit ? 34 : 17, colour: "#fff", spacing: 1 });
  pen.globalAlpha = 1;
}

function drawBeam(pen: Pen, to: Point, age: number): void {
  const strength = 1 - clamp(age / 0.35);
  if (strength === 0) return;
  const angle = bearing(to);
  pen.beginPath();
  pen.moveTo(CANNON.x + Math.sin(angle) * BARREL_LENGTH, CANNON.y - Math.cos(angle) * BARREL_LENGTH);
  pen.lineTo(to.x, to.y);
  for (const [width, colour] of [[16, "rgb(110 231 242 / 0.25)"], [7, CYAN], [3, "#fff"]] as const) {
    pen.lineWidth = width * strength;
    pen.strokeStyle = colour;
    pen.stroke();
  }
}
