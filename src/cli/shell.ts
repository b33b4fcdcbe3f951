/** Words for the commands that are printed for the user to paste. */

export function shellWord(text: string): string {
  return /^[\w./:-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** Returns a shell's substitution for a file's contents, so that a token is never printed. */
export function contentsOf(path: string): string {
  return `$(cat ${shellWord(path)})`;
}
