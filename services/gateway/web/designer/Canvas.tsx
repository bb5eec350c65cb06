import {
  Background,
  type Connection,
  type Edge,
  type FinalConnectionState,
  type OnNodesChange,
  Panel,
  ReactFlow,
  useReactFlow,
} from "@xyflow/react";
import { type DragEvent, type KeyboardEvent, useMemo, useState } from "react";
import { Box, type BoxNode } from "./Box.tsx";
import { idOf, linkId, nameOf, useEditor } from "./editor.ts";
import { connect, move, remove } from "./edits.ts";
import { arrange, FIT, widthOf } from "./layout.ts";
import { DRAGGED, place } from "./Palette.tsx";
import { colourOf, kindOf, portsOf, refusal, typeOf } from "./ports.ts";
import type { Link, Point } from "./scenario.ts";

const NODE_TYPES = { box: Box };
const HEIGHT = 72;

export function Canvas() {
  const editor = useEditor();
  const { scenario, catalogue, places, selection, select, reshape, refuse } = editor;
  const flow = useReactFlow();
  const [dragged, setDragged] = useState(new Map<string, Point>());
  const [wasEmpty] = useState(places.size === 0);

  const boxes = useMemo(
    () =>
      scenario.nodes.map((spec) => {
        const size = { width: widthOf(spec, scenario, catalogue), height: HEIGHT };
        const data = { spec, ports: portsOf(spec, scenario, catalogue) };
        return { id: idOf(spec.name), type: "box" as const, ariaLabel: spec.name, ...size, measured: size, data };
      }),
    [scenario, catalogue],
  );
  const nodes = useMemo(
    () =>
      boxes.map((box): BoxNode => {
        const [x, y] = dragged.get(box.data.spec.name) ?? places.get(box.data.spec.name)!;
        return { ...box, position: { x, y }, selected: selection.includes(box.id) };
      }),
    [boxes, places, dragged, selection],
  );
  const edges = useMemo(
    () =>
      scenario.links
        .filter(({ from }) => places.has(from))
        .map((link): Edge => {
          const kind = kindOf(link, scenario, catalogue);
          return {
            id: linkId(link),
            source: idOf(link.from),
            sourceHandle: idOf(kind),
            target: idOf(link.to),
            targetHandle: idOf(link.port),
            selected: selection.includes(linkId(link)),
            ariaLabel: `${kind} from ${link.from} to ${link.to}`,
            style: { stroke: colourOf(kind), color: colourOf(kind) },
          };
        }),
    [scenario, catalogue, places, selection],
  );

  function changeSelection(changes: { id: string; selected: boolean }[]) {
    for (const { id, selected } of changes) {
      select((old) => [...old.filter((other) => other !== id), ...(selected ? [id] : [])]);
    }
  }

  const changeNodes: OnNodesChange<BoxNode> = (changes) => {
    changeSelection(changes.getByType("select"));
    const moves = changes.getByType("position").filter(({ position }) => position);
    if (moves.length === 0) return;
    const moved = new Map<string, Point>(moves.map(({ id, position }) => [nameOf(id), [position!.x, position!.y]]));
    const isDragging = moves.some(({ dragging }) => dragging);
    setDragged(isDragging ? moved : new Map());
    // Presses of the arrow keys are undone together.
    if (!isDragging) reshape(move(moved), dragged.size ? undefined : `move ${[...moved.keys()]}`);
  };

  const reasonAgainst = (connection: Connection | Edge) =>
    refusal(linkOf(connection), nameOf(connection.sourceHandle!), scenario, catalogue);

  function join(link: Link) {
    reshape(connect(link, typeOf(link.to, scenario, catalogue)?.many.includes(link.port) ?? true));
  }

  function explain({ isValid, fromHandle, toHandle }: FinalConnectionState) {
    if (isValid || !fromHandle || !toHandle) return;
    if (fromHandle.type === toHandle.type) {
      const isSame = fromHandle.nodeId === toHandle.nodeId && fromHandle.id === toHandle.id;
      return refuse(isSame ? null : "A link goes from an output, below a node, to an input, on top of another.");
    }
    const [out, into] = fromHandle.type === "source" ? [fromHandle, toHandle] : [toHandle, fromHandle];
    refuse(reasonAgainst({ source: out.nodeId, sourceHandle: out.id!, target: into.nodeId, targetHandle: into.id! }));
  }

  function drop(event: DragEvent) {
    event.preventDefault();
    const type = event.dataTransfer.getData(DRAGGED);
    const { x, y } = flow.screenToFlowPosition({ x: event.clientX, y: event.clientY });
    if (catalogue.has(type)) place(editor, type, [x - 84, y - HEIGHT / 2]);
  }

  function press(event: KeyboardEvent<HTMLElement>) {
    if ((event.key !== "Delete" && event.key !== "Backspace") || selection.length === 0) return;
    const names = [...places.keys()].filter((name) => selection.includes(idOf(name)));
    reshape(remove(names, scenario.links.filter((link) => selection.includes(linkId(link)))));
    select([]);
    event.currentTarget.focus();
  }

  function tidy() {
    reshape(move(arrange(scenario, catalogue)));
    requestAnimationFrame(() => void flow.fitView(FIT));
  }

  return (
    <div
      className="canvas"
      role="group"
      aria-label="Canvas"
      tabIndex={-1}
      onKeyDown={press}
      onDragOver={(event) => event.preventDefault()}
      onDrop={drop}
    >
      <ReactFlow
        nodes={nodes}
        edges={edges}
        nodeTypes={NODE_TYPES}
        onNodesChange={changeNodes}
        onEdgesChange={(changes) => changeSelection(changes.getByType("select"))}
        isValidConnection={(connection) => reasonAgainst(connection) === null}
        onConnect={(connection) => join(linkOf(connection))}
        onConnectEnd={(_, state) => explain(state)}
        onPaneClick={() => refuse(null)}
        connectOnClick={false}
        deleteKeyCode={null}
        panActivationKeyCode={null}
        minZoom={0.15}
        fitView={!wasEmpty}
        fitViewOptions={FIT}
        forceColorMode="dark"
      >
        <Background gap={20} color="#27305a" />
        <Panel position="bottom-left" className="zoom">
          <button aria-label="Zoom in" onClick={() => void flow.zoomIn()}>
            +
          </button>
          <button aria-label="Zoom out" onClick={() => void flow.zoomOut()}>
            −
          </button>
          <button onClick={() => void flow.fitView(FIT)}>Fit</button>
          <button onClick={tidy}>Tidy</button>
        </Panel>
      </ReactFlow>
      {places.size === 0 && (
        <p className="empty">
          <strong>Drag a source here from the palette.</strong>
          Add more nodes below it, and join ports of the same colour. Or open an example.
        </p>
      )}
    </div>
  );
}

const linkOf = ({ source, target, targetHandle }: Connection | Edge): Link => ({
  from: nameOf(source),
  to: nameOf(target),
  port: nameOf(targetHandle!),
});
