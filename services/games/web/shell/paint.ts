// Colours and small drawing tools.

export type Pen = CanvasRenderingContext2D;

export const INK = "#e9edff";
export const FAINT = "#8f9bc7";
export const CYAN = "#6ee7f2";
export const GOLD = "#ffcf5c";
export const RED = "#ff4757";
export const GREEN = "#5ce6a1";
export const TURN = 2 * Math.PI;

export const clamp = (value: number, low = 0, high = 1): number => Math.min(high, Math.max(low, value));
export const easeOut = (progress: number): number => 1 - (1 - clamp(progress)) ** 3;

/** A fixed pseudo-random number from 0 to 1 for each seed. */
export function noise(seed: number): number {
  const value = Math.sin(seed * 127.1 + 311.7) * 43758.5453;
  return value - Math.floor(value);
}

export function offscreen(width: number, height: number): Pen {
  const canvas = document.createElement("canvas");
  canvas.width = width;
  canvas.height = height;
  return canvas.getContext("2d")!;
}

export function disc(pen: Pen, x: number, y: number, radius: number, fill: string | CanvasGradient): void {
  pen.beginPath();
  pen.arc(x, y, radius, 0, TURN);
  pen.fillStyle = fill;
  pen.fill();
}

export function ring(pen: Pen, x: number, y: number, radius: number, colour: string, width: number): void {
  pen.beginPath();
  pen.arc(x, y, radius, 0, TURN);
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.stroke();
}

/** `rgb` is "r g b". */
export function glow(pen: Pen, x: number, y: number, radius: number, rgb: string, strength: number): void {
  const gradient = pen.createRadialGradient(x, y, 0, x, y, radius);
  gradient.addColorStop(0, `rgb(${rgb} / ${strength})`);
  gradient.addColorStop(0.5, `rgb(${rgb} / ${strength * 0.4})`);
  gradient.addColorStop(1, `rgb(${rgb} / 0)`);
  disc(pen, x, y, radius, gradient);
}

interface TextStyle {
  size: number;
  colour?: string;
  align?: CanvasTextAlign;
  weight?: number;
  spacing?: number;
}

export function write(pen: Pen, text: string, x: number, y: number, style: TextStyle): void {
  pen.font = `${style.weight ?? 700} ${style.size}px system-ui, sans-serif`;
  pen.letterSpacing = `${style.spacing ?? 0}px`;
  pen.textAlign = style.align ?? "center";
  pen.textBaseline = "middle";
  pen.fillStyle = style.colour ?? INK;
  pen.fillText(text, x, y);
}
