import { newestRun, stopRun } from "./api.ts";
import { Connection } from "./connection.ts";
import { Patch } from "./patch.ts";
import { Playback } from "./playback.ts";
import type { Problem, RunState, Schedule, Timing, Update } from "./protocol.ts";
import { RefreshMeter } from "./refresh.ts";
import { offsetAt, Screen } from "./screen.ts";
import { Stage } from "./stage.ts";
import { element, notify, showStatus, stageElement } from "./view.ts";

const DISPLAY_EVERY_MS = 500;
const TIMING_CHECK = "timing-check";

const newId = (): string => `browser-${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;
const reasonOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** This page's side of the renderer protocol: it follows the run, plays schedules and says when it is ready. */
export class Renderer {
  private readonly speaker: AudioNode;
  private readonly connection: Connection;
  private readonly meter = new RefreshMeter();
  private readonly query = new URLSearchParams(location.search);
  private readonly screen = new Screen(this.query.get("display"));
  private readonly patch = new Patch(element("patch"), this.query.get("patch"));
  /** The last run that was heard to have a photodiode. */
  private photodiodeRun: string | null = null;
  private id = newId();
  private accepted = false;
  private offline = false;
  /** Why the game cannot be drawn. */
  private failure: string | null = null;
  /** Undefined until the gateway has said whether there is one. */
  private run: RunState | null | undefined;
  private schedule: Schedule | null = null;
  private stage: Stage | null = null;
  private playback: Playback | null = null;
  private droppedFrames = 0;
  private announcedReady = false;

  constructor(speaker: AudioNode) {
    this.speaker = speaker;
    this.connection = new Connection({
      opened: () => void this.connected(),
      closed: () => this.disconnected(),
      refused: notify,
    });
    this.connection.subscribe<Schedule>("schedule", (schedule) => this.play(schedule));
    this.connection.subscribe<Update>("update", (update) => {
      if (update.schedule === this.schedule?.id) this.stage?.updateScene(update.scene);
    });
    this.connection.subscribe<RunState>("run", (run) => this.follow(run));
    this.connection.subscribe<Timing>("timing", (timing) => {
      if (timing.trigger !== "photodiode" || timing.run === this.photodiodeRun) return;
      this.photodiodeRun = timing.run;
      this.update();
    });
    this.connection.subscribe<Problem>("problem", (problem) => notify(problem.text));
    document.addEventListener("visibilitychange", () => this.update());
    setInterval(() => this.announce(), DISPLAY_EVERY_MS);
    requestAnimationFrame(this.frame);
    this.update();
  }

  acceptWarning(): void {
    this.accepted = true;
    this.update();
  }

  stop(): void {
    stopRun(this.run?.run ?? "current").catch((error) => notify(reasonOf(error)));
  }

  private get ready(): boolean {
    const able = this.connection.open && this.meter.rate !== null && this.failure === null;
    return able && this.accepted && !document.hidden && !this.meter.throttled;
  }

  /** The timing check measures the screen's delay, so it must not be corrected for it. */
  private get offset(): number | null {
    const { rate } = this.meter;
    return rate === null || this.stage?.name === TIMING_CHECK ? null : offsetAt(this.screen.stored, rate);
  }

  private loadOffset(): void {
    this.screen.load().then(
      () => this.update(),
      (error) => notify(reasonOf(error)),
    );
  }

  private async connected(): Promise<void> {
    this.offline = false;
    this.loadOffset();
    this.update();
    // The run may have begun or ended while this page was not listening.
    const known = this.run;
    try {
      const run = await newestRun();
      if (this.run !== known) return; // The bus has told us something newer.
      if (run && (run.state === "running" || run.id === known?.run)) {
        this.follow({ run: run.id, state: run.state, error: run.error });
        if (run.state === "running" && run.game !== null) this.load(run.game);
      } else {
        this.run = null;
      }
    } catch (error) {
      notify(reasonOf(error));
    }
    this.update();
  }

  private disconnected(): void {
    this.offline = true;
    // Under a new name, the games service does not wait for reports on a schedule that we missed.
    this.id = newId();
    this.schedule = null;
    this.update();
  }

  private follow(run: RunState): void {
    if (run.run !== this.run?.run) {
      if (run.state !== "running" && this.run?.state === "running") return;
      this.stage?.dispose();
      this.stage = this.schedule = this.playback = this.failure = null;
      this.droppedFrames = 0;
      this.loadOffset();
    }
    this.run = run;
    if (run.state !== "running") this.playback = null;
    this.update();
  }

  private load(game: string): Stage {
    if (this.stage?.name === game) return this.stage;
    this.stage?.dispose();
    const stage = new Stage(game, stageElement);
    stage.load(this.connection, this.speaker).catch((error) => this.fail(stage, error));
    this.stage = stage;
    return stage;
  }

  private fail(stage: Stage, error: unknown): void {
    if (stage !== this.stage) return;
    this.failure = `The game ${stage.name} cannot be drawn: ${reasonOf(error)}. Reload the page to try again.`;
    this.update();
    reportError(error);
  }

  private play(schedule: Schedule): void {
    if (schedule.run !== this.run?.run) this.follow({ run: schedule.run, state: "running" });
    if (this.run?.state !== "running") return;
    this.schedule = schedule;
    this.load(schedule.game).setScene(schedule.scene);
    const reportTo = schedule.renderer === this.id ? this.connection : null;
    this.playback = schedule.paused ? null : new Playback(schedule, reportTo, this.patch, this.offset ?? 0);
    if (this.playback && this.screen.stored && this.offset === null && schedule.game !== TIMING_CHECK) {
      notify("This screen's offset was measured at another refresh rate, so it is not used. Run `brainloop timing`.");
    }
    this.update();
  }

  private readonly frame = (milliseconds: number): void => {
    requestAnimationFrame(this.frame);
    const time = milliseconds / 1000;
    this.meter.tick(time);
    if (this.ready !== this.announcedReady) this.update();

    const { stage, playback } = this;
    const { rate, count } = this.meter;
    if (!this.accepted || this.failure !== null || rate === null || !stage?.loaded) return;
    const draw = (shows: unknown[]): void => stage.draw({ shows, time, count, refreshRate: rate });
    try {
      if (playback) playback.frame(time, 1 / rate, draw);
      else draw([]);
    } catch (error) {
      this.fail(stage, error);
    }
    this.patch.draw(time);
    if (playback?.finished) {
      this.droppedFrames += playback.droppedFrames;
      this.playback = null;
    }
  };

  /** Call after any change of state. */
  private update(): void {
    // `display` goes first: on a `shown` alone the games service would send the schedule again.
    if (this.ready !== this.announcedReady) this.announce();
    if (!this.ready) {
      this.playback?.abort();
      this.playback = null;
    }
    const { schedule } = this;
    const checking = this.stage?.name === TIMING_CHECK;
    this.patch.want(this.run?.state === "running" && (checking || this.run.run === this.photodiodeRun), checking);
    showStatus({
      accepted: this.accepted,
      offline: this.offline,
      failure: this.failure,
      run: this.run,
      started: schedule !== null,
      paused: schedule?.paused ?? null,
      watching: schedule !== null && !schedule.paused && schedule.renderer !== this.id,
      refreshRate: this.meter.rate,
      droppedFrames: this.droppedFrames,
      offset: this.offset,
    });
  }

  private announce(): void {
    this.announcedReady = this.ready;
    if (!this.connection.open || this.meter.rate === null) return;
    this.connection.publish({
      type: "display",
      renderer: this.id,
      ready: this.ready,
      refresh_rate: this.meter.rate,
      name: this.screen.name,
    });
  }
}
