// Every operation. A line here gives it to the app, to `sluice run` and to the library.
export * from './auto-gate/operation.ts';
export * from './check/operation.ts';
export * from './compensate/operation.ts';
export * from './discover/operation.ts';
export * from './evaluate/operation.ts';
export * from './export/operation.ts';
export * from './markers/operation.ts';
export * from './merge/operation.ts';
export * from './quality/operation.ts';
export * from './rank/operation.ts';
export * from './refine/operation.ts';
export * from './report/operation.ts';
export * from './split/operation.ts';
export * from './statistics/operation.ts';
export * from './train/operation.ts';
export * from './triage/operation.ts';
