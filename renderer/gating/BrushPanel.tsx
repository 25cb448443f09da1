import { Button, Group, SegmentedControl, Stack, Text } from '@mantine/core';
import { useEffect, type ReactNode } from 'react';
import type { Stroke } from '../../core/operations/refine/strokes.ts';
import { boxOf, outlinesOf, pathOf } from '../../core/cytometry/gates/outline.ts';
import { counted } from '../../core/words.ts';
import { rulersOf, type Frame } from '../plot/frame.ts';
import { useInk } from '../plot/ink.ts';
import { MethodSelect } from '../shared/MethodSelect.tsx';
import { attempt } from '../shared/messages.tsx';
import { useFocus } from '../state/focus.ts';
import { setState, useStore } from '../state/store.ts';
import { currentStrokes, setBrush, teach } from './brush.ts';

const MARKS: Record<Stroke['mark'], { label: string; sign: string; hint: string }> = {
  in: { label: 'In', sign: '+', hint: 'Brush a few cells that belong to the population. Any plot will do.' },
  out: {
    label: 'Out',
    sign: '−',
    hint: 'Brush cells that do not belong, above all those that lie close to it.',
  },
  same: { label: 'Same', sign: '=', hint: 'Brush two groups that are both in, or both out.' },
  different: { label: 'Different', sign: '≠', hint: 'Brush two groups of which just one is in.' },
};

/** The strokes that lie on this plot. */
export function StrokeMarks({ frame }: { frame: Frame }): ReactNode {
  const focus = useFocus();
  const state = useStore();
  const { text, paper } = useInk();
  const { firstPatch, mark: waitingMark } = state.brush;
  const patches = [
    ...currentStrokes(state, focus).flatMap(({ mark, patches: own }) =>
      own.map((patch) => ({ mark, ...patch })),
    ),
    ...(firstPatch ? [{ mark: waitingMark, ...firstPatch }] : []),
  ];
  return patches.map(({ mark, sample, outline }, index) => {
    const rulers = sample === focus.sample.id && rulersOf(frame, outline.dimensions);
    if (!rulers) return null;
    const [line] = outlinesOf(frame, rulers, outline);
    const { right, top } = boxOf(line);
    return (
      <g key={index} data-stroke={mark} pointerEvents="none">
        <path
          d={pathOf(line)}
          fill="none"
          stroke={text}
          strokeWidth={1.4}
          strokeDasharray={mark === 'in' ? undefined : '4 3'}
        />
        <text
          x={right}
          y={top + 4}
          fontSize={15}
          fontWeight={700}
          fill={text}
          stroke={paper}
          strokeWidth={3}
          paintOrder="stroke"
        >
          {MARKS[mark].sign}
        </text>
      </g>
    );
  });
}

export function BrushPanel(): ReactNode {
  const focus = useFocus();
  const state = useStore();
  const { mark, method, parent, firstPatch, gate } = state.brush;
  const strokes = currentStrokes(state, focus);
  const isLearned = focus.nodes.has(gate);
  const hasLeft = parent !== (focus.population?.id ?? null);
  useEffect(() => {
    if (hasLeft) setState({ tool: 'select' });
  }, [hasLeft]);
  return (
    <Stack className="section" gap={10}>
      <h2 className="heading">Gate by example</h2>
      <SegmentedControl
        size="xs"
        aria-label="What the brush marks"
        value={mark}
        data={Object.entries(MARKS).map(([value, { label }]) => ({ value, label }))}
        onChange={(value) => setBrush({ mark: value as Stroke['mark'], firstPatch: null })}
      />
      <Text size="xs" c="dimmed" role="status" mih={34}>
        {firstPatch ? 'Now brush the second group.' : MARKS[mark].hint}
      </Text>
      <MethodSelect
        job="refine"
        value={method}
        onChange={(chosen) => {
          setBrush({ method: chosen });
          if (isLearned) void attempt(() => teach(strokes));
        }}
      />
      <Group gap={6} justify="space-between">
        <Text size="xs">{counted(strokes.length, 'stroke')}</Text>
        <Button
          onClick={() =>
            setState({
              tool: 'select',
              ...(isLearned && focus.nodes.get(gate)!.name.startsWith('By example') && { renaming: gate }),
            })
          }
        >
          {isLearned ? 'Done' : 'Cancel'}
        </Button>
      </Group>
    </Stack>
  );
}
