// An engine on this thread, asked through a port as the screens ask it.
import { connect } from '../../core/api/client.ts';
import type { Port } from '../../core/api/port.ts';
import { serve } from '../../core/api/serve.ts';
import { EMPTY_DOCUMENT, withChanges } from '../../core/session/document.ts';

const portOf = (end: MessagePort): Port => ({
  post: (message) => end.postMessage(message),
  onMessage: (listener) => end.addEventListener('message', ({ data }) => listener(data)),
  onClose() {},
});

export function connectEngine(home: string) {
  process.env.SLUICE_HOME = home;
  const { port1, port2 } = new MessageChannel();
  const server = serve(portOf(port1));
  const { call } = connect(portOf(port2), ({ event, data }) => {
    if (event === 'session' && data) engine.document = data.document;
    else if (event === 'changes') engine.document = withChanges(engine.document, data.changes);
  });
  const engine = { call, document: EMPTY_DOCUMENT, close: () => server.close().then(() => port1.close()) };
  return engine;
}
