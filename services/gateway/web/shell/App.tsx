import { type ComponentType, lazy, Suspense, useEffect } from "react";
import { Busy } from "../lib/notices.tsx";
import { link, useRoute } from "../lib/route.ts";
import { Home } from "../operator/Home.tsx";

const designers = Object.values(import.meta.glob<{ default: ComponentType }>("../designer/Designer.tsx"));

const PAGES: Record<string, { title: string; Page: ComponentType }> = {
  "": { title: "Home", Page: Home },
  ...(designers[0] && { designer: { title: "Designer", Page: lazy(designers[0]) } }),
};

export function App() {
  const [name = ""] = useRoute();
  const { title, Page } = PAGES[name] ?? PAGES[""]!;
  useEffect(() => {
    document.title = `${title} · brainloop`;
  }, [title]);
  return (
    <>
      <header className="top">
        <a className="brand" href="#/">
          brain<span>loop</span>
        </a>
        <nav aria-label="Pages">
          {Object.entries(PAGES).map(([key, page]) => (
            <a key={key} href={link(key)} aria-current={key === name ? "page" : undefined}>
              {page.title}
            </a>
          ))}
        </nav>
      </header>
      <main>
        <Suspense fallback={<Busy>Loading…</Busy>}>
          <Page />
        </Suspense>
      </main>
    </>
  );
}
