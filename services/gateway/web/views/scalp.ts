// What the flat and the solid scalp map share.

import { useMemo, useState } from "react";
import { RISING, type Range, type Rgb, SIGNED, extent, follow } from "./scales.ts";
import { type Point, interpolator } from "./spline.ts";
import { useView } from "./useView.ts";

interface Frame {
  channels: string[];
  electrodes: Point[];
  values: number[];
  unit: string;
}
export interface Scalp extends Frame {
  range: Range;
  stops: Rgb[];
  label: string;
}

export function useScalp(node: string, kind: string): Scalp | null {
  const [scalp, setScalp] = useState<Scalp | null>(null);
  useView<Frame>(node, kind, (frame) =>
    setScalp((last) => {
      const old = last && `${last.channels}` === `${frame.channels}` ? last : null;
      const [low, high] = follow(old && old.range, extent(frame.values));
      const most = Math.max(-low, high);
      const isSigned = low < 0 && high > 0;
      return {
        ...frame,
        electrodes: (old ?? frame).electrodes, // The same array, so that what is worked out from it is kept.
        range: isSigned ? [-most, most] : [low, high],
        stops: isSigned ? SIGNED : RISING,
        label: `Scalp map, highest at ${frame.channels[frame.values.indexOf(Math.max(...frame.values))]}`,
      };
    }),
  );
  return scalp;
}

export function useSurface({ electrodes, values }: Scalp, targets: Point[]): number[] {
  return useMemo(() => interpolator(electrodes, targets), [electrodes, targets])(values);
}
