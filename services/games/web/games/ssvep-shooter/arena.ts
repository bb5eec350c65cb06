// The ship, its target and the three pads, in stage units with x = 0 in the middle and y = 0 at the top.

import {
  clamp, CYAN, disc, FAINT, glow, GOLD, INK, noise, type Pen, RED, ring, TURN, write,
} from "../../shell/paint.ts";
import type { Scene } from "./scene.ts";

export const SHIP = { x: 0, y: 470 };
const ORBIT = 190;
const PAD = 170;
const PADS = [
  { x: -420, y: SHIP.y, label: "TURN LEFT" },
  { x: 420, y: SHIP.y, label: "TURN RIGHT" },
  { x: 0, y: 115, label: "FIRE" },
];
const STARS = 110;

const radians = (degrees: number): number => (degrees * TURN) / 360;

function turned(pen: Pen, x: number, y: number, degrees: number, draw: () => void): void {
  pen.save();
  pen.translate(x, y);
  pen.rotate(radians(degrees));
  draw();
  pen.restore();
}

function polygon(pen: Pen, fill: string, ...corners: [number, number][]): void {
  pen.beginPath();
  for (const [x, y] of corners) pen.lineTo(x, y);
  pen.fillStyle = fill;
  pen.fill();
}

export function drawSpace(pen: Pen): void {
  pen.fillStyle = "#3b4468";
  for (let star = 0; star < STARS; star++) {
    const size = 1 + 1.5 * noise(star + 0.7);
    pen.fillRect((noise(star) - 0.5) * 1400, noise(star + 0.3) * 720, size, size);
  }
  ring(pen, SHIP.x, SHIP.y, ORBIT, "#1b2340", 2);
}

export function drawPads(pen: Pen, scene: Scene, heading: number, lit: boolean[]): void {
  PADS.forEach(({ x, y, label }, index) => {
    pen.beginPath();
    pen.roundRect(x - PAD / 2, y - PAD / 2, PAD, PAD, 18);
    pen.fillStyle = lit[index] ? "#fff" : "#000";
    pen.fill();
    const obeyed = scene.step === "aim" && scene.command === index + 1;
    pen.strokeStyle = obeyed ? CYAN : "#39436b";
    pen.lineWidth = 3;
    pen.stroke();
    write(pen, label, x, y + PAD / 2 + 20, { size: 15, colour: obeyed ? CYAN : FAINT, spacing: 3 });
    // A small copy of the arena, so that the player can aim without looking away.
    disc(pen, x, y, 20, "#10162c");
    if (scene.target === null) return disc(pen, x, y, 4, FAINT);
    turned(pen, x, y, scene.target, () => disc(pen, 0, -15, 4, RED));
    turned(pen, x, y, heading, () => polygon(pen, CYAN, [0, -13], [4, 5], [-4, 5]));
  });
}

export function drawCue(pen: Pen, cue: number): void {
  const { x, y } = PADS[cue - 1] ?? SHIP;
  turned(pen, x, y, cue === 3 ? -90 : 0, () => {
    pen.translate(0, cue === 0 ? -66 : -PAD / 2 - 12);
    polygon(pen, GOLD, [0, 0], [26, -30], [10, -30], [10, -60], [-10, -60], [-10, -30], [-26, -30]);
  });
}

export function drawShip(pen: Pen, scene: Scene, heading: number, shotAge: number): void {
  turned(pen, SHIP.x, SHIP.y, heading, () => {
    if (scene.target !== null) {
      const half = radians(scene.hit_degrees);
      pen.beginPath();
      pen.moveTo(0, 0);
      pen.arc(0, 0, ORBIT + 24, -TURN / 4 - half, -TURN / 4 + half);
      pen.fillStyle = "rgb(110 231 242 / 0.13)";
      pen.fill();
    }
    if (shotAge < 0.4) {
      const width = 7 * (1 - shotAge / 0.4);
      polygon(pen, GOLD, [-width, -44], [0, -ORBIT - 40], [width, -44]);
    }
    glow(pen, 0, 30, 26, "255 160 80", 0.8);
    polygon(pen, "#44558f", [0, -16], [40, 16], [44, -14], [50, 32], [0, 22], [-50, 32], [-44, -14], [-40, 16]);
    polygon(pen, INK, [0, -50], [15, -4], [11, 28], [-11, 28], [-15, -4]);
    polygon(pen, "#159bb0", [0, -26], [7, -4], [0, 4], [-7, -4]);
  });
  if (scene.charge > 0) {
    pen.beginPath();
    pen.arc(SHIP.x, SHIP.y, 70, -TURN / 4, TURN * (clamp(scene.charge) - 0.25));
    pen.strokeStyle = GOLD;
    pen.lineWidth = 5;
    pen.stroke();
  }
}

/** A mine, which bursts when it is hit and drifts off when it escapes. */
export function drawTarget(pen: Pen, scene: Scene, age: number): void {
  if (scene.target === null) return;
  turned(pen, SHIP.x, SHIP.y, scene.target, () => {
    const leaving = scene.step === "hit" || scene.step === "escaped" ? clamp(age / 1.2) : 0;
    pen.globalAlpha = 1 - leaving;
    pen.translate(0, -ORBIT - (scene.step === "escaped" ? 70 * leaving : 0));
    const burst = scene.step === "hit" ? 70 * leaving : 0;
    glow(pen, 0, 0, 46 + burst, burst ? "255 207 92" : "255 71 87", 0.5);
    for (let spike = 0; spike < 8; spike++) {
      pen.rotate(TURN / 8);
      polygon(pen, "#ff9aa3", [0, -29 - burst], [6, -15 - burst], [-6, -15 - burst]);
    }
    if (burst) return;
    disc(pen, 0, 0, 18, RED);
    disc(pen, 0, 0, 7, "#2b0a14");
  });
}
