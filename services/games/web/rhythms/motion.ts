/** Follows a value that arrives in steps, the same way at any frame rate. */
export class Follower {
  value = 0;
  private readonly seconds: number;
  private time: number | null = null;

  constructor(seconds: number) {
    this.seconds = seconds;
  }

  follow(target: number, time: number): number {
    this.value += (target - this.value) * (1 - Math.exp(((this.time ?? time) - time) / this.seconds));
    this.time = time;
    return this.value;
  }
}
