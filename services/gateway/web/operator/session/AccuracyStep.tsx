import { useLoaded } from "../../lib/hooks.ts";
import { Alert } from "../../lib/notices.tsx";
import { Accuracy } from "../library/Accuracy.tsx";
import type { Model } from "../types.ts";
import type { Setup } from "./setup.ts";

export function AccuracyStep({ draft }: Setup) {
  const { data, error } = useLoaded<Model[]>("/models");
  const model = data?.find(({ name }) => name === draft.model);
  if (draft.model === null) {
    return (
      <p className="notice">
        No model is chosen, so there is nothing to measure yet. Go on to play, or back to calibrate.
      </p>
    );
  }
  if (model) return <Accuracy model={model} atOnce />;
  return <Alert>{error ?? (data && `The model ${draft.model} is gone. Go back and choose another.`)}</Alert>;
}
