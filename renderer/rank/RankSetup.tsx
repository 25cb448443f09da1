import { Button, Group, NumberInput, Radio, Stack } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import type { Ranking } from '../../core/session/records.ts';
import { operate } from '../engine/connection.ts';
import { edit } from '../gating/gate-actions.ts';
import { GroupSelect } from '../shared/GroupSelect.tsx';
import { MethodSelect } from '../shared/MethodSelect.tsx';
import { PopulationSelect } from '../shared/PopulationSelect.tsx';
import { SamplesSelect } from '../shared/SamplesSelect.tsx';
import { attempt } from '../shared/messages.tsx';
import { useFocus } from '../state/focus.ts';
import { useStore } from '../state/store.ts';

const LIMITS = { detection: 'Limit of detection', quantification: 'Of quantification' } as const;

function Counting({ ranking: { id: group, within, criteria } }: { ranking: Ranking }): ReactNode {
  return (
    <Stack className="section" gap="xs">
      <PopulationSelect
        label="Count within"
        value={within}
        onChange={(population) => edit({ type: 'adjustRanking', group, within: population })}
      />
      <Group grow gap="xs" align="end">
        {(Object.keys(LIMITS) as (keyof typeof LIMITS)[]).map((limit) => (
          <NumberInput
            key={limit + criteria[limit]}
            label={LIMITS[limit]}
            suffix=" events"
            hideControls
            allowNegative={false}
            allowDecimal={false}
            defaultValue={criteria[limit]}
            onKeyDown={({ key, currentTarget }) => key === 'Enter' && currentTarget.blur()}
            onBlur={({ target }) =>
              target.value &&
              edit({ type: 'adjustRanking', group, criteria: { [limit]: Number.parseInt(target.value) } })
            }
          />
        ))}
      </Group>
    </Stack>
  );
}

/** The question, and how the answer is counted. */
export function RankSetup({ ranking }: { ranking?: Ranking }): ReactNode {
  const focus = useFocus();
  const document = useStore((state) => state.document);
  const isBusy = useStore(({ progress }) => progress !== null);
  const [question, setQuestion] = useState(
    ranking && document.models[ranking.model].content.like !== null ? 'like' : 'unlike',
  );
  const [wanted, setWanted] = useState((focus.selected ?? focus.population)?.id ?? null);
  const [chosen, setChosen] = useState(ranking?.references ?? []);
  const [method, setMethod] = useState<string>();
  const isLike = question === 'like';
  const population = isLike && focus.nodes.has(wanted ?? '') ? wanted : null;
  const samples = chosen.filter((id) => document.samples[id]?.group === focus.group.id);

  return (
    <aside className="side left" aria-label="What to look for">
      <div className="scroll">
        <Stack className="section" gap="xs">
          <GroupSelect />
          <Radio.Group
            size="xs"
            label="Show me cells"
            value={question}
            onChange={(next) => {
              setQuestion(next);
              setMethod(undefined);
              setChosen(next === 'like' ? [focus.sample.id] : []);
            }}
          >
            <Radio size="xs" mt={4} value="unlike" label="That no normal sample has" />
            <Radio size="xs" mt={6} value="like" label="Like those of a population" />
          </Radio.Group>
          {isLike && (
            <PopulationSelect
              label="Example cells"
              none="Choose a population"
              value={population}
              onChange={setWanted}
            />
          )}
          <SamplesSelect
            label={isLike ? 'Samples in which its gate is right' : 'Normal samples'}
            value={samples}
            onChange={setChosen}
          />
          <MethodSelect job="rank" question={question} value={method} onChange={setMethod} />
          <Button
            size="sm"
            disabled={samples.length === 0 || (isLike && population === null) || isBusy}
            onClick={() => attempt(() => operate('learnRanks', { samples }, { population, method }))}
          >
            Rank the cells
          </Button>
        </Stack>
        {ranking && <Counting ranking={ranking} />}
      </div>
    </aside>
  );
}
