// Round numbers and colours.

export type Range = [number, number];
export type Rgb = [number, number, number];

export const INK = "#e9edff";
export const FAINT = "#a3add1";
export const GRID = "#27305a";
export const SERIES = ["#6ee7f2", "#a78bfa", "#5ce6a1", "#ffcf5c", "#ff7b88", "#7aa7ff", "#f79ae0", "#c5e86c"];
export const series = (index: number) => SERIES[index % SERIES.length]!;

/** The least of 1, 2 and 5 times a power of ten that is not below the value. */
export function roundUp(value: number): number {
  if (!(value > 0)) return 1;
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((factor) => factor * power >= value * (1 - 1e-9)) ?? 10);
}

export function ticks([low, high]: Range, most: number): number[] {
  const step = roundUp((high - low) / Math.max(most, 1));
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: Math.min(count, 100) }, (_, at) => (first + at) * step);
}

export function format(value: number): string {
  const size = Math.abs(value);
  const text = size !== 0 && (size < 1e-3 || size >= 1e6) ? value.toExponential(1) : String(+value.toPrecision(3));
  return text.replace("-", "−");
}

/** The lowest and the highest value, never the same. */
export function extent(values: number[]): Range {
  const low = values.reduce((a, b) => Math.min(a, b), Infinity);
  const high = values.reduce((a, b) => Math.max(a, b), -Infinity);
  return low < high ? [low, high] : [low, low + (Math.abs(low) || 1)];
}

/** Widens at once and narrows slowly, so that an axis does not jump about. */
export function follow(old: Range | null, wanted: Range): Range {
  if (!old) return wanted;
  const eased = (end: 0 | 1) => old[end] + 0.08 * (wanted[end] - old[end]);
  return [Math.min(wanted[0], eased(0)), Math.max(wanted[1], eased(1))];
}

export const share = (value: number, [low, high]: Range) => Math.min(1, Math.max(0, (value - low) / (high - low)));

/** Lightness rises all the way, so it reads without colour vision. */
export const RISING: Rgb[] = [[22, 16, 66], [68, 52, 140], [40, 124, 166], [58, 190, 150], [176, 226, 96], [255, 244, 170]];
export const SIGNED: Rgb[] = [[36, 84, 196], [126, 178, 240], [240, 240, 244], [246, 156, 120], [200, 44, 58]];
export const HOT: Rgb[] = [[124, 58, 200], [240, 84, 104], [255, 176, 60], [255, 250, 200]];

export function colour(stops: Rgb[], position: number): Rgb {
  const at = Math.min(1, Math.max(0, position)) * (stops.length - 1);
  const below = Math.min(Math.floor(at), stops.length - 2);
  const [from, to, part] = [stops[below]!, stops[below + 1]!, at - below];
  return [from[0] + (to[0] - from[0]) * part, from[1] + (to[1] - from[1]) * part, from[2] + (to[2] - from[2]) * part];
}
