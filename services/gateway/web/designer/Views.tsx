// The scenario's live views: beside the graph while it runs, or on the board that the author arranges.

import { useReactFlow } from "@xyflow/react";
import { useEffect } from "react";
import LiveView from "../views/LiveView.tsx";
import ViewBoard from "../views/ViewBoard.tsx";
import { useEditor } from "./editor.ts";
import { setTile } from "./edits.ts";
import { FIT } from "./layout.ts";

function useViews() {
  const { scenario, catalogue } = useEditor();
  return scenario.nodes.filter(({ type }) => catalogue.get(type)?.category === "View");
}

export function ViewColumn() {
  const { live } = useEditor();
  const flow = useReactFlow();
  const views = useViews();
  const isShown = live.isRunning && views.length > 0;
  useEffect(() => {
    if (!isShown) return undefined;
    // The canvas has just become narrower, and learns its size a frame later.
    const timer = setTimeout(() => void flow.fitView(FIT), 100);
    return () => clearTimeout(timer);
  }, [isShown, flow]);
  if (!isShown) return null;
  return (
    <div className="view-column" key={live.run?.id}>
      {views.map(({ name, type }) => (
        <section key={name} aria-label={name}>
          <h2>{name}</h2>
          <div>
            <LiveView node={name} kind={type} />
          </div>
        </section>
      ))}
    </div>
  );
}

export function Board() {
  const { live, edit } = useEditor();
  const views = useViews();
  return (
    <div className="view-page">
      {views.length === 0 ? (
        <p className="empty">
          <strong>This scenario has no views.</strong>
          Add a node from the palette's View group to the graph, and arrange it here.
        </p>
      ) : (
        <ViewBoard
          key={live.run?.id}
          views={views.map(({ name, type, tile }) => ({ node: name, type, tile }))}
          onArrange={(node, tile) => edit(setTile(node, tile), `tile ${node}`)}
        />
      )}
    </div>
  );
}
