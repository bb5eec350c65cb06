import { useEffect, useRef, useState } from "react";
import { Waiting, useSize } from "./parts.tsx";
import { format } from "./scales.ts";
import { type Mark, type Packet, Scroller } from "./scroller.ts";
import { type ViewProps, useView } from "./useView.ts";

export default function SignalView({ node }: ViewProps) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const size = useSize(canvas);
  const [scroller] = useState(() => new Scroller());
  const [caption, setCaption] = useState("");
  useView<Packet | Mark>(node, "signal-view", (data) => {
    if ("event" in data) return scroller.mark(data);
    scroller.add(data);
    const count = data.channels.length;
    setCaption(`${count} channel${count > 1 ? "s" : ""}, ${format(scroller.scale)} µV a row`);
  });
  useEffect(() => {
    let before = performance.now();
    let request = requestAnimationFrame(function next(time) {
      if (canvas.current) scroller.frame(canvas.current, size, (time - before) / 1000);
      before = time;
      request = requestAnimationFrame(next);
    });
    return () => cancelAnimationFrame(request);
  }, [scroller, size]);
  return (
    <>
      <div className="view-plot">
        <canvas ref={canvas} role="img" aria-label="Scrolling signals" />
      </div>
      {caption ? <p className="view-caption">{caption}</p> : <Waiting />}
    </>
  );
}
