/** A generation is named for its file and its number, as `accounts@3`. No file's name has an @. */

export function generationName(file: string, number: number): string {
  return `${file}@${number}`;
}

export function isGenerationName(name: string): boolean {
  return name.includes("@");
}

/** The name of the file that a name is of, whether it is that file's or a generation's. */
export function fileNameIn(name: string): string {
  const at = name.indexOf("@");
  return at < 0 ? name : name.slice(0, at);
}

/** The number in a generation's name. From 0 down it counts back from the newest generation. */
export function numberIn(name: string): number | undefined {
  const digits = /^[^@]*@(-?\d{1,15})$/.exec(name)?.[1];
  return digits === undefined ? undefined : Number(digits);
}
