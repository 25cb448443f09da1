import * as z from 'zod';
import { UsageError } from '../errors.ts';
import { folded, listed, quoted } from '../words.ts';
import type {
  GateMethod,
  MarkerMethod,
  Method,
  MethodChoice,
  QualityMethod,
  RankMethod,
  RefineMethod,
  SplitMethod,
  TriageMethod,
} from './method.ts';
import { censoredEm, plainEm, type ClusterMethod } from './methods/cluster/methods.ts';
import { gswsvm, twoNuSvm } from './methods/gate/imbalanced/methods.ts';
import { transfer } from './methods/gate/kernel-transfer/transfer.ts';
import { transferLinear } from './methods/gate/linear-transfer/transfer-linear.ts';
import { bcm } from './methods/gate/margin/bcm.ts';
import { bsvm } from './methods/gate/margin/bsvm.ts';
import { cls } from './methods/gate/margin/cls.ts';
import { dbupldm } from './methods/gate/margin/dbupldm.ts';
import { ebboost } from './methods/gate/margin/ebboost.ts';
import { odm } from './methods/gate/margin/odm.ts';
import { rmm } from './methods/gate/margin/rmm.ts';
import { robustSvm } from './methods/gate/margin/robust-svm.ts';
import { rplr } from './methods/gate/margin/rplr.ts';
import { sigmaSvm } from './methods/gate/margin/sigma-svm.ts';
import { pooledLinear } from './methods/gate/pooled-linear.ts';
import { nuSvm, svm } from './methods/gate/svm/svm-methods.ts';
import { aoI, aoII, fullFs, hhsvmEntry } from './methods/markers/methods.ts';
import { clusterNn, plainNn, type MergeMethod } from './methods/merge/methods.ts';
import { registration, type OutlineMethod } from './methods/outline/method.ts';
import { acdhmm } from './methods/quality/acdhmm.ts';
import { cdhmm } from './methods/quality/cdhmm.ts';
import { hmm } from './methods/quality/hmm.ts';
import { impulse } from './methods/quality/impulse.ts';
import { structRmm } from './methods/quality/struct-rmm.ts';
import { twoStepSvr } from './methods/quality/two-step-svr.ts';
import { densityRatio, neighbourDistance } from './methods/rank/neighbour-methods.ts';
import { costSensitiveSvm, nestedOneClass, nestedSvm, oneClassSvm } from './methods/rank/nested/methods.ts';
import { quantile, rankRc, tauFpl } from './methods/rank/rare/methods.ts';
import { mmcPairwise } from './methods/refine/mmc-pairwise.ts';
import { semiSdp } from './methods/refine/semi-sdp.ts';
import { storm } from './methods/refine/storm.ts';
import { threeClassSvm } from './methods/refine/three-class.ts';
import { tsvm } from './methods/refine/tsvm.ts';
import { mmcEvolutionary } from './methods/split/evolutionary.ts';
import { mmcLabelGenerating } from './methods/split/label-generating.ts';
import { odmClustering } from './methods/split/odm.ts';
import { rlsClustering } from './methods/split/rls.ts';
import { mmcSdp } from './methods/split/sdp.ts';
import { hierarchicalNp } from './methods/triage/hierarchical-np.ts';
import { multilevelRankRc } from './methods/triage/multilevel-rankrc.ts';
import { drsvm, hhsvm } from './methods/triage/path-svms.ts';
import { quanda } from './methods/triage/quanda.ts';

