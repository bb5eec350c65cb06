import { type KeyboardEvent, type PointerEvent, useRef, useState } from "react";
import LiveView from "./LiveView.tsx";
import { COLUMNS, type Placed, type Tile, arrange, moved, resized } from "./tiles.ts";

interface Props {
  views: Placed[];
  /** Called for each view whose place changes. Without it, the board is fixed. */
  onArrange?: (node: string, tile: Tile) => void;
}

const ROW_PIXELS = 64;
const ARROWS: Record<string, [number, number]> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export default function ViewBoard({ views, onArrange }: Props) {
  const board = useRef<HTMLDivElement>(null);
  const [drag, setDrag] = useState<{ node: string; from: Tile; tile: Tile; x: number; y: number } | null>(null);
  const withTile = (node: string, tile: Tile) => {
    const now = arrange(views);
    return arrange(views.map((view) => ({ ...view, tile: view.node === node ? tile : now.get(view.node) })), node);
  };
  const tiles = drag ? withTile(drag.node, drag.tile) : arrange(views);

  const commit = (node: string, tile: Tile) => {
    const next = withTile(node, tile);
    for (const view of views) if (`${view.tile}` !== `${next.get(view.node)}`) onArrange?.(view.node, next.get(view.node)!);
  };
  const handle = (node: string, change: typeof moved) => ({
    onPointerDown(event: PointerEvent) {
      event.currentTarget.setPointerCapture(event.pointerId);
      setDrag({ node, from: tiles.get(node)!, tile: tiles.get(node)!, x: event.clientX, y: event.clientY });
    },
    onPointerMove(event: PointerEvent) {
      if (!drag) return;
      const right = ((event.clientX - drag.x) * COLUMNS) / board.current!.clientWidth;
      setDrag({ ...drag, tile: change(drag.from, right, (event.clientY - drag.y) / ROW_PIXELS) });
    },
    onPointerUp() {
      if (drag && `${drag.tile}` !== `${drag.from}`) commit(node, drag.tile);
      setDrag(null);
    },
    onPointerCancel: () => setDrag(null),
    onKeyDown(event: KeyboardEvent) {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      event.stopPropagation();
      commit(node, change(tiles.get(node)!, ...ARROWS[event.key]!));
    },
  });

  if (views.length === 0) return <p className="view-board faint">Add a node from the View group to watch its data here.</p>;
  return (
    <div className="view-board" ref={board} style={{ gridAutoRows: ROW_PIXELS }}>
      {views.map(({ node, type }) => {
        const [x, y, width, height] = tiles.get(node)!;
        const gridArea = `${y + 1} / ${x + 1} / span ${height} / span ${width}`;
        return (
          <section key={node} aria-label={node} className={drag?.node === node ? "view-tile held" : "view-tile"} style={{ gridArea }}>
            <header>
              {onArrange ? (
                <button className="title" aria-label={`Move ${node}`} title="Drag, or use the arrow keys" {...handle(node, moved)}>
                  {node}
                </button>
              ) : (
                <span className="title">{node}</span>
              )}
              <button aria-label={`Show ${node} on the whole screen`} title="Whole screen" onClick={({ currentTarget }) => fillScreen(currentTarget)}>
                <svg viewBox="0 0 12 12" aria-hidden><path d="M1 4V1h3M8 1h3v3M11 8v3H8M4 11H1V8" /></svg>
              </button>
            </header>
            <LiveView node={node} kind={type} />
            {onArrange && <button className="corner" aria-label={`Resize ${node}`} title="Drag, or use the arrow keys" {...handle(node, resized)} />}
          </section>
        );
      })}
    </div>
  );
}

function fillScreen(button: HTMLElement): void {
  // A browser may refuse, and then the tile stays as it is.
  button.closest("section")!.querySelector(".view")!.requestFullscreen().catch(() => {});
}
