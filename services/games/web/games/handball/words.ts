import type { Words } from "../../rhythms/captions.ts";

export type Movement = "left" | "right" | "foot" | "tongue";

export interface Scene {
  phase: "calibration" | "play";
  step: "intro" | "cross" | "pause" | "training" | "prepare" | "steer" | "result" | "over";
  trial: number;
  trials: number;
  classes?: Movement[];
  goal?: Movement | null;
  /** From -1 in the left goal to 1 in the right one. */
  ball?: number;
  scored?: boolean[];
}

export interface Show {
  ready?: boolean;
  arrow?: Movement;
}

const MEANINGS = { left: "left: your left hand", right: "right: your right hand", foot: "down: your feet", tongue: "up: your tongue" };

export function wordsOf({ phase, step, trial, trials, classes = [], scored = [] }: Scene): Words {
  if (phase === "calibration") {
    const heading = `Calibration ${trial} of ${trials}`;
    const arrows = classes.map((movement) => MEANINGS[movement]).join("; ");
    if (step === "intro") return { heading, title: "Imagine moving until the cross goes", hint: `Arrow ${arrows}. Keep still.` };
    if (step === "training") return { title: "Learning your rhythms" };
    return step === "pause" ? { heading, hint: "Relax" } : { heading };
  }
  const goals = scored.filter(Boolean).length;
  const always = { heading: `Trial ${trial} of ${trials}`, score: `Goals: ${goals}` };
  if (step === "intro") return { ...always, title: "Handball", hint: "Imagine moving the hand on the arrow's side." };
  if (step === "result") return { ...always, title: scored.at(-1) ? "Goal!" : "Missed" };
  return step === "over" ? { title: "Full time", hint: `${goals} of ${trials} scored` } : always;
}
