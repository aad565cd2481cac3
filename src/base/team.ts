// Runs rounds of tasks on several threads, with the same results for any number of them. Each thread has a *replica* of
// the algorithm's state. A task's result depends only on the rounds so far, so it does not matter which thread takes it.
import { sharedColumn } from './arrays.js';
import type { Monitor } from './monitor.js';

export interface Replica<Round, Result> {
  /** Every replica is told of every round, in order, whether or not it then takes a task. */
  begin(round: Round): void;
  /** It must not see what other tasks of this round have done. */
  runTask(task: number): Result;
}

/** `Setup`, `Round` and `Result` are plain data, which is copied between threads. */
export interface ReplicaKind<Setup, Round, Result> {
  readonly name: string;
  make(setup: Setup): Replica<Round, Result>;
}

/** A round's `tasks` are claimed one at a time, by counting up `claimed`, which is in shared memory. */
export type ToHelper =
  | { type: 'setup'; kind: string; setup: unknown }
  | { type: 'round'; number: number; round: unknown; tasks: number; claimed: Int32Array };

/** Without `task`, the helper has failed, and takes no more tasks until the next setup. */
export interface FromHelper {
  number: number;
  task?: number;
  result?: unknown;
}

/** The threads that help the calling one. They serve one team at a time. */
export interface ThreadPool {
  /** Sends a message to each of the first `count` helpers, as far as there are so many. */
  send(message: ToHelper, count: number): void;
  /** The next reply. Undefined if none comes within some milliseconds. */
  receive(): FromHelper | undefined;
  /** A number that no round has had. */
  nextRound(): number;
}

/** A helper that has not answered for this many waits is given up: it may have run out of memory. */
const MOST_WAITS = 1000;

/** Runs tasks until all of a round's are claimed. */
function claimTasks(claimed: Int32Array, tasks: number, run: (task: number) => void): void {
  for (let task = Atomics.add(claimed, 0, 1); task < tasks; task = Atomics.add(claimed, 0, 1)) run(task);
}

export interface TeamOptions<Setup, Round, Result> {
  readonly kind: ReplicaKind<Setup, Round, Result>;
  /** It is called only if there are helpers. */
  setup(): Setup;
  /** The calling thread's replica. */
  readonly own: Replica<Round, Result>;
  /** The most tasks that a round will have. */
  readonly mostTasks: number;
}

export class Team<Round, Result> {
  private readonly own: Replica<Round, Result>;
  private readonly helperCount: number;

  /** Without a pool, the calling thread runs every task. */
  constructor(
    private pool: ThreadPool | undefined,
    private readonly monitor: Monitor,
    { kind, setup, own, mostTasks }: TeamOptions<unknown, Round, Result>,
  ) {
    this.own = own;
    this.helperCount = mostTasks - 1;
    pool?.send({ type: 'setup', kind: kind.name, setup: setup() }, this.helperCount);
  }

  /** Tells the helpers alone of a round without tasks, where the caller has changed its own replica. */
  tell(round: Round): void {
    this.start(round, 0);
  }

  /** Gives each task's result. `meanwhile` is other work, which the calling thread does before it takes a task. */
  run(round: Round, tasks: number, meanwhile?: () => void): Result[] {
    const { own } = this;
    const { number, claimed } = this.start(round, tasks);
    const results = new Map<number, Result>();
    meanwhile?.();
    own.begin(round);
    claimTasks(claimed, tasks, (task) => results.set(task, own.runTask(task)));
    for (let waits = 0; this.pool && results.size < tasks;) {
      this.monitor.poll();
      const reply = this.pool.receive();
      if (reply?.number === number && reply.task !== undefined)
        results.set(reply.task, reply.result as Result);
      else if (reply ? reply.number === number : ++waits > MOST_WAITS) this.pool = undefined;
    }
    // A task that failed on a helper is run again here, so that its fault is thrown with the user's names.
    return Array.from({ length: tasks }, (_, task) =>
      results.has(task) ? results.get(task)! : own.runTask(task),
    );
  }

  private start(round: Round, tasks: number): { number: number; claimed: Int32Array } {
    const { pool } = this;
    const [number, claimed] = [
      pool?.nextRound() ?? 0,
      pool ? sharedColumn(Int32Array, 1) : new Int32Array(1),
    ];
    pool?.send({ type: 'round', number, round, tasks, claimed }, this.helperCount);
    return { number, claimed };
  }
}

/** What a helper thread does with the messages that it gets. */
export class Helper {
  private replica?: Replica<unknown, unknown>;

  constructor(
    private readonly kinds: readonly ReplicaKind<never, never, unknown>[],
    private readonly reply: (reply: FromHelper) => void,
  ) {}

  receive(message: ToHelper): void {
    try {
      if (message.type === 'round') return this.takePart(message);
      this.replica = undefined;
      const kind = this.kinds.find(({ name }) => name === message.kind)!;
      this.replica = kind.make(message.setup as never) as Replica<unknown, unknown>;
    } catch {
      this.replica = undefined;
      if (message.type === 'round') this.reply({ number: message.number });
    }
  }

  private takePart({ number, round, tasks, claimed }: ToHelper & { type: 'round' }): void {
    const { replica } = this;
    if (!replica) return;
    replica.begin(round);
    claimTasks(claimed, tasks, (task) => this.reply({ number, task, result: replica.runTask(task) }));
  }
}
