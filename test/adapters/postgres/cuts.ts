/** Closes a client's socket as it sends the statement: before the server has it, or before its answer is read. */
export function cutAround(client, moment: 'before' | 'after') {
  const { stream } = client.connection;
  if (moment === 'before') stream.destroy();
  else stream.removeAllListeners('data').once('data', () => stream.destroy());
}

/** Calls back before each statement of a client. */
export function watchStatements(client, watch: (text: string) => void) {
  client.query = (text, ...rest) => (watch(text), Object.getPrototypeOf(client).query.call(client, text, ...rest));
}

export function cutAtNextCommit(pool, moment: 'before' | 'after') {
  pool.on('acquire', function arm(client) {
    watchStatements(client, (text) => {
      if (text !== 'COMMIT') return;
      pool.off('acquire', arm);
      cutAround(client, moment);
    });
  });
}
