import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { environment, type UserProject } from './user-project';

/**
 * Does what the blocks of a page say: writes each one that names its file, and runs each `sh` block. A `#` line there
 * is output, with `…` for what is left out. A block that prints "Listening" is a server, and runs on until the end.
 */
export async function follow(blocks, project: UserProject) {
  const port = await freePort();
  const servers = [];
  try {
    for (const { language, file, code: written } of blocks) {
      const code = written.replace(/\b3000\b/g, port);
      if (file) project.write(file, code);
      else if (language !== 'sh') continue;
      else if (/^# Listening/m.test(code)) await serve(code, project, servers);
      else runCommands(code, project);
    }
  } finally {
    for (const server of servers) if (server.exitCode === null) process.kill(-server.pid);
  }
}

function runCommands(code, project) {
  const { status, stdout, all } = project.attempt('bash', '-ec', `exec 2>&1\n${code}\n[ $? = 0 ]\necho\npwd`);
  expect(status, `${code}\n${all}`).to.equal(0);
  expectPromisedOutput(code, stdout);
  project.folder = stdout.trimEnd().split('\n').at(-1);
}

async function serve(code, project, servers) {
  const server = spawn('bash', ['-ec', `exec 2>&1\n${code}`], {
    cwd: project.folder,
    env: environment,
    detached: true,
  });
  servers.push(server);
  const [output] = await Promise.race([once(server.stdout, 'data'), once(server, 'close')]);
  expectPromisedOutput(code, String(output));
}

function expectPromisedOutput(code, output) {
  let rest = output;
  for (const [, line] of code.matchAll(/^# (.*)$/gm)) {
    for (const part of line.split('…').map((text) => text.trim())) {
      expect(rest, `The output of\n${code}\nis\n${output}\n`).to.include(part);
      rest = rest.slice(rest.indexOf(part) + part.length);
    }
  }
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
