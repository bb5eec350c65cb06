// The contract between the shell and a game. A game is one file, games/<its name>/index.ts,
// whose default export is a `CreateGame`. The shell finds it by itself.

export interface Frame<Scene, Show> {
  /** The newest scene. It stays between schedules and during a pause. */
  scene: Scene;
  /** The `show` of every cue that must be visible in this frame. */
  shows: Show[];
  /** Seconds on a clock that runs on across schedules. */
  time: number;
  /** Refreshes of the display so far. It jumps over dropped frames, so flicker keeps its phase. */
  count: number;
  /** Measured, in Hz. */
  refreshRate: number;
}

export interface Game<Scene = unknown, Show = unknown> {
  draw(frame: Frame<Scene, Show>): void;
  /** Called before the first frame and when the window changes. The size is in CSS pixels. */
  resize(width: number, height: number, pixelRatio: number): void;
  /** Called before the first frame of a scene that differs from the last: the place for sound. */
  sceneChanged?(scene: Scene, previous: Scene | null, time: number): void;
  dispose?(): void;
}

export interface Host {
  /** A new canvas that fills the window. The game chooses its context and its resolution. */
  canvas: HTMLCanvasElement;
  /** Connect sounds to this node, and make them in its `context`. The shell mutes it. */
  speaker: AudioNode;
  /** Listens to a bus topic until the game is disposed of. */
  subscribe<Message>(topic: string, listener: (message: Message) => void): void;
}

/** The first schedule waits for the promise, so load models and compile shaders here. */
export type CreateGame = (host: Host) => Game | Promise<Game>;
