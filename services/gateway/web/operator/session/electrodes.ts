// Where an electrode is drawn, from its name in the 10-10 system.

/** Each row's steps of 10 % from Cz towards the nose. */
const ROWS: Record<string, number> = {
  N: 5, FP: 4, AF: 3, F: 2, FC: 1, FT: 1, C: 0, T: 0, CP: -1, TP: -1, P: -2, PO: -3, O: -4, I: -5,
};
const OTHER_NAMES: Record<string, string> = {
  T3: "T7", T4: "T8", T5: "P7", T6: "P8", A1: "T9", A2: "T10", M1: "TP9", M2: "TP10",
};
const RIM = 4;
const STEP = Math.PI / 10;

/** Seen from above: Cz at the origin, the nose at +y, and Fpz, T7 and Oz at radius 1. Null for another name. */
export function placeOf(channel: string): [number, number] | null {
  const bare = channel.toUpperCase().replace(/^EEG[ _:-]+|-(REF|LE|AVG)$/g, "").replace(/^[ .]+|[ .]+$/g, "");
  const [, letters = "", number] = /^([A-Z]+?)(Z|[1-9]|10)$/.exec(OTHER_NAMES[bare] ?? bare) ?? [];
  const row = ROWS[letters];
  if (row === undefined) return null;
  if (number === "Z") return [0, row / RIM];
  const side = Number(number) % 2 ? -1 : 1;
  const column = Math.ceil(Number(number) / 2);
  const angle = Math.max(-RIM, Math.min(RIM, row)) * STEP;
  const [x, y] = [side * Math.cos(angle), Math.sin(angle)];
  // Fp1 and O1 lie on the rim, as do F7 and P7. The row bows from its middle to there.
  const radius = Math.abs(row) >= RIM ? Math.abs(row) / RIM : column / RIM;
  if (Math.abs(row) >= RIM || column >= RIM) return [x * radius, y * radius];
  return [x * radius, row / RIM + (y - row / RIM) * radius ** 2];
}
