import { Captions, restWords, type Words } from "../../rhythms/captions.ts";
import { Follower } from "../../rhythms/motion.ts";
import { chime, Hum } from "../../rhythms/sound.ts";
import { shadow, World } from "../../rhythms/world.ts";
import type { Frame, Game, Host } from "../../shell/game.ts";
import { buildHarbour, buildMast, buildShip, HIGHEST, STONE_TOP } from "./harbour.ts";

interface Scene {
  step: string;
  trial: number;
  trials: number;
  lifts: boolean[];
  false_lifts: number;
  /** From 0 on the ground to 1. */
  lift: number;
  progress?: number;
}

const CHIMES: Record<string, number[]> = { rest: [-2], training: [3, 10], move: [7], stop: [0] };

function wordsOf({ step, trial, trials, lifts, false_lifts, progress }: Scene): Words {
  const score = `Lifts: ${lifts.filter(Boolean).length} · at rest: ${false_lifts}`;
  const always = { heading: `Trial ${trial} of ${trials}`, score };
  const steps: Record<string, Words> = {
    intro: { title: "Lift the ship", hint: "Move your feet, or imagine it. The ship rises when you stop." },
    still: { ...always, title: "Keep still" },
    move: { ...always, title: "Move your feet" },
    stop: { ...always, title: "Stop" },
    land: { ...always, title: lifts.at(-1) ? "Lift-off!" : "No lift this time" },
    free: { score, title: "Free flight", hint: "Move and stop whenever you like." },
    over: { title: "Back in harbour", hint: score },
  };
  return restWords(step, progress) ?? steps[step] ?? {};
}

class UseTheForce implements Game<Scene> {
  private readonly speaker: AudioNode;
  private readonly world: World;
  private readonly captions: Captions;
  private readonly engine: Hum;
  private readonly lamps: ReturnType<typeof buildMast>;
  private readonly craft = buildShip();
  private readonly shadow = shadow(2.3, STONE_TOP + 0.02);
  private readonly height = new Follower(0.2);
  private drawn = "";

  constructor({ canvas, speaker }: Host) {
    this.speaker = speaker;
    this.world = new World(canvas);
    this.captions = new Captions(canvas);
    this.engine = new Hum(speaker, "triangle");
    const { scene, camera } = this.world;
    buildHarbour(scene);
    this.lamps = buildMast(scene);
    scene.add(this.craft.ship, this.shadow);
    camera.position.set(0, 5, 17);
    camera.lookAt(0, 3.9, 0);
    this.world.compile();
  }

  resize(width: number, height: number, pixelRatio: number): void {
    this.world.resize(width, height, pixelRatio);
    this.drawn = "";
  }

  sceneChanged(scene: Scene, previous: Scene | null): void {
    this.captions.show(wordsOf(scene));
    this.engine.set(80 + 120 * scene.lift, scene.lift > 0 ? 0.12 : 0);
    if (scene.step !== previous?.step) chime(this.speaker, ...(CHIMES[scene.step] ?? []));
  }

  draw({ scene, time }: Frame<Scene, unknown>): void {
    const lift = this.height.follow(scene.lift, time);
    if (lift.toFixed(3) === this.drawn) return;
    this.drawn = lift.toFixed(3);
    const { ship, wake } = this.craft;
    ship.position.y = STONE_TOP + HIGHEST * lift;
    ship.rotation.z = 0.12 * lift;
    wake.visible = lift > 0.01;
    wake.scale.y = 0.6 + 1.8 * lift;
    this.shadow.scale.setScalar(1 - 0.4 * lift);
    this.lamps.forEach((lamp, mark) => lamp.material.color.set(lift > 0.01 + mark / this.lamps.length ? "#ffcf5c" : "#4b5378"));
    this.world.render();
  }

  dispose(): void {
    this.engine.dispose();
    this.captions.dispose();
    this.world.dispose();
  }
}

export default (host: Host): Game<Scene> => new UseTheForce(host);
