/** One end of a connection between the screens and the engine: a MessagePort or a WebSocket. */
export interface Port {
  /** Messages are plain data: JSON values and Uint8Arrays. */
  post(message: unknown): void;
  onMessage(listener: (message: unknown) => void): void;
  onClose(listener: () => void): void;
}
