// A node on the canvas.

import { Handle, type Node, type NodeProps, Position, useUpdateNodeInternals } from "@xyflow/react";
import { useEffect } from "react";
import { idOf, useEditor } from "./editor.ts";
import { colourOf, type Ports } from "./ports.ts";
import type { Spec } from "./scenario.ts";
import { duration } from "./server.ts";

export type BoxNode = Node<{ spec: Spec; ports: Ports }, "box">;

export function Box({ id, data: { spec, ports } }: NodeProps<BoxNode>) {
  const { catalogue, faults, live } = useEditor();
  const remeasure = useUpdateNodeInternals();
  const shape = JSON.stringify(ports);
  useEffect(() => remeasure(id), [id, shape, remeasure]);

  const status = live.statuses.get(spec.name);
  const fault = faults.find(({ node }) => node === spec.name)?.text;
  const state = status?.state ?? (!catalogue.has(spec.type) ? "not installed" : fault ? "unfinished" : "");
  const kind = spec.type === spec.name ? catalogue.get(spec.type)?.category.toLowerCase() : spec.type;
  const tone = status?.error || !catalogue.has(spec.type) ? "bad" : fault || status?.warning ? "warn" : "";
  return (
    <div className="box" data-tone={tone} title={status?.error ?? fault ?? status?.warning ?? undefined}>
      <div className="ports">
        {ports.inputs.map((input) => (
          <Port key={input.port} side="input" name={input.port} kind={input.kind} />
        ))}
      </div>
      <strong>{spec.name}</strong>
      <small>
        {state ? <span data-state={state}>{state}</span> : kind}
        {status?.mean_seconds ? ` · ${duration(status.mean_seconds)}` : ""}
      </small>
      <div className="ports">
        {ports.outputs.map((output) => (
          <Port key={output} side="output" name={output} kind={output} />
        ))}
      </div>
    </div>
  );
}

function Port({ side, name, kind }: { side: "input" | "output"; name: string; kind: string }) {
  return (
    <span style={{ color: colourOf(kind) }}>
      {name}
      <Handle
        id={idOf(name)}
        type={side === "input" ? "target" : "source"}
        position={side === "input" ? Position.Top : Position.Bottom}
        title={`${side} ${name}`}
      />
    </span>
  );
}
