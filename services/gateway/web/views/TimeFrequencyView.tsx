import { useState } from "react";
import { ColourBar, Plot, Waiting, axes } from "./parts.tsx";
import { RISING, colour, extent, share } from "./scales.ts";
import { type ViewProps, useView } from "./useView.ts";

interface Column {
  onset: number;
  freqs: number[];
  curves: [number[]];
  seconds: number;
}

const COLUMN_SECONDS = 0.2;

export default function TimeFrequencyView({ node }: ViewProps) {
  const [columns, setColumns] = useState<Column[]>([]);
  useView<Column>(node, "time-frequency-view", (column) => {
    const isNewRun = (old: Column[]) => old.some(({ onset, freqs }) => onset >= column.onset || freqs.length !== column.freqs.length);
    setColumns((old) => [...(isNewRun(old) ? [] : old.filter(({ onset }) => onset > column.onset - column.seconds)), column]);
  });
  const latest = columns.at(-1);
  if (!latest) return <Waiting />;
  // The extremes are left out, so that one blink does not wash out the colours.
  const sorted = Float32Array.from(columns.flatMap(({ curves }) => curves[0])).toSorted();
  const range = extent([0.02, 0.99].map((part) => Math.round(sorted[Math.floor(part * sorted.length)]!)));
  return (
    <>
      <Plot
        label="Power by time and frequency"
        draw={(pen, size) => {
          const band = extent(latest.freqs);
          const { x, y } = axes(pen, size, [-latest.seconds, 0], band, ["s", "Hz"]);
          const span = latest.onset - columns[0]!.onset;
          const image = new ImageData(Math.round(span / COLUMN_SECONDS) + 1, latest.freqs.length);
          let source = 0;
          for (let at = 0; at < image.width; at++) {
            while ((columns[source]!.onset - columns[0]!.onset) / COLUMN_SECONDS < at - 0.5) source++;
            columns[source]!.curves[0].forEach((value, bin) => {
              image.data.set([...colour(RISING, share(value, range)), 255], 4 * ((image.height - 1 - bin) * image.width + at));
            });
          }
          const small = new OffscreenCanvas(image.width, image.height);
          small.getContext("2d")!.putImageData(image, 0, 0);
          const left = x(Math.max(-latest.seconds, -span - COLUMN_SECONDS));
          pen.drawImage(small, left, y(band[1]), x(0) - left, y(band[0]) - y(band[1]));
        }}
      />
      <ColourBar stops={RISING} range={range} unit="dB" />
    </>
  );
}
