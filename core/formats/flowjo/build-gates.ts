import type { Compensation } from '../../cytometry/compensation.ts';
import { MAX_GATES, type Gate, type GateTree, type Shape } from '../../cytometry/gates/gate.ts';
import { inputsOf } from '../../cytometry/gates/kinds.ts';
import { inDependencyOrder } from '../../cytometry/gates/tree.ts';
import type { SampleInfo } from '../../cytometry/sample.ts';
import type { Scale } from '../../cytometry/scales/scale.ts';
import { InputError, type Warn } from '../../errors.ts';
import { quoted } from '../../words.ts';
import { attempt, type Fault, isFault } from './fault.ts';
import { Parameters, type Drawing } from './parameters.ts';
import { withQuadrantsJoined } from './quadrants.ts';
import type { DrawnPopulation } from './read-populations.ts';
import { shapeOf } from './shapes.ts';

export interface WorkspaceGates {
  tree: GateTree;
  /** What the tree's dimensions mean by the sample's own matrix. */
  compensation: Compensation;
  /** The display scale, by detector. */
  scales: Record<string, Scale>;
  /** FlowJo's count, by population id. */
  storedCounts: Record<string, number>;
  /** How many populations were not imported. */
  lost: number;
  /** Each gate that was not imported, with the reason, and every assumption. */
  notes: string[];
}

/** The same in every sample, and unambiguous even where a name holds a slash. */
function populationId(path: readonly string[]): string {
  return JSON.stringify(path);
}

const titleOf = ({ path }: DrawnPopulation): string => path.join('/');

interface Context {
  parameters: Parameters;
  byTitle: ReadonlyMap<string, DrawnPopulation[]>;
  byId: ReadonlyMap<string, DrawnPopulation[]>;
}

/** One population's gates, or why it has none. */
interface Outcome {
  population: DrawnPopulation;
  id: string;
  gates: Gate[] | Fault;
  remarks: Set<string>;
}

function operandId(title: string, { byTitle }: Context): string {
  const [operand, another] = byTitle.get(title) ?? byTitle.get(title.replace(/^\//, '')) ?? [];
  if (!operand || another)
    throw new InputError(
      `its operand ${quoted(title)} names ${another ? 'several populations' : 'nothing'}.`,
    );
  return populationId(operand.path);
}

function gatesOf(population: DrawnPopulation, context: Context, warn: Warn): Gate[] {
  const { path, rule } = population;
  if (isFault(rule)) throw new InputError(rule.fault);
  const id = populationId(path);
  const name = path.at(-1)!;
  const parent = path.length > 1 ? populationId(path.slice(0, -1)) : null;
  if (context.byId.get(id)!.length > 1)
    throw new InputError('another population has the same path. Rename one in FlowJo.');

  if ('operands' in rule) {
    if (rule.operands.length === 0) throw new InputError('it names no population to combine.');
    const operands = rule.operands.map((title) => ({
      population: operandId(title, context),
      complement: rule.kind === 'not',
    }));
    const operator = rule.kind === 'or' ? 'or' : 'and';
    return [{ id, name, parent, shape: { kind: 'boolean', operator, operands } }];
  }
  const parameters = rule.parameters.map((parameter) => context.parameters.resolve(parameter, warn));
  const shape = shapeOf(rule, parameters, warn);
  if (!rule.isInverted) return [{ id, name, parent, shape }];
  // The engine's shapes select their inside, so the outside takes a second gate.
  const inside: Gate = { id: `${id} inside`, name: `${name} (inside)`, parent, shape };
  const operands = [{ population: inside.id, complement: true }];
  const outside: Shape = { kind: 'boolean', operator: 'and', operands };
  warn(`it takes the events outside its outline, which arrived as ${quoted(inside.name)}.`);
  return [inside, { id, name, parent, shape: outside }];
}

/** The ids of the gates that come within reach from the `given` ids, which leaves out cycles. */
function reachedIds(gates: readonly Gate[], given: Iterable<string> = []): Set<string> {
  const awaited = new Map(gates.map((gate) => [gate, new Set(inputsOf(gate))]));
  const links = [...awaited].flatMap(([gate, inputs]) => [...inputs].map((input) => ({ gate, input })));
  const users = Map.groupBy(links, ({ input }) => input);
  const reached = new Set([
    ...given,
    ...gates.filter((gate) => awaited.get(gate)!.size === 0).map(({ id }) => id),
  ]);
  // The loop also visits what it adds.
  for (const id of reached) {
    for (const { gate } of users.get(id) ?? []) {
      awaited.get(gate)!.delete(id);
      if (awaited.get(gate)!.size === 0) reached.add(gate.id);
    }
  }
  return reached;
}

function notesOf(
  { population, id, gates, remarks }: Outcome,
  grounded: ReadonlySet<string>,
  acyclic: ReadonlySet<string>,
): string[] {
  const subject = `Gate ${JSON.stringify(titleOf(population))}`;
  if (isFault(gates)) return [`${subject} was not imported: ${gates.fault}`];
  if (grounded.has(id)) return [...remarks].map((remark) => `${subject}: ${remark}`);
  const isCircular = !acyclic.has(id);
  const lost = gates.flatMap(inputsOf).find((input) => !(isCircular ? acyclic : grounded).has(input))!;
  const title = (JSON.parse(lost) as string[]).join('/');
  const fate = isCircular ? 'leads into a circle of populations that need each other' : 'was not imported';
  return [`${subject} was not imported: it depends on ${JSON.stringify(title)}, which ${fate}.`];
}

/** A drawing as engine gates. With a sample, they are fitted to its channels. */
export function buildGates(drawing: Drawing, sample: SampleInfo | null): WorkspaceGates {
  const { populations } = drawing;
  if (populations.length > MAX_GATES) throw new InputError(`it has more than ${MAX_GATES} gates.`);
  const parameters = new Parameters(drawing, sample);
  const context: Context = {
    parameters,
    byTitle: Map.groupBy(populations, titleOf),
    byId: Map.groupBy(populations, ({ path }) => populationId(path)),
  };
  const outcomes = populations.map((population): Outcome => {
    const remarks = new Set<string>();
    const gates = attempt(() => gatesOf(population, context, (remark) => remarks.add(remark)));
    return { population, id: populationId(population.path), gates, remarks };
  });
  const built = outcomes.flatMap(({ gates }) => (isFault(gates) ? [] : gates));
  const grounded = reachedIds(built);
  const acyclic = reachedIds(
    built,
    outcomes.filter(({ gates }) => isFault(gates)).map(({ id }) => id),
  );
  const gates = withQuadrantsJoined(built.filter(({ id }) => grounded.has(id)));
  inDependencyOrder(gates);

  const { spillover } = parameters;
  return {
    tree: { gates, matrices: {} },
    compensation: !spillover || isFault(spillover) ? 'none' : spillover,
    scales: parameters.scales(),
    storedCounts: Object.fromEntries(
      outcomes.flatMap(({ id, population: { count } }) =>
        grounded.has(id) && count !== null ? [[id, count]] : [],
      ),
    ),
    lost: outcomes.filter(({ id }) => !grounded.has(id)).length,
    notes: [
      ...(isFault(spillover) ? [`The compensation matrix was not imported: ${spillover.fault}`] : []),
      ...new Set(outcomes.flatMap((outcome) => notesOf(outcome, grounded, acyclic))),
    ],
  };
}
