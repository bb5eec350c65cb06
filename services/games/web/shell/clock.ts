const PROBES_KEPT = 30;
const JUMP_SECONDS = 0.005;

interface Probe {
  offset: number;
  roundTrip: number;
}

export const localTime = (): number => performance.now() / 1000;

/** The offset from this page's clock to the bus's, from the fastest recent round trip. */
export class BusClock {
  private probes: Probe[] = [];
  private best: Probe = { offset: 0, roundTrip: Infinity };

  add(sent: number, busTime: number, received: number): void {
    const probe = { offset: busTime - (sent + received) / 2, roundTrip: received - sent };
    // More than the round trips can explain: a clock has jumped, as when a laptop sleeps.
    const explained = (probe.roundTrip + this.best.roundTrip) / 2 + JUMP_SECONDS;
    if (Math.abs(probe.offset - this.best.offset) > explained) this.probes = [];
    this.probes = [...this.probes, probe].slice(-PROBES_KEPT);
    this.best = this.probes.reduce((a, b) => (b.roundTrip < a.roundTrip ? b : a));
  }

  toBus(local: number): number {
    return local + this.best.offset;
  }
}
