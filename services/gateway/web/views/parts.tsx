// What the views are made of.

import { type RefObject, useEffect, useEffectEvent, useLayoutEffect, useRef, useState } from "react";
import { FAINT, GRID, type Range, type Rgb, format, series, ticks } from "./scales.ts";

export interface Size {
  width: number;
  height: number;
}
export type Pen = CanvasRenderingContext2D;

export function useSize(element: RefObject<HTMLElement | null>): Size {
  const [size, setSize] = useState({ width: 0, height: 0 });
  useEffect(() => {
    const target = element.current!;
    const observer = new ResizeObserver(() => setSize({ width: target.clientWidth, height: target.clientHeight }));
    observer.observe(target);
    return () => observer.disconnect();
  }, [element]);
  return size;
}

/** A cleared canvas of this size, to be drawn on in CSS pixels. */
export function prepare(canvas: HTMLCanvasElement, { width, height }: Size): Pen {
  const [across, down] = [Math.round(width * devicePixelRatio), Math.round(height * devicePixelRatio)];
  if (canvas.width !== across || canvas.height !== down) [canvas.width, canvas.height] = [across, down];
  const pen = canvas.getContext("2d")!;
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "11px system-ui, sans-serif";
  pen.textBaseline = "middle";
  pen.lineJoin = "round";
  return pen;
}

/** Drawn again at each render. */
export function Plot({ label, draw }: { label: string; draw: (pen: Pen, size: Size) => void }) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const size = useSize(canvas);
  const paint = useEffectEvent(() => size.width && size.height && draw(prepare(canvas.current!, size), size));
  useLayoutEffect(() => void paint());
  return (
    <div className="view-plot">
      <canvas ref={canvas} role="img" aria-label={label} />
    </div>
  );
}

export function Waiting() {
  return <p className="view-waiting">Waiting for data</p>;
}

export function Legend({ names }: { names: string[] }) {
  return (
    <ul className="view-legend">
      {names.map((name, at) => (
        <li key={name}>
          <span className="view-swatch" style={{ background: series(at) }} />
          {name}
        </li>
      ))}
    </ul>
  );
}

export function ColourBar({ stops, range, unit }: { stops: Rgb[]; range: Range; unit: string }) {
  const background = `linear-gradient(to right, ${stops.map((stop) => `rgb(${stop})`)})`;
  return (
    <p className="view-bar">
      <span>{format(range[0])}</span>
      <span className="view-swatch" style={{ background }} />
      <span>{`${format(range[1])} ${unit}`}</span>
    </p>
  );
}

/** Draws a grid with its numbers, and returns where values lie on it. */
export function axes(pen: Pen, size: Size, across: Range, up: Range, units: [string, string]) {
  const [left, right, top, bottom] = [42, size.width - 12, 20, size.height - 20];
  const x = (value: number) => left + ((value - across[0]) / (across[1] - across[0])) * (right - left);
  const y = (value: number) => bottom - ((value - up[0]) / (up[1] - up[0])) * (bottom - top);
  const write = (text: string, atX: number, atY: number, align: CanvasTextAlign) => {
    [pen.fillStyle, pen.textAlign] = [FAINT, align];
    pen.fillText(text, atX, atY);
  };
  for (const value of ticks(across, (right - left) / 45)) {
    pen.fillStyle = GRID;
    pen.fillRect(Math.round(x(value)), top, 1, bottom - top);
    if (x(value) < right - 20) write(format(value), x(value), bottom + 11, "center");
  }
  for (const value of ticks(up, (bottom - top) / 22)) {
    pen.fillStyle = GRID;
    pen.fillRect(left, Math.round(y(value)), right - left, 1);
    write(format(value), left - 6, y(value), "right");
  }
  write(units[0], right + 6, bottom + 11, "right");
  write(units[1], left - 6, 7, "right");
  return { x, y };
}
