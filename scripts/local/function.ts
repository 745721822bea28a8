import { type ChildProcess, fork } from 'node:child_process';
import { join } from 'node:path';
import type { SQSBatchResponse, SQSEvent, SQSRecord } from 'aws-lambda';
import type { LocalQueue } from './queue.ts';
import { accessKeyOf } from './roles.ts';

const ROLES = { handler: 'CtaFunction', deadLetterHandler: 'CtaDeadLetterFunction' } as const;
type Handler = keyof typeof ROLES;

export interface InvokeOptions {
  readonly handler?: Handler;
  readonly seconds?: number;
  readonly megabytes?: number;
  /** The context says that all of `seconds` is left, whenever it is asked. */
  readonly stoppedClock?: boolean;
}

export type Call = { kind: 'memory' } | ({ kind: 'invoke'; event: SQSEvent } & Required<InvokeOptions>);

/** One execution environment of the bundled function: a process that stays warm, and starts anew if it is killed. */
export class LocalFunction {
  /** Everything that the function has printed. */
  log = '';
  readonly #bundle: string;
  readonly #environment: NodeJS.ProcessEnv;
  /** The two handlers are two functions, each with its own role. */
  readonly #children = new Map<Handler, ChildProcess>();

  constructor(bundleDirectory: string, environment: NodeJS.ProcessEnv) {
    this.#bundle = join(bundleDirectory, 'index.mjs');
    this.#environment = environment;
  }

  /** Resolves to whether the queue may delete the message: false if it is to be retried, or the process died. */
  async invoke(message: SQSRecord, options: InvokeOptions = {}): Promise<boolean> {
    return (await this.invokeBatch([message], options))?.batchItemFailures.length === 0;
  }

  /** Resolves to `undefined` if the process died. */
  invokeBatch(Records: SQSRecord[], options: InvokeOptions = {}): Promise<SQSBatchResponse | undefined> {
    const defaults = { handler: 'handler', seconds: 900, megabytes: 1769, stoppedClock: false } as const;
    return this.#call({ kind: 'invoke', event: { Records }, ...defaults, ...options });
  }

  /** Handles a message as the event source mapping would, except that a retry need not wait. */
  async consume(queue: LocalQueue, message: SQSRecord, options?: InvokeOptions): Promise<void> {
    await ((await this.invoke(message, options)) ? queue.delete(message) : queue.release(message));
  }

  async drain(queue: LocalQueue, options?: InvokeOptions): Promise<void> {
    for (let message = await queue.receive(); message; message = await queue.receive()) {
      await this.consume(queue, message, options);
    }
  }

  /** Measured after a garbage collection. */
  memory(): Promise<NodeJS.MemoryUsage | undefined> {
    return this.#call({ kind: 'memory' });
  }

  kill(): void {
    for (const child of this.#children.values()) child.kill('SIGKILL');
    this.#children.clear();
  }

  async #call<Answer>(call: Call): Promise<Answer | undefined> {
    const handler = call.kind === 'invoke' ? call.handler : 'handler';
    const child = this.#children.get(handler) ?? (await this.#start(handler));
    // If the process is dying, its end is the answer.
    child.send(call, () => {});
    return nextMessage(child);
  }

  async #start(handler: Handler): Promise<ChildProcess> {
    const env = { ...this.#environment, AWS_ACCESS_KEY_ID: accessKeyOf(ROLES[handler], this.#environment.KEY_PREFIX) };
    const options = { env, execArgv: ['--expose-gc'], silent: true };
    const child = fork(new URL('runtime.ts', import.meta.url), [this.#bundle], options);
    for (const stream of [child.stdout, child.stderr]) {
      stream?.setEncoding('utf8').on('data', (text) => {
        this.log += text;
      });
    }
    child.on('close', () => {
      if (this.#children.get(handler) === child) this.#children.delete(handler);
    });
    if (!(await nextMessage(child))) throw new Error(`The bundle did not load:\n${this.log}`);
    this.#children.set(handler, child);
    return child;
  }
}

/** Resolves to `undefined` if the process ends first. */
function nextMessage<Message>(child: ChildProcess): Promise<Message | undefined> {
  return new Promise((resolve) => {
    const ended = (): void => resolve(undefined);
    child.once('close', ended).once('message', (message) => {
      child.off('close', ended);
      resolve(message as Message);
    });
  });
}
