import { type ComponentType, Suspense, lazy } from "react";
import CueView from "./CueView.tsx";
import { ErpView, SpectrumView } from "./Curves.tsx";
import Gauge from "./Gauge.tsx";
import { Waiting } from "./parts.tsx";
import ScalpView from "./ScalpView.tsx";
import SignalView from "./SignalView.tsx";
import TimeFrequencyView from "./TimeFrequencyView.tsx";
import { type ViewProps, useLatest } from "./useView.ts";
import "./views.css";

const heads = () => import("./HeadViews.tsx");

const VIEWS = new Map<string, ComponentType<ViewProps>>([
  ["signal-view", SignalView],
  ["gauge", Gauge],
  ["spectrum-view", SpectrumView],
  ["time-frequency-view", TimeFrequencyView],
  ["erp-view", ErpView],
  ["scalp-view", ScalpView],
  ["scalp-3d-view", lazy(async () => ({ default: (await heads()).Scalp3dView }))],
  ["source-view", lazy(async () => ({ default: (await heads()).SourceView }))],
  ["cue", CueView],
]);

/** One view node's picture, which fills its parent. `kind` is the node's type. */
export default function LiveView({ node, kind }: ViewProps & { kind: string }) {
  const View = VIEWS.get(kind);
  return (
    <div className="view" key={`${kind} ${node}`}>
      <Suspense fallback={<Waiting />}>{View ? <View node={node} /> : <Plain node={node} kind={kind} />}</Suspense>
    </div>
  );
}

/** For a plug-in's view, which has no picture of its own. */
function Plain({ node, kind }: ViewProps & { kind: string }) {
  const data = useLatest(node, kind);
  return data ? <pre>{JSON.stringify(data, null, 1).slice(0, 4000)}</pre> : <Waiting />;
}
