// Without a schedule, a RAM reads one word and then writes one in every cycle. So each load gets its own copy of its
// memory, and is merged with the memory's store into one exchange.
import { fail } from '../../../base/diagnostic.js';
import type { Kernel, KernelMemory, Operation } from '../../kernel/kernel.js';

export function withExchanges(kernel: Kernel): Kernel {
  const operations: (Operation | undefined)[] = [...kernel.operations];
  const memories: KernelMemory[] = [];
  kernel.memories.forEach((memory, number) => {
    const [loads, stores] = ['load', 'store'].map((wanted) =>
      [...operations.keys()].filter(
        (at) => kernel.operations[at].opcode === wanted && kernel.operations[at].argument === number,
      ),
    );
    const late = stores[1] ?? loads.find((load) => load > stores[0]);
    if (late !== undefined)
      fail('unsupported', `In an iteration, this fabric can read ${memory.name} and then write it once.`, {
        ...kernel.operations[late].source,
        hint: 'Divide it into memories of their own, or use cgra.',
      });
    const store = kernel.operations[stores[0]] as Operation | undefined;
    if (store)
      operations[stores[0]] =
        loads.length > 0 ? undefined : { ...store, argument: memories.push(memory) - 1 };
    loads.forEach((at, copy) => {
      const load = kernel.operations[at];
      const argument =
        memories.push({ ...memory, name: copy > 0 ? `${memory.name}'${copy}` : memory.name }) - 1;
      operations[at] = {
        ...load,
        argument,
        opcode: store ? 'exchange' : 'load',
        operands: [...load.operands, ...(store?.operands ?? [])],
      };
    });
  });
  let count = 0;
  const numberOf = operations.map((operation) => (operation ? count++ : count));
  const renumbered = operations.flatMap((operation) =>
    operation
      ? {
          ...operation,
          operands: operation.operands.map(({ from, distance }) => ({ from: numberOf[from], distance })),
        }
      : [],
  );
  return { ...kernel, operations: renumbered, memories, orders: [] };
}
