// Scrolling signals. Each column is drawn once, onto a ring; a frame only copies the ring to the screen.

import { type Pen, type Size, prepare } from "./parts.tsx";
import { FAINT, GRID, SERIES, roundUp, ticks } from "./scales.ts";

export interface Packet {
  channels: string[];
  onset: number;
  /** Seconds from one column to the next. */
  step: number;
  /** Microvolts, by column and channel. */
  low: number[][];
  high: number[][];
  seconds: number;
  scale: number | null;
}
export interface Mark {
  event: string;
  onset: number;
}
interface Column {
  onset: number;
  low: number[];
  high: number[];
}

const [LEFT, TOP, BOTTOM] = [46, 16, 18];
/** How far the picture stays behind the newest data, so that it need not wait for the next. */
const LAG_SECONDS = 0.2;
const SPARE_SECONDS = 2;
const OFFSET_SECONDS = 2;
const MAX_MARKS = 2000;
const LETTER_PIXELS = 6.5;

export class Scroller {
  /** Microvolts from one channel to the next. */
  scale = 0;
  private latest: Packet | null = null;
  private columns: Column[] = [];
  private undrawn = 0;
  private marks: (Mark & { isNamed: boolean })[] = [];
  private perSecond = 50;
  private offsets: number[] = [];
  private end = 0;
  private now = 0;
  private ring = document.createElement("canvas");
  private ringFor = "";

  add(packet: Packet): void {
    const old = this.latest;
    const isNew = !old || packet.onset <= old.onset || `${packet.channels}${packet.step}` !== `${old.channels}${old.step}`;
    if (isNew) {
      [this.columns, this.offsets, this.scale] = [[], [...packet.low[0]!], 0];
      if (old) this.marks = [];
    }
    if (isNew || packet.onset > this.end + packet.step / 2) this.ringFor = "";
    packet.low.forEach((lows, at) => {
      const highs = packet.high[at]!;
      const pace = Math.max(packet.step / OFFSET_SECONDS, 1 / (this.columns.length + 1));
      this.offsets = this.offsets.map((offset, row) => offset + pace * ((lows[row]! + highs[row]!) / 2 - offset));
      const centred = (values: number[]) => values.map((value, row) => value - this.offsets[row]!);
      this.columns.push({ onset: packet.onset + at * packet.step, low: centred(lows), high: centred(highs) });
    });
    this.latest = packet;
    this.undrawn += packet.low.length;
    this.end = packet.onset + packet.low.length * packet.step;
    this.columns.splice(0, this.columns.findIndex(({ onset }) => onset > this.end - packet.seconds - 1));
    this.scale = packet.scale ?? this.fittingScale();
  }

  mark(mark: Mark): void {
    // Whether its name has room is settled once, so that names do not flicker as they scroll.
    const named = this.marks.findLast(({ isNamed }) => isNamed);
    const isNamed = !named || Math.abs(mark.onset - named.onset) * this.perSecond > (named.event.length + 1) * LETTER_PIXELS;
    this.marks = [...this.marks.slice(-MAX_MARKS), { ...mark, isNamed }];
  }

  /** Moves on by so many seconds, and draws if anything has changed. */
  frame(canvas: HTMLCanvasElement, size: Size, elapsed: number): void {
    if (!this.latest || size.width <= LEFT || size.height <= TOP + BOTTOM) return;
    const behind = this.end - LAG_SECONDS - this.now;
    const eased = this.now + Math.max(0, elapsed * (1 + 2 * behind));
    const now = Math.min(this.end, Math.abs(behind) > 0.7 ? this.now + behind : eased);
    const layout = `${size.width} ${size.height} ${devicePixelRatio} ${this.scale} ${this.latest.seconds}`;
    if (now === this.now && layout === this.ringFor && !this.undrawn) return;
    this.now = now;
    const area = { width: size.width - LEFT, height: size.height - TOP - BOTTOM };
    this.extendRing(this.latest, area, layout);
    const pen = prepare(canvas, size);
    this.drawFrame(pen, this.latest, area);
    const around = this.ring.width / devicePixelRatio;
    const shift = Math.round(((now * area.width) / this.latest.seconds % around) * devicePixelRatio) / devicePixelRatio;
    pen.beginPath();
    pen.rect(LEFT, 0, area.width, size.height);
    pen.clip();
    for (const turn of [0, around]) pen.drawImage(this.ring, size.width - shift - turn, TOP, around, this.ring.height / devicePixelRatio);
    this.drawMarks(pen, this.latest, area);
  }

