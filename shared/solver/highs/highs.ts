import loadHighs, { type Highs, type Model, type OptionValue } from 'highs';
import type { Rows } from '../model/problem.ts';

/** Minimise `cost . x` within the column bounds, with each row's sum between its bounds. */
export interface Program {
  readonly cost: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** 1 for a column that must be whole. An LP has none. */
  readonly whole: Int32Array;
  readonly rows: Rows;
  readonly rowLower: Float64Array;
  readonly rowUpper: Float64Array;
}

export interface RunOptions {
  readonly seconds: number;
  /** HiGHS options by their own names. They stay set for later runs. */
  readonly options?: Readonly<Record<string, OptionValue>>;
  /** Called with each new incumbent of a MIP. */
  readonly onSolution?: (values: Float64Array) => void;
  /** Called from time to time with a MIP's dual bound and its pivots so far. Returning true stops the run. */
  readonly onBound?: (bound: number, pivots: number) => boolean;
}

export interface RunResult {
  readonly status: 'optimal' | 'infeasible' | 'stopped';
  /** Present when HiGHS holds a feasible point. */
  readonly values?: Float64Array;
  /** A MIP's dual bound. */
  readonly bound: number;
  readonly simplexIterations: number;
}

let runtime: Highs | undefined;

/** Loads the WebAssembly module, once in each thread. `HighsModel` needs it. */
export async function loadSolver(): Promise<void> {
  // HiGHS's own messages quote model data, so they go nowhere.
  runtime ??= await loadHighs({ print: () => {}, printErr: () => {} });
}

/** The size of this thread's WebAssembly heap, which grows and never shrinks. */
export function solverHeapBytes(): number {
  return runtime?.memoryBytes ?? 0;
}

function loaded(): Highs {
  if (!runtime) throw new Error('loadSolver() must finish before a model is made');
  return runtime;
}

function matrix(rows: Rows, numCols: number) {
  const { start: starts, cell: indices, coefficient: values } = rows;
  return { format: 'csr', numRows: starts.length - 1, numCols, starts, indices, values } as const;
}

/** A model that HiGHS keeps, so that a run after a change starts warm. It leaks until it is disposed. */
export class HighsModel {
  readonly #model: Model;
  readonly #columns: number;
  readonly #isMip: boolean;

  constructor(program: Program) {
    this.#columns = program.cost.length;
    this.#isMip = program.whole.includes(1);
    this.#model = loaded().createModel();
    try {
      // By default HiGHS drops coefficients under 1e-9, which can make a solvable model infeasible.
      this.#model.options.set({ output_flag: false, small_matrix_value: 1e-12 });
      this.#model.passModel({
        numCols: this.#columns,
        numRows: program.rowLower.length,
        colCost: program.cost,
        colLower: program.lower,
        colUpper: program.upper,
        rowLower: program.rowLower,
        rowUpper: program.rowUpper,
        matrix: matrix(program.rows, this.#columns),
        ...(this.#isMip && { integrality: program.whole }),
      });
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** `columns` ascend. */
  setBounds(columns: number[] | Int32Array, lower: number[] | Float64Array, upper: number[] | Float64Array): void {
    if (columns.length > 0) this.#model.changeColsBounds({ kind: 'set', indices: columns }, lower, upper);
  }

  /** `columns` ascend. */
  setCosts(columns: number[] | Int32Array, costs: number[] | Float64Array): void {
    if (columns.length > 0) this.#model.changeColsCost({ kind: 'set', indices: columns }, costs);
  }

  setRowBounds(row: number, lower: number, upper: number): void {
    this.#model.changeRowBounds(row, lower, upper);
  }

  addRows(rows: Rows, lower: Float64Array, upper: Float64Array): void {
    this.#model.addRows({ lower, upper, matrix: matrix(rows, this.#columns) });
  }

  /** Gives a MIP a solution to start from. */
  suggest(values: Float64Array): void {
    this.#model.setSolution({ colValue: values });
  }

  /** Drops the basis, so that the next run presolves and starts cold. */
  forget(): void {
    this.#model.clearSolver();
  }

  run({ seconds, options, onSolution, onBound }: RunOptions): RunResult {
    const model = this.#model;
    const { callbackType, modelStatus, solutionStatus } = loaded().constants;
    // The time limit counts every run of a model unless the clocks are reset.
    model.zeroAllClocks();
    model.options.set({ ...options, time_limit: Math.min(Math.max(seconds, 0.001), 1e6) });
    try {
      model.run({
        ...(onSolution && {
          [callbackType.mipImprovingSolution]: ({ data }) => {
            if (data.mip_solution) onSolution(data.mip_solution);
          },
        }),
        ...(onBound && {
          [callbackType.mipInterrupt]: (event) => {
            const { mip_dual_bound: bound = -Infinity, mip_total_lp_iterations: pivots = 0 } = event.data;
            if (onBound(bound, Number(pivots))) event.interrupt();
          },
        }),
      });
    } catch (error) {
      // A numerical breakdown ends one run, not the search: the status below is then neither optimal nor infeasible.
      const { HighsError, HighsValidationError, HighsReentrancyError, HighsDisposedError } = loaded().errors;
      const misuse = [HighsValidationError, HighsReentrancyError, HighsDisposedError].some(
        (kind) => error instanceof kind,
      );
      if (misuse || !(error instanceof HighsError)) throw error;
    }
    const status = model.getModelStatus();
    const info = (name: string): number => Number(model.raw.getInfoValue(name).value ?? 0);
    const optimal = status === modelStatus.optimal;
    const feasible = optimal || info('primal_solution_status') === solutionStatus.feasible;
    // Asking for a solution that HiGHS does not hold throws.
    const values = feasible ? model.getSolution().colValue : undefined;
    const lpBound = optimal ? model.getObjectiveValue() : -Infinity;
    return {
      status: optimal ? 'optimal' : status === modelStatus.infeasible ? 'infeasible' : 'stopped',
      values,
      bound: this.#isMip ? info('mip_dual_bound') : lpBound,
      simplexIterations: Math.max(0, info('simplex_iteration_count')),
    };
  }

  /** The model as an MPS file, with columns named `c0`, `c1` and so on, for another solver to read. */
  toMps(): Uint8Array {
    return this.#model.exportModel('mps');
  }

  dispose(): void {
    this.#model.dispose();
  }
}

/** Runs `work` on a model and disposes of it. */
export function withModel<Result>(program: Program, work: (model: HighsModel) => Result): Result {
  const model = new HighsModel(program);
  try {
    return work(model);
  } finally {
    model.dispose();
  }
}
