import { describe, expect, it } from 'vitest';
import { Cancelled, unmonitored } from '../../../dist/src/base/monitor.js';
import { Team } from '../../../dist/src/base/team.js';
import { EagerPool } from '../../support/eager-pool.js';

/** A task gives its number plus the sum of the setup and all rounds so far. `fails` says where it throws instead. */
function adder(total, fails = () => false) {
  return {
    begin(round) {
      total += round;
    },
    runTask(task) {
      if (fails(total, task)) throw new Error(`Task ${task} failed.`);
      return total + task;
    },
  };
}

const kindOf = (fails) => ({ name: 'adder', make: (setup) => adder(setup, fails) });
const teamOf = (pool, own = adder(100), monitor = unmonitored) =>
  new Team(pool, monitor, { kind: kindOf(), setup: () => 100, own, mostTasks: 3 });
const twoRounds = (team) => [team.run(10, 3), team.run(20, 2)];
const RESULTS = [
  [110, 111, 112],
  [130, 131],
];

/** Its helper claims tasks and never answers. */
class SilentPool extends EagerPool {
  note() {}
}

describe('a team', () => {
  it('runs every task itself without a pool', () => {
    expect(twoRounds(teamOf(undefined))).toEqual(RESULTS);
  });

  it.each([
    [{}, 5],
    [{ mostTasks: 1 }, 2],
    [{ helpers: 2, mostTasks: 1 }, 4],
    [{ helpers: 7, mostTasks: 1 }, 4],
  ])('gives the same results with the helpers %j, which take %i tasks', (options, taken) => {
    const pool = new EagerPool([kindOf()], options);
    expect(twoRounds(teamOf(pool))).toEqual(RESULTS);
    expect(pool.finished.adder).toBe(taken);
  });

  it('tells only the helpers of a change that the caller has made to its own replica', () => {
    const own = adder(100);
    const team = teamOf(new EagerPool([kindOf()], { mostTasks: 1 }), own);
    own.begin(5);
    team.tell(5);
    expect(team.run(10, 2)).toEqual([115, 116]);
  });

  it('takes over from a helper that fails', () => {
    const pool = new EagerPool([kindOf((total, task) => total === 110 && task === 1)]);
    expect(twoRounds(teamOf(pool))).toEqual(RESULTS);
    expect(pool.finished.adder).toBe(1);
  });

  it('takes over from a helper that never answers', () => {
    expect(twoRounds(teamOf(new SilentPool([kindOf()])))).toEqual(RESULTS);
  });

  it("throws a task's fault on the calling thread", () => {
    const fails = (_, task) => task === 1;
    const team = teamOf(new EagerPool([kindOf(fails)]), adder(100, fails));
    expect(() => team.run(10, 3)).toThrow('Task 1 failed.');
  });

  it('can be cancelled while it waits', () => {
    const poll = () => {
      throw new Cancelled();
    };
    const team = teamOf(new SilentPool([kindOf()]), adder(100), { poll, progress: poll });
    expect(() => team.run(10, 3)).toThrow(Cancelled);
  });

  it('ignores the replies to an earlier round', () => {
    const pool = new EagerPool([kindOf()]);
    pool.replies.push({ number: pool.nextRound(), task: 0, result: -1 });
    expect(twoRounds(teamOf(pool))).toEqual(RESULTS);
  });
});
