// Drawn on a stage 720 units high, with x = 0 in the middle.

type Pen = CanvasRenderingContext2D;

export const STAGE_HEIGHT = 720;
const THRESHOLD_Y = 420;
const REACH = 190;
const TRAIL_UNITS_A_SECOND = 28;

export interface Reading {
  time: number;
  level: number;
}

/** Any level stays on the stage, and one near the threshold moves the balloon most. */
const heightOf = (level: number): number => THRESHOLD_Y - REACH * Math.tanh(level / 2.5);

export function drawLand(pen: Pen, halfWidth: number, warmth: number): void {
  const sky = pen.createLinearGradient(0, 0, 0, STAGE_HEIGHT);
  sky.addColorStop(0, `hsl(228 48% ${16 + 12 * warmth}%)`);
  sky.addColorStop(1, `hsl(${262 + 118 * warmth} ${35 + 40 * warmth}% ${34 + 28 * warmth}%)`);
  pen.fillStyle = sky;
  pen.fillRect(-halfWidth, 0, 2 * halfWidth, STAGE_HEIGHT);
  ["#3a3f73", "#282e5a", "#181d3e"].forEach((colour, layer) => {
    pen.beginPath();
    pen.moveTo(-halfWidth, STAGE_HEIGHT);
    for (let x = -halfWidth; x < halfWidth + 16; x += 16) {
      pen.lineTo(x, 615 + 32 * layer + 24 * Math.sin(x / 150 + layer * 2.1) + 9 * Math.sin(x / 61 + layer));
    }
    pen.lineTo(halfWidth + 16, STAGE_HEIGHT);
    pen.fillStyle = colour;
    pen.fill();
  });
}

export function drawFlight(pen: Pen, halfWidth: number, trail: Reading[], now: Reading): void {
  Object.assign(pen, { strokeStyle: "#e9edffaa", fillStyle: "#e9edff", lineWidth: 2, font: "600 17px system-ui, sans-serif" });
  pen.setLineDash([10, 10]);
  pen.beginPath();
  pen.moveTo(-halfWidth, THRESHOLD_Y);
  pen.lineTo(halfWidth, THRESHOLD_Y);
  pen.stroke();
  pen.setLineDash([]);
  pen.fillText("resting threshold", halfWidth - 175, THRESHOLD_Y + 24);

  pen.beginPath();
  for (const { time, level } of [...trail, now]) pen.lineTo((time - now.time) * TRAIL_UNITS_A_SECOND, heightOf(level));
  Object.assign(pen, { strokeStyle: "#6ee7f2", lineWidth: 3, lineJoin: "round" });
  pen.stroke();

  pen.save();
  pen.translate(0, heightOf(now.level));
  drawBalloon(pen, now.level > 0);
  pen.restore();
}

const side = (x: number): string => `C ${x * 0.3} -50 ${x} -70 ${x} -108 C ${x} -145 ${x * 0.5} -166 0 -166`;

/** Its basket is at the origin. */
function drawBalloon(pen: Pen, lit: boolean): void {
  const colours = lit ? ["#ff7b54", "#ffe3a3"] : ["#6c6f9c", "#a3a7c9"];
  [62, 40, 15].forEach((width, gore) => {
    pen.fillStyle = colours[gore % 2]!;
    for (const x of [-width, width]) pen.fill(new Path2D(`M -0.5 -34 L ${x * 0.2} -34 ${side(x)} L ${-Math.sign(x)} -166 Z`));
  });
  Object.assign(pen, { strokeStyle: "#e9edff", lineWidth: 1.5 });
  pen.stroke(new Path2D("M -12 -34 L -10 -8 M 12 -34 L 10 -8"));
  pen.fillStyle = "#a9713f";
  pen.fill(new Path2D("M -14 -9 H 14 L 11 10 H -11 Z"));
  pen.fillStyle = "#ffcf5c";
  if (lit) pen.fill(new Path2D("M 0 -36 Q 11 -16 0 -13 Q -11 -16 0 -36"));
}
