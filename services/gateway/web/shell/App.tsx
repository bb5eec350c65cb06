import { type ComponentType, lazy, Suspense, useEffect, useRef } from "react";
import { Busy } from "../lib/notices.tsx";
import { link, useRoute } from "../lib/route.ts";
import { Home } from "../operator/Home.tsx";
import { Jobs } from "../operator/library/Jobs.tsx";
import { Models } from "../operator/library/Models.tsx";
import { Recordings } from "../operator/library/Recordings.tsx";
import { Session } from "../operator/session/Session.tsx";
import { Status } from "../operator/Status.tsx";
import { Guard } from "./Guard.tsx";
import { LiveProvider } from "./live.tsx";
import { Connection, Pulse } from "./Pulse.tsx";
import "../operator/operator.css";

const PAGES = new Map<string, { title: string; Page: ComponentType }>([
  ["", { title: "Home", Page: Home }],
  ["session", { title: "Session", Page: Session }],
  ["recordings", { title: "Recordings", Page: Recordings }],
  ["models", { title: "Models", Page: Models }],
  ["jobs", { title: "Jobs", Page: Jobs }],
  ["status", { title: "Status", Page: Status }],
  ["designer", { title: "Designer", Page: lazy(() => import("../designer/Designer.tsx")) }],
]);

export function App() {
  const [wanted = ""] = useRoute();
  const name = PAGES.has(wanted) ? wanted : "";
  const { title, Page } = PAGES.get(name)!;
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    document.title = `${title} · brainloop`;
    // The keyboard goes on from the new page, not from the link that led to it.
    if (!main.current?.contains(document.activeElement)) main.current?.focus();
    main.current?.scrollTo(0, 0);
  }, [title]);
  return (
    <LiveProvider>
      <header className="top">
        <a className="brand" href="#/">
          brain<span>loop</span>
        </a>
        <nav aria-label="Pages">
          {[...PAGES].map(([key, page]) => (
            <a key={key} href={link(key)} aria-current={key === name ? "page" : undefined}>
              {page.title}
            </a>
          ))}
        </nav>
        <Pulse />
      </header>
      <Connection />
      <main ref={main} tabIndex={-1}>
        <Guard key={name}>
          <Suspense fallback={<Busy>Loading…</Busy>}>
            <Page />
          </Suspense>
        </Guard>
      </main>
    </LiveProvider>
  );
}
