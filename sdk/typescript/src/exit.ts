const EXIT_WAIT_MS = 1500;

type ExitTask = (deadline: number) => void;

const tasks = new Set<ExitTask>();

function runTasks(): void {
  const deadline = performance.now() + EXIT_WAIT_MS;
  for (const task of tasks) task(deadline);
}

/**
 * "exit" covers a natural end, process.exit() and uncaught errors, and listening to it changes nothing for
 * the host. Work in "beforeExit" would make the host's own listeners fire twice, and a signal listener would
 * leave a process stuck in a loop deaf to Ctrl-C.
 */
export function atExit(task: ExitTask): () => void {
  if (tasks.size === 0) process.on("exit", runTasks);
  tasks.add(task);
  return () => {
    tasks.delete(task);
    if (tasks.size === 0) process.off("exit", runTasks);
  };
}

export function blockFor(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}
