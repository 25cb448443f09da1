import { NativeSelect, NumberInput, Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { arcsinhScale, type Scale, scaleSchema } from '../../core/cytometry/scales/scale.ts';
import { FormDialog } from '../dialogs/FormDialog.tsx';
import type { Close } from '../dialogs/show-dialog.ts';
import { Plot } from '../plot/Plot.tsx';
import { frameOf } from '../plot/frame.ts';
import { sentence } from '../shared/format.ts';
import { axisTitle, scaled } from '../state/axes.ts';
import { useFocus } from '../state/focus.ts';
import type { Axis } from '../state/store.ts';

const CURVE = {
  T: 'Top of the scale',
  M: 'Decades',
  W: 'Linear decades around zero',
  A: 'Extra decades below zero',
};

/** The name of each kind of scale and of its parameters, and how it starts out for a given top. */
const KINDS: Record<
  Scale['kind'],
  { name: string; fields: Record<string, string>; start(T: number): Scale }
> = {
  linear: {
    name: 'Linear',
    fields: { T: CURVE.T, A: 'Reach below zero' },
    start: (T) => ({ kind: 'linear', T, A: 0 }),
  },
  log: { name: 'Log', fields: { T: CURVE.T, M: CURVE.M }, start: (T) => ({ kind: 'log', T, M: 4.5 }) },
  logicle: { name: 'Logicle', fields: CURVE, start: (T) => ({ kind: 'logicle', T, W: 0.5, M: 4.5, A: 0 }) },
  arcsinh: {
    name: 'Arcsinh',
    fields: { T: CURVE.T, M: CURVE.M, A: CURVE.A },
    start: (T) => arcsinhScale(T / 1750, T, -T / 1000),
  },
  hyperlog: {
    name: 'Hyperlog',
    fields: CURVE,
    start: (T) => ({ kind: 'hyperlog', T, W: 0.5, M: 4.5, A: 0 }),
  },
  biex: {
    name: 'Biexponential (FlowJo)',
    fields: { T: CURVE.T, positiveDecades: CURVE.M, negativeDecades: CURVE.A, widthBasis: 'Width basis' },
    start: (T) => ({ kind: 'biex', T, positiveDecades: 4.42, negativeDecades: 0, widthBasis: -10 }),
  },
};

export function ScaleDialog({ axis, close }: { axis: Axis; close: Close<Scale> }): ReactNode {
  const focus = useFocus();
  const before = scaled(focus, axis);
  const [values, setValues] = useState<Record<string, string | number>>(before.scale);
  const kind = values.kind as Scale['kind'];
  const { data: scale, error } = scaleSchema.safeParse(
    Object.fromEntries(
      Object.entries(values).map(([key, value]) => [
        key,
        key === 'kind' || value === '' ? value : Number(value),
      ]),
    ),
  );
  const frame = frameOf(focus.group, { ...before, scale: scale ?? before.scale }, null, 300, { height: 130 });

  return (
    <FormDialog
      title={`Scale of ${axisTitle(focus.group, axis)}`}
      action="Apply"
      disabled={!scale}
      onSubmit={() => close(scale!)}
      onCancel={() => close(null)}
    >
      <Plot
        frame={frame}
        label="Preview"
        layers={[{ sample: focus.sample.id, population: focus.population?.id ?? null, style: 'curve' }]}
      />
      <NativeSelect
        label="Kind"
        value={kind}
        data={Object.entries(KINDS).map(([value, { name }]) => ({ value, label: name }))}
        onChange={({ target }) =>
          setValues(KINDS[target.value as Scale['kind']].start((scale ?? before.scale).T))
        }
      />
      {Object.entries(KINDS[kind].fields).map(([key, label]) => (
        <NumberInput
          key={key}
          label={label}
          hideControls
          decimalScale={3}
          step={Math.abs(Number(values[key])) > 50 ? 100 : 0.1}
          value={values[key]}
          onValueChange={({ value }, { source }) =>
            source === 'event' && setValues({ ...values, [key]: value })
          }
        />
      ))}
      <Text size="xs" c="dimmed">
        {error ? sentence(`${error.issues[0].message}.`) : 'Gates keep their events when a scale changes.'}
      </Text>
    </FormDialog>
  );
}
