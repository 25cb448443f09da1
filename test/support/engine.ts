import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { connect } from '../../core/api/client.ts';
import { serve } from '../../core/api/serve.ts';
import { EMPTY_DOCUMENT, inOrder, newId, withChanges } from '../../core/session/document.ts';
import { fcsBytes, sampleOf } from './samples.ts';

/** An engine, and what a screen would know of it. It is closed when the test ends. */
export function startEngine() {
  const listeners = [];
  const end = (own) => ({
    post: (message) => queueMicrotask(() => listeners[1 - own](structuredClone(message))),
    onMessage: (listener) => (listeners[own] = listener),
    onClose() {},
  });
  const { close } = serve(end(0));
  onTestFinished(close);
  const { call } = connect(end(1), ({ event, data }) => {
    if (event === 'session') Object.assign(app, data ?? { document: EMPTY_DOCUMENT });
    else if (event === 'changes')
      Object.assign(app, { document: withChanges(app.document, data.changes), history: data.history });
    else app[event] = data;
  });
  const app = {
    call,
    close,
    run: (operation, scope, input = {}, table = undefined) => call('run', { operation, scope, input, table }),
    edit: (type, fields) => call('edit', { type, ...fields }),
    samples: () => inOrder(app.document.samples).map(({ id }) => id),
    group: () => inOrder(app.document.groups)[0].id,
    async addGate(name, parent, shape) {
      const id = newId();
      await app.edit('addGate', { group: app.group(), gate: { id, name, parent, shape } });
      return id;
    },
    countOf: async (sample, population, draft) =>
      (await call('counts', { sample, draft })).counts[population],
  };
  return app;
}

export const above = (source, min) => ({
  kind: 'rectangle',
  dimensions: [{ source, compensation: 'FCS' }],
  sides: [[min, null]],
});

/** Writes a sample of 100 events in which A counts up from `offset`, and B is A's last digit. */
export function writeTube(folder, name, offset = 0, options = {}) {
  const A = Array.from({ length: 100 }, (_, event) => event + offset);
  writeFileSync(
    join(folder, `${name}.fcs`),
    fcsBytes(sampleOf({ A, B: A.map((value) => value % 10) }, options)),
  );
  return join(folder, `${name}.fcs`);
}
