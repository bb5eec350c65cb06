import { ReactFlowProvider } from "@xyflow/react";
import { useMemo } from "react";
import { useLoaded } from "../lib/hooks.ts";
import { Alert, Busy } from "../lib/notices.tsx";
import { FileBar } from "./FileBar.tsx";
import type { NodeType } from "./scenario.ts";
import { Workbench } from "./Workbench.tsx";
import { useWorkspace } from "./workspace.ts";
import "@xyflow/react/dist/base.css";
import "./designer.css";

export default function Designer() {
  const { tabs, active, error } = useWorkspace();
  const types = useLoaded<NodeType[]>("/nodes");
  const catalogue = useMemo(() => new Map(types.data?.map((type) => [type.name, type])), [types.data]);
  return (
    <div className="designer">
      <h1 className="unseen">Designer</h1>
      <FileBar tabs={tabs} active={active} />
      <Alert>{error ?? types.error}</Alert>
      {types.data ? (
        <ReactFlowProvider key={active.id}>
          <Workbench tab={active} catalogue={catalogue} />
        </ReactFlowProvider>
      ) : (
        !types.error && <Busy>Asking which nodes are installed…</Busy>
      )}
    </div>
  );
}
