import { type ChangeEvent, useState } from "react";
import { path, put } from "../lib/api.ts";
import { mediaAddress, play } from "./sounds.ts";
import { type ViewProps, useView } from "./useView.ts";

interface Cue {
  picture: string | null;
  sound: string | null;
  text: string;
}

const ARROW = "M -38 -10 H 8 V -26 L 40 0 L 8 26 V 10 H -38 Z";
/** Each built-in picture's outline, and the degrees by which it is turned. */
const SHAPES = new Map<string, [string, number]>([
  ["blank", ["", 0]],
  ["cross", ["M -2 -26 h 4 v 24 h 24 v 4 h -24 v 24 h -4 v -24 h -24 v -4 h 24 Z", 0]],
  ["circle", ["M -26 0 a 26 26 0 1 0 52 0 a 26 26 0 1 0 -52 0", 0]],
  ...["right", "down", "left", "up"].map((name, at): [string, [string, number]] => [name, [ARROW, 90 * at]]),
]);

export default function CueView({ node }: ViewProps) {
  const [shown, setShown] = useState({ picture: "blank", text: "" });
  const [note, setNote] = useState("");
  const missing = (name: string) => setNote(`${name} cannot be shown or played. Upload it here.`);
  useView<Cue>(node, "cue", ({ picture, sound, text }) => {
    if (picture || text) setShown((old) => ({ picture: picture ?? old.picture, text }));
    if (!sound) return;
    play(sound).catch((error: Error) =>
      error.name === "NotAllowedError" ? setNote("Click this page once to allow sound.") : missing(sound),
    );
  });
  const upload = async ({ target }: ChangeEvent<HTMLInputElement>) => {
    const files = [...(target.files ?? [])];
    target.value = "";
    try {
      await Promise.all(files.map((file) => put(path`/media/${file.name}`, file)));
      setNote(`Uploaded ${files.map(({ name }) => name).join(", ")}. Give that name in the node's cues.`);
    } catch (error) {
      setNote((error as Error).message);
    }
  };
  const shape = SHAPES.get(shown.picture);
  return (
    <div className="view-cue" onPointerDown={() => setNote("")}>
      <div className="view-plot">
        {shape ? (
          <svg viewBox="-50 -50 100 100" role="img" aria-label={shown.picture}>
            <path d={shape[0]} transform={`rotate(${shape[1]})`} />
          </svg>
        ) : (
          <img src={mediaAddress(shown.picture)} alt={shown.picture} onError={() => missing(shown.picture)} />
        )}
      </div>
      <p className="text">{shown.text}</p>
      <p className="view-caption" role="status">{note}</p>
      <label className="button">
        Upload
        <input className="unseen" type="file" accept="image/*,audio/*" multiple aria-label="Upload a picture or a sound" onChange={upload} />
      </label>
    </div>
  );
}
