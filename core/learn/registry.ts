import * as z from 'zod';
import { UsageError } from '../errors.ts';
import { folded, listed, quoted } from '../words.ts';
import { gswsvm, twoNuSvm } from './imbalanced/methods.ts';
import { transfer } from './kernel-transfer/transfer.ts';
import { pooledLinear } from './linear/pooled-linear.ts';
import { bcm } from './margin-gates/bcm.ts';
import { bsvm } from './margin-gates/bsvm.ts';
import { cls } from './margin-gates/cls.ts';
import { dbupldm } from './margin-gates/dbupldm.ts';
import { ebboost } from './margin-gates/ebboost.ts';
import { odm } from './margin-gates/odm.ts';
import { rmm } from './margin-gates/rmm.ts';
import { robustSvm } from './margin-gates/robust-svm.ts';
import { rplr } from './margin-gates/rplr.ts';
import { sigmaSvm } from './margin-gates/sigma-svm.ts';
import { clusterNn, plainNn } from './matching/methods.ts';
import type {
  ClusterMethod,
  GateMethod,
  MarkerMethod,
  MergeMethod,
  Method,
  QualityMethod,
  RankMethod,
  RefineMethod,
  SplitMethod,
  TriageMethod,
} from './method.ts';
import { censoredEm, plainEm } from './mixture/methods.ts';
import { costSensitiveSvm, nestedOneClass, nestedSvm, oneClassSvm } from './nested/methods.ts';
import { densityRatio, neighbourDistance } from './ranking/neighbour-methods.ts';
import { quantile, rankRc, tauFpl } from './rare/methods.ts';
import { mmcPairwise } from './refine/mmc-pairwise.ts';
import { semiSdp } from './refine/semi-sdp.ts';
import { storm } from './refine/storm.ts';
import { threeClassSvm } from './refine/three-class.ts';
import { tsvm } from './refine/tsvm.ts';
import { aoI, aoII, fullFs, hhsvmEntry } from './selection/methods.ts';
import { acdhmm } from './sequence/acdhmm.ts';
import { cdhmm } from './sequence/cdhmm.ts';
import { hmm } from './sequence/hmm.ts';
import { impulse } from './sequence/impulse.ts';
import { structRmm } from './sequence/struct-rmm.ts';
import { twoStepSvr } from './sequence/two-step-svr.ts';
import { mmcEvolutionary } from './split/evolutionary.ts';
import { mmcLabelGenerating } from './split/label-generating.ts';
import { odmClustering } from './split/odm.ts';
import { rlsClustering } from './split/rls.ts';
import { mmcSdp } from './split/sdp.ts';
import { nuSvm, svm } from './svm/svm-methods.ts';
import { transferLinear } from './transfer/transfer-linear.ts';
import { hierarchicalNp } from './triage/hierarchical-np.ts';
import { multilevelRankRc } from './triage/multilevel-rankrc.ts';
import { drsvm, hhsvm } from './triage/path-svms.ts';
import { quanda } from './triage/quanda.ts';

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

export interface MethodChoice<Kind extends Method = GateMethod> {
  method: Kind;
  parameters: Record<string, unknown>;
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
  const given = settings.map((setting) => {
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
  if (result.success) return { method, parameters: result.data };
  const [{ path, message }] = result.error.issues;
  throw new UsageError(`${method.id}: ${String(path[0])}: ${message.toLowerCase()}.`);
}

export function chooseMethod(text?: string): MethodChoice {
  return chooseAmong(GATE_METHODS, text);
}