  /** It changes only when it is well off, and goes by the median, so that a blink or a loose electrode leaves it alone. */
  private fittingScale(): number {
    const recent = this.columns.filter((_, at) => at % Math.ceil(this.columns.length / 40) === 0);
    const sizes = recent.flatMap(({ low, high }) => low.map((value, row) => Math.max(-value, high[row]!)));
    const wanted = 5 * sizes.toSorted((a, b) => a - b)[sizes.length >> 1]!;
    return wanted > this.scale / 3 && wanted < this.scale * 1.3 ? this.scale : roundUp(wanted);
  }

  private extendRing({ channels, seconds, step }: Packet, area: Size, layout: string): void {
    const perSecond = (this.perSecond = area.width / seconds);
    if (layout !== this.ringFor) {
      prepare(this.ring, { width: perSecond * (seconds + SPARE_SECONDS), height: area.height });
      [this.ringFor, this.undrawn] = [layout, this.columns.length];
    }
    if (!this.undrawn) return;
    const [pen, around, pitch] = [this.ring.getContext("2d")!, this.ring.width / devicePixelRatio, area.height / channels.length];
    const columns = this.columns.slice(-this.undrawn - 1);
    const first = columns[0]!.onset;
    const span = (this.end - first) * perSecond;
    const start = (first * perSecond) % around;
    pen.lineWidth = pitch < 12 ? 0.7 : 1;
    for (const left of start + span + 4 > around ? [start, start - around] : [start]) {
      pen.clearRect(left + 2, 0, span + 2, area.height);
      channels.forEach((_, row) => {
        const y = (value: number) => (row + 0.5 - Math.max(-3, Math.min(3, value / this.scale))) * pitch;
        pen.beginPath();
        columns.forEach(({ onset, low, high }, at) => {
          const x = left + (onset - first) * perSecond;
          const before = columns[at - 1];
          const falls = before && before.high[row]! > high[row]!;
          if (!before || onset - before.onset > 1.5 * step) pen.moveTo(x, y((low[row]! + high[row]!) / 2));
          else for (const ends of falls ? [high, low] : [low, high]) pen.lineTo(x, y(ends[row]!));
        });
        pen.strokeStyle = SERIES[row % 3]!;
        pen.stroke();
      });
    }
    this.undrawn = 0;
  }

  private drawFrame(pen: Pen, { channels, seconds }: Packet, area: Size): void {
    const pitch = area.height / channels.length;
    [pen.fillStyle, pen.textAlign] = [FAINT, "right"];
    channels.forEach((name, row) => {
      if (row % Math.ceil(11 / pitch) === 0) pen.fillText(name.slice(0, 8), LEFT - 6, TOP + (row + 0.5) * pitch, LEFT - 8);
    });
    pen.textAlign = "center";
    for (const second of ticks([Math.max(0, this.now - seconds), this.now], (area.width / 60) * Math.min(1, this.now / seconds))) {
      const x = LEFT + area.width * (1 - (this.now - second) / seconds);
      pen.fillStyle = GRID;
      pen.fillRect(x, TOP, 1, area.height);
      pen.fillStyle = FAINT;
      pen.fillText(`${+second.toFixed(1)} s`, x, TOP + area.height + 10);
    }
  }

  private drawMarks(pen: Pen, { seconds }: Packet, area: Size): void {
    [pen.fillStyle, pen.textAlign] = ["#ffcf5c", "left"];
    for (const { event, onset, isNamed } of this.marks) {
      if (onset > this.now || onset < this.now - seconds) continue;
      const x = LEFT + area.width * (1 - (this.now - onset) / seconds);
      pen.globalAlpha = 0.55;
      pen.fillRect(x, TOP - 2, 1, area.height + 2);
      pen.globalAlpha = 1;
      if (isNamed) pen.fillText(event, x, 7);
    }
  }
}
