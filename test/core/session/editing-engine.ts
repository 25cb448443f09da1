// An engine in a process of its own, for a test to kill.
import { serve } from '../../../core/api/serve.ts';

serve({
  post: (message) => process.send(message),
  onMessage: (listener) => process.on('message', listener),
  onClose: (listener) => process.on('disconnect', listener),
});
