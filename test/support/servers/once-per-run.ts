/** Something that is slow to start: the first hook that asks for it starts it, and it is closed after the last suite. */
export function oncePerRun<T extends { close(): unknown }>(start: () => Promise<T>) {
  let starting: Promise<T> | undefined;
  return (hook: Mocha.Context) => {
    if (starting) return starting;
    let root = hook.runnable().parent!;
    while (root.parent) root = root.parent;
    root.afterAll('close what the suites shared', () =>
      starting!.then(
        (shared) => shared.close(),
        () => {},
      ),
    );
    return (starting = start());
  };
}
