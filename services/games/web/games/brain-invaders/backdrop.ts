import { disc, glow, noise, offscreen, ring } from "../../shell/paint.ts";

const PLANET_RADIUS = 2400;

/** The sky and the planet, in pixels. Nothing in it moves or twinkles: that would compete with the flashes. */
export function paintBackdrop(width: number, height: number, scale: number, horizon: number): HTMLCanvasElement {
  const pen = offscreen(width, height);
  const sky = pen.createLinearGradient(0, 0, 0, height);
  sky.addColorStop(0, "#050714");
  sky.addColorStop(1, "#0c1030");
  pen.fillStyle = sky;
  pen.fillRect(0, 0, width, height);
  glow(pen, width * 0.12, height * 0.3, 480 * scale, "104 52 190", 0.2);
  glow(pen, width * 0.92, height * 0.62, 460 * scale, "20 120 180", 0.18);

  const stars = Math.min(900, (width * height) / scale ** 2 / 3600);
  for (let star = 0; star < stars; star++) {
    const size = noise(star + 0.7) ** 3;
    const colour = `rgb(200 215 255 / ${0.2 + 0.45 * size})`;
    disc(pen, noise(star) * width, noise(star + 0.3) * height, (0.5 + size) * scale, colour);
  }

  const radius = PLANET_RADIUS * scale;
  const [x, y] = [width / 2, horizon + radius];
  const air = pen.createRadialGradient(x, y, radius, x, y, radius + 60 * scale);
  air.addColorStop(0, "rgb(70 190 255 / 0.26)");
  air.addColorStop(0.3, "rgb(70 130 255 / 0.09)");
  air.addColorStop(1, "rgb(70 130 255 / 0)");
  disc(pen, x, y, radius + 60 * scale, air);
  const ground = pen.createRadialGradient(x, y, radius - 50 * scale, x, y, radius);
  ground.addColorStop(0, "#070b1f");
  ground.addColorStop(1, "#10234d");
  disc(pen, x, y, radius, ground);
  ring(pen, x, y, radius, "rgb(110 231 242 / 0.55)", 1.5 * scale);
  return pen.canvas;
}
