import { link } from "../../lib/route.ts";
import type { Schema } from "../../lib/schema.ts";
import { SchemaForm } from "../../lib/SchemaForm.tsx";
import { useLive } from "../../shell/live.tsx";
import { Card, Choice, Tick, Warnings } from "../parts.tsx";
import { ScenarioForm } from "../ScenarioForm.tsx";
import { playable } from "../words.ts";
import { change, chooseGame } from "./draft.ts";
import type { Setup } from "./setup.ts";
import { SourceCards } from "./SourceCards.tsx";

const RUN_SETTINGS: Schema = {
  properties: {
    seed: { type: "integer", minimum: 0, default: null, description: "The same seed gives the same game." },
    tagging: { type: "object", default: null, description: "The tagging service's settings, as {name: value}." },
  },
};

export function GameStep(setup: Setup) {
  const { draft, plan, sources, isVirtual, isRecorded } = setup;
  const games = playable(useLive().games.data);
  const game = games.find(({ name }) => name === draft.game);
  return (
    <div className="beside">
      <div className="choices" role="radiogroup" aria-label="Games">
        {games.map(({ name, title, description }) => (
          <Choice key={name} group="game" title={title} checked={name === draft.game} onChoose={() => chooseGame(name)}>
            {description}
          </Choice>
        ))}
      </div>
      {game && (
        <div className="stack" key={game.name}>
          {isRecorded && plan?.plays_recordings === false && (
            <Warnings of={[`${game.title} cannot be played on a recording. Choose another game or another source.`]} />
          )}
          <Card title={game.title}>
            <SchemaForm
              schema={game.settings}
              values={draft.gameSettings}
              onChange={(gameSettings) => change({ gameSettings })}
            />
          </Card>
          {sources.length > 1 && (
            <>
              <p className="notice">
                Each player needs a source. When they are set, <a href={link("session", "signal")}>check each cap</a>.
              </p>
              <SourceCards {...setup} />
            </>
          )}
          {plan?.scenario && (
            <Card title={`Scenario: ${plan.scenario.name}`}>
              <ScenarioForm
                scenario={plan.scenario}
                without={Object.keys(game.settings.properties ?? {})}
                values={draft.scenarioSettings}
                onChange={(scenarioSettings) => change({ scenarioSettings })}
              />
            </Card>
          )}
          <Card title="Run">
            <Tick checked={draft.record} onChange={(record) => change({ record })}>
              Record it. A model's accuracy is measured on the recording of its calibration.
            </Tick>
            {isVirtual && (
              <Tick checked={draft.headless} onChange={(headless) => change({ headless })}>
                No screen, at full speed. Nobody real is playing.
              </Tick>
            )}
            <SchemaForm
              schema={RUN_SETTINGS}
              values={draft.runSettings}
              onChange={(runSettings) => change({ runSettings })}
            />
          </Card>
        </div>
      )}
    </div>
  );
}