// The first of each job is its default.
export const GATE_METHODS: readonly GateMethod[] = [
  transfer,
  transferLinear,
  pooledLinear,
  svm,
  nuSvm,
  twoNuSvm,
  gswsvm,
  odm,
  dbupldm,
  sigmaSvm,
  rmm,
  ebboost,
  rplr,
  bcm,
  bsvm,
  cls,
  robustSvm,
];
export const OUTLINE_METHODS: readonly OutlineMethod[] = [registration];
export const CLUSTER_METHODS: readonly ClusterMethod[] = [censoredEm, plainEm];
export const REFINE_METHODS: readonly RefineMethod[] = [tsvm, threeClassSvm, storm, mmcPairwise, semiSdp];
export const SPLIT_METHODS: readonly SplitMethod[] = [
  mmcEvolutionary,
  mmcSdp,
  rlsClustering,
  odmClustering,
  mmcLabelGenerating,
];
export const MERGE_METHODS: readonly MergeMethod[] = [clusterNn, plainNn];
/** The first for each question is its default. */
export const RANK_METHODS: readonly RankMethod[] = [
  tauFpl,
  rankRc,
  nestedSvm,
  quantile,
  costSensitiveSvm,
  densityRatio,
  neighbourDistance,
  nestedOneClass,
  oneClassSvm,
];
export const QUALITY_METHODS: readonly QualityMethod[] = [hmm, acdhmm, twoStepSvr, impulse, cdhmm, structRmm];
export const MARKER_METHODS: readonly MarkerMethod[] = [aoI, hhsvmEntry, aoII, fullFs];
export const TRIAGE_METHODS: readonly TriageMethod[] = [
  hhsvm,
  hierarchicalNp,
  drsvm,
  quanda,
  multilevelRankRc,
];

export const METHODS: readonly Method[] = [
  ...GATE_METHODS,
  ...OUTLINE_METHODS,
  ...REFINE_METHODS,
  ...CLUSTER_METHODS,
  ...SPLIT_METHODS,
  ...MERGE_METHODS,
  ...RANK_METHODS,
  ...TRIAGE_METHODS,
  ...MARKER_METHODS,
  ...QUALITY_METHODS,
];

/** Beside the defaults, those that measurement shows to be worth choosing. */
const SHORT_LIST: readonly string[] = [
  'odm',
  'robust-svm',
  'ebboost',
  '3c-svm',
  'mmc-sdp',
  'em',
  'nn',
  'nested-svm',
  'density-ratio',
  'knn-distance',
  'hierarchical-np',
  'quanda',
  'hhsvm-path',
  'impulse',
  'struct-rmm',
];

/** The others are shown under "All methods". */
export function isShortlisted(id: string): boolean {
  const { job } = METHODS.find((method) => method.id === id)!;
  return SHORT_LIST.includes(id) || METHODS.find((method) => method.job === job)!.id === id;
}

export interface ParameterInfo {
  name: string;
  type: string;
  default: unknown;
  description: string;
  choices?: unknown[];
}

export function parametersOf({ parameters }: Method): ParameterInfo[] {
  const properties = (z.toJSONSchema(parameters).properties ?? {}) as Record<
    string,
    z.core.JSONSchema.JSONSchema
  >;
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    type: String(schema.type),
    default: schema.default,
    description: schema.description ?? '',
    ...(schema.enum && { choices: schema.enum }),
  }));
}

/** Reads `id`, or `id:name=value:name=value`. */
export function chooseAmong<Kind extends Method>(
  methods: readonly Kind[],
  text = methods[0].id,
): MethodChoice<Kind> {
  const [id, ...settings] = text.split(':');
  const method = methods.find((entry) => entry.id === folded(id));
  if (!method)
    throw new UsageError(
      `there is no method ${quoted(id)}. Use one of: ${listed(methods.map((entry) => entry.id))}.`,
    );
  const known = parametersOf(method);
  const given = settings.map((setting): [string, string | number] => {
    const [name, value = ''] = setting.split('=').map(folded);
    const parameter = known.find((entry) => folded(entry.name) === name);
    if (!parameter) {
      throw new UsageError(
        `${method.id} has no parameter ${quoted(name)}. It has: ${listed(known.map((entry) => entry.name))}.`,
      );
    }
    return [parameter.name, parameter.type === 'string' ? value : Number(value || NaN)];
  });
  const result = method.parameters.safeParse(Object.fromEntries(given));
  if (!result.success) {
    const [{ path, message }] = result.error.issues;
    throw new UsageError(`${method.id}: ${String(path[0])}: ${message.toLowerCase()}.`);
  }
  return { method, parameters: result.data, given: given.map(([name]) => name) };
}

export function chooseMethod(text?: string): MethodChoice {
  return chooseAmong(GATE_METHODS, text);
}

/** The parameters with `seed`, if the method has one of that name and it is given. */
export function seeded(parameters: Record<string, unknown>, seed?: number): Record<string, unknown> {
  return 'seed' in parameters && seed !== undefined ? { ...parameters, seed } : parameters;
}
