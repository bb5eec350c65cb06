// One open scenario: the palette, the canvas or the views or the text, and the panel for what is selected.

import { useEffect, useMemo, useState } from "react";
import { Alert } from "../lib/notices.tsx";
import { Canvas } from "./Canvas.tsx";
import { type Editor, EditorContext, idOf, linkId } from "./editor.ts";
import { apply, move } from "./edits.ts";
import { placesOf } from "./layout.ts";
import { LinkPanel } from "./LinkPanel.tsx";
import { NodePanel } from "./NodePanel.tsx";
import { Palette } from "./Palette.tsx";
import { RunBar } from "./RunBar.tsx";
import { type Catalogue, read } from "./scenario.ts";
import { ScenarioPanel } from "./ScenarioPanel.tsx";
import { useFaults, useLive } from "./server.ts";
import { Board, ViewColumn } from "./Views.tsx";
import { historyOf, redo, rewrite, type Tab, undo } from "./workspace.ts";

const MODES = ["Graph", "Views", "YAML"] as const;

export function Workbench({ tab, catalogue }: { tab: Tab; catalogue: Catalogue }) {
  const scenario = useMemo(() => read(tab.text), [tab.text]);
  const places = useMemo(() => placesOf(scenario, catalogue), [scenario, catalogue]);
  const [selection, select] = useState<string[]>([]);
  const [refused, refuse] = useState<string | null>(null);
  const [mode, setMode] = useState<(typeof MODES)[number]>("Graph");
  if (scenario.unreadable && mode !== "YAML") setMode("YAML");
  const change = (next: (text: string) => string, gesture?: string) => {
    refuse(null);
    rewrite(tab.id, next, gesture);
  };
  const editor: Editor = {
    tab,
    scenario,
    catalogue,
    places,
    faults: useFaults(tab.text),
    live: useLive(tab),
    selection,
    select,
    edit: (edit, gesture) => change((text) => apply(text, edit), gesture),
    reshape: (edit, gesture) => change((text) => apply(apply(text, move(places)), edit), gesture),
    refuse,
  };
  useUndoKeys(tab);

  const only = selection.length === 1 ? selection[0] : undefined;
  const node = scenario.nodes.find(({ name }) => idOf(name) === only);
  const link = scenario.links.find((candidate) => linkId(candidate) === only);
  const { past, future } = historyOf(tab.id);
  return (
    <EditorContext value={editor}>
      <RunBar>
        <button aria-disabled={!past.length} title="Ctrl+Z" onClick={() => undo(tab)}>
          Undo
        </button>
        <button aria-disabled={!future.length} title="Ctrl+Shift+Z" onClick={() => redo(tab)}>
          Redo
        </button>
        <div className="modes" role="group" aria-label="Show">
          {MODES.map((name) => (
            <button key={name} aria-pressed={name === mode} onClick={() => setMode(name)}>
              {name}
            </button>
          ))}
        </div>
      </RunBar>
      <div className="bench">
        {mode === "Graph" && <Palette />}
        <div className="centre">
          {mode === "Graph" && <Canvas />}
          {mode === "Graph" && <ViewColumn />}
          {mode === "Views" && <Board />}
          {mode === "YAML" && (
            <textarea
              aria-label="The scenario as YAML"
              value={tab.text}
              wrap="off"
              spellCheck={false}
              onChange={({ target }) => change(() => target.value, `line ${target.value.split("\n").length}`)}
            />
          )}
          <div className="refusal">
            <Alert>{scenario.unreadable ?? refused}</Alert>
          </div>
        </div>
        {mode !== "Views" && (
          <aside className="panel stack" aria-label="Details">
            {node ? <NodePanel node={node} /> : link ? <LinkPanel link={link} /> : <ScenarioPanel />}
          </aside>
        )}
      </div>
    </EditorContext>
  );
}

function useUndoKeys(tab: Tab): void {
  useEffect(() => {
    function press(event: KeyboardEvent) {
      const key = event.key.toLowerCase();
      const hasOwnUndo = (event.target as Element).closest("dialog, [data-own-undo]");
      if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || hasOwnUndo) return;
      event.preventDefault();
      (key === "y" || event.shiftKey ? redo : undo)(tab);
    }
    addEventListener("keydown", press);
    return () => removeEventListener("keydown", press);
  }, [tab]);
}
