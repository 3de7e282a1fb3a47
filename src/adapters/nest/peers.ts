import { checkPeerVersion, loadPeer, versionIn } from '../load-peer';

const ENTRY_POINT = 'cqs-pipeline/nest';

// Nest is loaded only here, so that a missing package is named however the files are bundled.
export const [common, core, rxjs] = loadPeer(ENTRY_POINT, '@nestjs/common @nestjs/core rxjs', () => [
  require('@nestjs/common'),
  require('@nestjs/core'),
  require('rxjs'),
]) as [typeof import('@nestjs/common'), typeof import('@nestjs/core'), typeof import('rxjs')];

checkPeerVersion(
  ENTRY_POINT,
  '@nestjs/core',
  versionIn(() => require('@nestjs/core/package.json')),
);
