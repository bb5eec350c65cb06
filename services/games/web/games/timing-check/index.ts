// The shell draws the patch itself, so this only tells the operator what to do.

import type { CreateGame, Game } from "../../shell/game.ts";

interface Scene {
  done: number;
  total: number;
  placing: boolean;
}

const PLACING = [
  "Fix the photodiode over the outlined square.",
  "Cover it against the room's light, and use full screen if you play that way.",
];

const create: CreateGame = ({ canvas }) => {
  const context = canvas.getContext("2d")!;
  const game: Game<Scene> = {
    resize(width, height, pixelRatio) {
      canvas.width = width * pixelRatio;
      canvas.height = height * pixelRatio;
    },
    draw({ scene }) {
      const { width, height } = canvas;
      const size = Math.min(width / 48, height / 24);
      const lines = scene.placing ? PLACING : [`${scene.done} of ${scene.total} flashes`, "Leave everything as it is."];
      context.fillStyle = "#0b1024";
      context.fillRect(0, 0, width, height);
      context.textAlign = "center";
      context.fillStyle = "#6ee7f2";
      context.font = `600 ${2 * size}px system-ui, sans-serif`;
      context.fillText("Timing check", width / 2, height / 2 - 2 * size);
      context.fillStyle = "#d7dcf0";
      context.font = `${size}px system-ui, sans-serif`;
      lines.forEach((line, row) => context.fillText(line, width / 2, height / 2 + (0.5 + 1.6 * row) * size));
    },
  };
  return game as Game;
};

export default create;
