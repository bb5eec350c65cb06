// The words of a game, as page elements over its canvas, so that they stay sharp and a screen reader finds them.

import "./captions.css";

export interface Words {
  /** Top left. */
  heading?: string;
  /** Top right. */
  score?: string;
  title?: string;
  hint?: string;
  /** From 0 to 1. */
  progress?: number | undefined;
}

const PARTS = ["heading", "score", "title", "hint"] as const;

export class Captions {
  readonly root = document.createElement("div");
  private readonly parts = PARTS.map((name) => ({ name, element: this.add("p", name) }));
  private readonly bar = this.add("div", "progress");

  constructor(canvas: HTMLCanvasElement) {
    this.root.className = "captions";
    this.root.setAttribute("aria-live", "polite");
    canvas.after(this.root);
  }

  add(tag: string, className: string): HTMLElement {
    const element = document.createElement(tag);
    element.className = className;
    this.root.append(element);
    return element;
  }

  show(words: Words): void {
    for (const { name, element } of this.parts) {
      const text = words[name] ?? "";
      if (element.textContent !== text) element.textContent = text;
    }
    this.bar.style.scale = `${words.progress ?? 0} 1`;
  }

  dispose(): void {
    this.root.remove();
  }
}

/** The steps of the guided rest, which has the same words in every game. */
export function restWords(step: string, progress: number | undefined): Words | null {
  if (step === "settle") return { title: "Sit back and relax", hint: "Keep your eyes open and your body still." };
  if (step === "rest") return { title: "Rest", hint: "Breathe slowly until the chime.", progress };
  return step === "training" ? { title: "Thank you", hint: "Measuring your resting level." } : null;
}
