// Spectra and ERPs.

import { useState } from "react";
import { Legend, type Pen, Plot, Waiting, axes } from "./parts.tsx";
import { type Range, extent, follow, series } from "./scales.ts";
import { type ViewProps, useLatest, useView } from "./useView.ts";

interface Spectra {
  freqs: number[];
  curves: number[][];
  names: string[];
}
interface Erps {
  times: number[];
  curves: number[][];
  errors: number[][];
  names: string[];
  counts: number[];
}

function stroke(pen: Pen, points: [number, number][], index: number, width: number): void {
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
  [pen.strokeStyle, pen.lineWidth] = [series(index), width];
  pen.stroke();
}

export function SpectrumView({ node }: ViewProps) {
  const [shown, setShown] = useState<(Spectra & { range: Range }) | null>(null);
  useView<Spectra>(node, "spectrum-view", (data) =>
    setShown((old) => ({ ...data, range: follow(old && old.range, extent(data.curves.flat())) })),
  );
  if (!shown) return <Waiting />;
  const { freqs, curves, names, range } = shown;
  return (
    <>
      <Plot
        label="Power by frequency"
        draw={(pen, size) => {
          const { x, y } = axes(pen, size, extent(freqs), range, ["Hz", "dB"]);
          curves.forEach((curve, at) => stroke(pen, curve.map((value, bin) => [x(freqs[bin]!), y(value)]), at, at ? 1 : 2));
        }}
      />
      <Legend names={names} />
    </>
  );
}

export function ErpView({ node }: ViewProps) {
  const shown = useLatest<Erps>(node, "erp-view");
  if (!shown) return <Waiting />;
  const { times, curves, errors, names, counts } = shown;
  const edge = (at: number, sign: number) => curves[at]!.map((value, bin) => value + sign * errors[at]![bin]!);
  const range = extent([0, ...curves.flatMap((_, at) => [...edge(at, 1), ...edge(at, -1)])]);
  return (
    <>
      <Plot
        label="The average response of each class"
        draw={(pen, size) => {
          const { x, y } = axes(pen, size, extent(times), range, ["s", "µV"]);
          const points = (values: number[]) => values.map((value, bin): [number, number] => [x(times[bin]!), y(value)]);
          curves.forEach((curve, at) => {
            pen.beginPath();
            for (const point of [...points(edge(at, 1)), ...points(edge(at, -1)).toReversed()]) pen.lineTo(...point);
            pen.fillStyle = `${series(at)}33`;
            pen.fill();
            stroke(pen, points(curve), at, 2);
          });
        }}
      />
      <Legend names={names.map((name, at) => `${name} (${counts[at]})`)} />
    </>
  );
}
