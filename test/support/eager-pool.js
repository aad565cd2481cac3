// A thread pool without threads, whose helpers take tasks before the caller can. Messages are copied, as between threads.
import { Helper } from '../../dist/src/base/team.js';

export class EagerPool {
  /** The tasks that the helpers have finished, by kind of replica. */
  finished = {};
  replies = [];
  rounds = 0;

  /** A helper takes at most `mostTasks` of a round, and the helpers take turns to be first. */
  constructor(kinds, { helpers = 1, mostTasks = Infinity } = {}) {
    this.mostTasks = mostTasks;
    this.helpers = Array.from({ length: helpers }, () => new Helper(kinds, (reply) => this.note(reply)));
  }

  send(message, count) {
    if (message.type === 'setup') this.kind = message.kind;
    const helpers = this.helpers.slice(0, count);
    const first = this.rounds % helpers.length;
    for (const helper of [...helpers.slice(first), ...helpers.slice(0, first)]) {
      const copy = structuredClone(message);
      if (copy.type === 'setup') helper.receive(copy);
      else this.takeSome(helper, copy);
    }
  }

  takeSome(helper, round) {
    const tasks = Math.min(round.tasks, round.claimed[0] + this.mostTasks);
    helper.receive({ ...round, tasks });
    // A helper finds that it has done by claiming one task too many.
    round.claimed[0] = Math.min(round.claimed[0], tasks);
  }

  note(reply) {
    if (reply.task !== undefined) this.finished[this.kind] = (this.finished[this.kind] ?? 0) + 1;
    this.replies.push(structuredClone(reply));
  }

  receive() {
    return this.replies.shift();
  }

  nextRound() {
    return ++this.rounds;
  }

  close() {}
}
