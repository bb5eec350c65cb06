// The square that a photodiode watches. It lights in the same frame as each tagged cue.

const LIT_SECONDS = 0.03;
const CORNERS = ["top-left", "top-right", "bottom-left", "bottom-right"];

export class Patch {
  private readonly element: HTMLElement;
  private readonly forced: boolean;
  private litUntil = -Infinity;

  /** With a corner it is always shown. Otherwise only when wanted, at the top left. */
  constructor(element: HTMLElement, corner: string | null) {
    this.element = element;
    this.forced = corner !== null;
    element.dataset.corner = CORNERS.find((known) => known === corner) ?? "top-left";
    this.want(false);
  }

  want(wanted: boolean, outlined = false): void {
    this.element.hidden = !wanted && !this.forced;
    this.element.classList.toggle("outlined", outlined);
  }

  light(time: number): void {
    this.litUntil = time + LIT_SECONDS;
  }

  /** Call last in each frame. */
  draw(time: number): void {
    this.element.classList.toggle("lit", time < this.litUntil);
  }
}
