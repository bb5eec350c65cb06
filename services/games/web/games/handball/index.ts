import { ConeGeometry, CylinderGeometry, Group, IcosahedronGeometry, TorusGeometry } from "three";
import { Captions } from "../../rhythms/captions.ts";
import { Follower } from "../../rhythms/motion.ts";
import { chime } from "../../rhythms/sound.ts";
import { glowing, shadow, solid, World } from "../../rhythms/world.ts";
import type { Frame, Game, Host } from "../../shell/game.ts";
import { buildGym, GOAL_LINE } from "./gym.ts";
import { type Scene, type Show, wordsOf } from "./words.ts";

const GOLD = "#ffcf5c";
const RADIUS = 0.6;
const ARROW_DEGREES = { right: 0, foot: 90, left: 180, tongue: 270 };

class Handball implements Game<Scene, Show> {
  private readonly host: Host;
  private readonly world: World;
  private readonly captions: Captions;
  private readonly cross: HTMLElement;
  private readonly cue: HTMLElement;
  private readonly ball = solid(new IcosahedronGeometry(RADIUS, 2), "red");
  private readonly shadow = shadow(RADIUS, 0.02);
  private readonly arrow = new Group();
  private readonly roll = new Follower(0.12);
  /** What this trial's cues have shown so far. */
  private shown: Show = {};
  private drawn = "";

  constructor(host: Host) {
    this.host = host;
    this.world = new World(host.canvas);
    this.captions = new Captions(host.canvas);
    this.cross = this.captions.add("div", "cross");
    this.cue = this.captions.add("div", "arrow");
    this.cross.hidden = this.cue.hidden = true;
    for (const turn of [0, Math.PI / 2]) this.ball.add(solid(new TorusGeometry(RADIUS, 0.03, 4, 24).rotateX(turn).rotateY(0.9), "white"));
    this.arrow.add(glowing(new ConeGeometry(0.8, 1, 12).rotateX(Math.PI), GOLD), glowing(new CylinderGeometry(0.28, 0.28, 1), GOLD, [0, 1, 0]));
    const { scene, camera } = this.world;
    buildGym(scene);
    scene.add(this.ball, this.shadow, this.arrow);
    camera.position.set(0, 7.5, 19);
    camera.lookAt(0, 2, 0);
    this.world.compile();
  }

  resize(width: number, height: number, pixelRatio: number): void {
    this.world.resize(width, height, pixelRatio);
    this.drawn = "";
  }

  sceneChanged(scene: Scene, previous: Scene | null): void {
    this.captions.show(wordsOf(scene));
    this.host.canvas.hidden = scene.phase === "calibration";
    this.cross.hidden = scene.step !== "cross";
    if (scene.step === previous?.step) return;
    this.shown = {};
    if (scene.step === "result") chime(this.host.speaker, ...(scene.scored?.at(-1) ? [3, 7, 10] : [-5, -9]));
  }

  draw({ scene, shows, time }: Frame<Scene, Show>): void {
    const now: Show = Object.assign({}, ...shows);
    // A trial's first cue shows nothing, and clears what an attempt that was cut short left behind.
    if (shows.length && !now.ready && !now.arrow) this.shown = {};
    if (now.ready && !this.shown.ready) chime(this.host.speaker, 12);
    Object.assign(this.shown, now);
    this.cue.hidden = scene.phase === "play" || !now.arrow;
    if (now.arrow) this.cue.style.rotate = `${ARROW_DEGREES[now.arrow]}deg`;
    if (scene.phase === "play") this.drawCourt(scene, time);
  }

  private drawCourt(scene: Scene, time: number): void {
    const x = this.roll.follow(scene.ball ?? 0, time) * (GOAL_LINE + RADIUS);
    const green = scene.step === "steer" || this.shown.ready;
    const goal = scene.goal ?? this.shown.arrow;
    const picture = `${x.toFixed(2)} ${green} ${goal}`;
    if (picture === this.drawn) return;
    this.drawn = picture;
    this.ball.material.color.set(green ? "#1fc95a" : "#e5332d");
    this.ball.position.set(x, RADIUS, 0);
    this.ball.rotation.z = -x / RADIUS;
    this.shadow.position.x = x + 0.2;
    this.arrow.visible = goal !== undefined;
    this.arrow.position.set((goal === "left" ? -1 : 1) * (GOAL_LINE + 0.3), 4.3, 0);
    this.world.render();
  }

  dispose(): void {
    this.captions.dispose();
    this.world.dispose();
  }
}

export default (host: Host): Game<Scene, Show> => new Handball(host);
