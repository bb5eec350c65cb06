import { post } from "../lib/api.ts";
import { useAction } from "../lib/hooks.ts";
import { Alert, Busy } from "../lib/notices.tsx";

async function playDemo() {
  await post("/runs", { game: "brain-invaders", settings: { mode: "adaptive" } });
  location.assign("/play");
}

export function Home() {
  const { busy, error, attempt } = useAction();
  return (
    <div className="page">
      <h1>Play with your brain.</h1>
      <button className="primary" aria-disabled={busy} onClick={() => attempt(playDemo)}>
        Play the demo
      </button>
      <Alert>{error}</Alert>
      {busy && <Busy>Starting Brain Invaders. The first time, this can take several seconds.</Busy>}
    </div>
  );
}
