/** A square wave on the display's own frames: lit for the first half of each period. */
export const isLit = (count: number, period: number): boolean => count % period < Math.floor(period / 2);
