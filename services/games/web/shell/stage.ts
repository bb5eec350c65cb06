import type { Connection } from "./connection.ts";
import type { CreateGame, Frame, Game } from "./game.ts";

const modules = import.meta.glob<CreateGame>("../games/*/index.ts", { import: "default" });

/** One game on its canvas, from the loading of its code to its disposal. */
export class Stage {
  readonly name: string;
  private readonly canvas = document.createElement("canvas");
  private readonly unsubscribers: (() => void)[] = [];
  private game: Game | null = null;
  private disposed = false;
  private size = "";
  private scene: object | null = null;
  private drawnScene: object | null = null;

  constructor(name: string, parent: HTMLElement) {
    this.name = name;
    parent.append(this.canvas);
  }

  get loaded(): boolean {
    return this.game !== null;
  }

  async load(connection: Connection, speaker: AudioNode): Promise<void> {
    const loadModule = modules[`../games/${this.name}/index.ts`];
    if (!loadModule) throw new Error("this page has no renderer for it");
    const create = await loadModule();
    const game = await create({
      canvas: this.canvas,
      speaker,
      subscribe: (topic, listener) => void this.unsubscribers.push(connection.subscribe(topic, listener)),
    });
    this.game = game;
    if (this.disposed) this.dispose();
  }

  /** An empty scene, as in a pause, leaves the last one in place. */
  setScene(scene: object): void {
    const text = JSON.stringify(scene);
    if (text !== "{}" && text !== JSON.stringify(this.scene)) this.scene = scene;
  }

  updateScene(changes: object): void {
    if (this.scene) this.setScene({ ...this.scene, ...changes });
  }

  draw(frame: Omit<Frame<unknown, unknown>, "scene">): void {
    const { game, scene } = this;
    if (!game) return;
    const size = `${innerWidth} ${innerHeight} ${devicePixelRatio}`;
    if (size !== this.size) game.resize(innerWidth, innerHeight, devicePixelRatio);
    this.size = size;
    if (!scene) return;
    if (scene !== this.drawnScene) game.sceneChanged?.(scene, this.drawnScene, frame.time);
    this.drawnScene = scene;
    game.draw({ ...frame, scene });
  }

  dispose(): void {
    this.disposed = true;
    for (const unsubscribe of this.unsubscribers) unsubscribe();
    this.game?.dispose?.();
    this.game = null;
    this.canvas.remove();
  }
}
