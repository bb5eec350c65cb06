const PROBES_KEPT = 120;
const JUMP_SECONDS = 0.005;
const SKEW_AFTER_SECONDS = 20;
const MAX_SKEW = 1e-3;
// Browsers round their clock, so no round trip counts as faster than this.
const RESOLUTION_SECONDS = 0.0005;

interface Probe {
  at: number;
  offset: number;
  roundTrip: number;
}

export const localTime = (): number => performance.now() / 1000;

/** Offset and skew from this page's clock to the bus's: a line through the fastest recent round trips. */
export class BusClock {
  private probes: Probe[] = [];
  private line = { at: 0, offset: 0, skew: 0 };

  add(sent: number, busTime: number, received: number): void {
    const at = (sent + received) / 2;
    const probe = { at, offset: busTime - at, roundTrip: received - sent };
    const fastest = Math.min(...this.probes.map(({ roundTrip }) => roundTrip));
    // More than the round trips can explain: a clock has jumped, as when a laptop sleeps.
    const explained = (probe.roundTrip + fastest) / 2 + JUMP_SECONDS;
    if (Math.abs(busTime - this.toBus(at)) > explained) this.probes = [];
    this.probes = [...this.probes, probe].slice(-PROBES_KEPT);
    this.fit(at - this.probes[0]!.at >= SKEW_AFTER_SECONDS);
  }

  toBus(local: number): number {
    return local + this.line.offset + this.line.skew * (local - this.line.at);
  }

  private fit(withSkew: boolean): void {
    const at = this.mean((probe) => probe.at);
    const offset = this.mean((probe) => probe.offset);
    // The added second squared keeps one fast probe among slow ones from tilting the line.
    const spread = this.mean((probe) => (probe.at - at) ** 2) + 1;
    const skew = this.mean((probe) => (probe.at - at) * (probe.offset - offset)) / spread;
    this.line = { at, offset, skew: withSkew ? Math.max(-MAX_SKEW, Math.min(MAX_SKEW, skew)) : 0 };
  }

  private mean(value: (probe: Probe) => number): number {
    let sum = 0;
    let weights = 0;
    for (const probe of this.probes) {
      const weight = Math.max(probe.roundTrip, RESOLUTION_SECONDS) ** -4;
      sum += weight * value(probe);
      weights += weight;
    }
    return sum / weights;
  }
}
