/** Text as editors and PowerShell save it: UTF-8, or UTF-16 with or without a byte order mark. */
export function decodeFile(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const little = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const big = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  try {
    return new TextDecoder(little ? 'utf-16le' : big ? 'utf-16be' : 'utf-8', { fatal: true }).decode(bytes);
  } catch {
    throw new Error('This file is not Unicode text. Save it as UTF-8, and try again.');
  }
}

export const textOfFile = async (file: File): Promise<string> =>
  decodeFile(new Uint8Array(await file.arrayBuffer()));
