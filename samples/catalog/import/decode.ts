/** Reads UTF-8 or UTF-16, with or without a byte-order mark. In damaged text, U+FFFD stands for what was lost. */
export function decode(bytes: Buffer): { text: string; isDamaged: boolean } {
  const start = bytes.toString('hex', 0, 4);
  if (/^(0000|....0000)/.test(start)) throw new Error('it is UTF-32, or no text at all. Save it as UTF-8');

  // JSON starts with an ASCII character, so the place of a zero byte tells the byte order.
  const encoding = /^(fffe|..00)/.test(start) ? 'utf-16le' : /^(feff|00)/.test(start) ? 'utf-16be' : 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes);
  return {
    // Files that were joined have a byte-order mark at the start of each part.
    text: text.replace(/\r\n?/g, '\n').replace(/^\uFEFF+/gm, ''),
    isDamaged: !isValid(bytes, encoding),
  };
}

function isValid(bytes: Buffer, encoding: string): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}
