import { useReactFlow } from "@xyflow/react";
import { type KeyboardEvent, useEffect, useRef, useState } from "react";
import { type Editor, idOf, useEditor } from "./editor.ts";
import { addNode } from "./edits.ts";
import { FIT, freePlace, ROW } from "./layout.ts";
import { colourOf, linkable } from "./ports.ts";
import { freeName, MAX_NODES, type NodeType, type Point } from "./scenario.ts";

export const DRAGGED = "application/x-brainloop-node";
const ORDER = ["Input", "Filter", "Spatial", "Epochs", "Features", "Learning", "Decision", "Events", "View", "Output"];

export function place({ scenario, reshape, select, refuse }: Editor, type: string, position: Point): void {
  if (scenario.nodes.length >= MAX_NODES) return refuse(`A scenario holds ${MAX_NODES} nodes at most. Remove one.`);
  const name = freeName(type, scenario.nodes.map((node) => node.name));
  reshape(addNode(name, type, position));
  select([idOf(name)]);
}

export function Palette() {
  const editor = useEditor();
  const flow = useReactFlow();
  const [search, setSearch] = useState("");
  const searchBox = useRef<HTMLInputElement>(null);
  const found = matching([...editor.catalogue.values()], search);
  const categories = [...new Set([...(search ? [] : ORDER), ...found.map(({ category }) => category)])];

  useEffect(() => {
    function press(event: globalThis.KeyboardEvent) {
      if (event.key !== "/" || (event.target as Element).closest("input, textarea, dialog")) return;
      event.preventDefault();
      searchBox.current?.focus();
    }
    addEventListener("keydown", press);
    return () => removeEventListener("keydown", press);
  }, []);

  function add({ name }: NodeType) {
    const { places, selection } = editor;
    const above = [...places].find(([node]) => selection.includes(idOf(node))) ?? [...places].at(-1);
    const [x, y] = above?.[1] ?? [0, -ROW];
    place(editor, name, freePlace([x, y + ROW], places));
    requestAnimationFrame(() => {
      void flow.fitView(FIT);
      document.querySelector<HTMLElement>(".panel input")?.focus();
    });
  }

  return (
    <div className="palette" role="group" aria-label="Palette" onKeyDown={moveFocus}>
      <input
        ref={searchBox}
        type="search"
        aria-label="Search nodes"
        aria-keyshortcuts="/"
        placeholder="Search nodes  ( / )"
        data-own-undo
        value={search}
        onChange={({ target }) => setSearch(target.value)}
        onFocus={({ target }) => target.select()}
        onKeyDown={({ key }) => key === "Enter" && search && found[0] && add(found[0])}
      />
      <div className="types" tabIndex={-1}>
        {found.length === 0 && <p className="faint">No node matches. Try another word.</p>}
        {categories.map((category) => {
          const types = found.filter((type) => type.category === category);
          return (
            types.length > 0 && (
              <div key={category} role="group" aria-label={category}>
                <h2>{category}</h2>
                {types.map((type) => (
                  <button
                    key={type.name}
                    tabIndex={-1}
                    title={type.description.replaceAll("`", "")}
                    draggable
                    onDragStart={({ dataTransfer }) => dataTransfer.setData(DRAGGED, type.name)}
                    onClick={() => add(type)}
                  >
                    <span>{type.name}</span>
                    {linkable(type.outputs).map((kind) => (
                      <i key={kind} style={{ background: colourOf(kind) }} />
                    ))}
                  </button>
                ))}
              </div>
            )
          );
        })}
      </div>
    </div>
  );
}

/** The best matches first: by name, then by description, group and ports. */
function matching(types: NodeType[], search: string): NodeType[] {
  const words = search.split(/\s+/).map(plain);
  const wanted = plain(search);
  const rank = ({ name }: NodeType) => (plain(name) === wanted ? 0 : plain(name).includes(wanted) ? 1 : 2);
  return types
    .filter(({ name, description, category, outputs }) =>
      words.every((word) => plain([name, description, category, ...outputs].join()).includes(word)),
    )
    .toSorted((a, b) => rank(a) - rank(b) || hasInputs(a) - hasInputs(b));
}

const hasInputs = ({ inputs }: NodeType): number => Math.sign(Object.keys(inputs).length);
const plain = (text: string): string => text.toLowerCase().replace(/[\s_-]/g, "");

function moveFocus(event: KeyboardEvent<HTMLElement>): void {
  if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
  event.preventDefault();
  const stops = [...event.currentTarget.querySelectorAll<HTMLElement>("input, button")];
  stops[stops.indexOf(event.target as HTMLElement) + (event.key === "ArrowDown" ? 1 : -1)]?.focus();
}
