/** A copybook file, with the members that it copies. */
import { dirname, join, parse } from "node:path";
import { type CodePageName, copybookText, copyMembersOf, LayoutError } from "../../layout/mod.ts";
import { MIB } from "../../store/mod.ts";
import { Failure } from "../failure.ts";
import { readStart } from "../input.ts";

/** Far more than a copybook may have, so that a data file given by mistake is not read whole. */
const MAX_FILE_BYTES = 4 * MIB;
/** In the order in which they are tried. */
const MEMBER_EXTENSIONS = ["", ".cpy", ".copy", ".cbl", ".cob", ".cobol", ".inc", ".txt"];

export interface Copybook {
  copybook: string;
  members?: Record<string, string>;
}

/** `page` is that of the data, in which an EBCDIC copybook is taken to be too. */
export async function readCopybook(
  path: string,
  folders: string[] = [],
  page?: CodePageName,
): Promise<Copybook> {
  const copybook = await readText(path, page);
  const members = new Map<string, string>();
  const extensions = [parse(path).ext.toLowerCase(), ...MEMBER_EXTENSIONS];
  // A set's loop also visits what is added to it, and each name once.
  const names = new Set(membersOf(copybook));
  for (const name of names) {
    const found = [dirname(path), ...folders].values()
      .map((folder) => findMember(folder, name, extensions)).find(Boolean);
    // Whether the record can do without a member is for the copybook's reader to say.
    if (!found) continue;
    members.set(name, await readText(found, page));
    for (const inner of membersOf(members.get(name)!)) names.add(inner);
  }
  return { copybook, ...(members.size > 0 && { members: Object.fromEntries(members) }) };
}

/** A fault in the text is told when the definition is checked, with its line. */
function membersOf(text: string): string[] {
  try {
    return copyMembersOf(text);
  } catch (error) {
    if (error instanceof LayoutError) return [];
    throw error;
  }
}

/** Only a file that the folder lists can match, so no name leads out of it. Case does not matter. */
function findMember(folder: string, name: string, extensions: string[]): string | undefined {
  let fileNames: string[];
  try {
    fileNames = [...Deno.readDirSync(folder)].filter(({ isDirectory }) => !isDirectory)
      .map((entry) => entry.name).sort();
  } catch (error) {
    throw new Failure(`Cannot look for COPY members in ${folder}: ${(error as Error).message}`);
  }
  const wanted = name.split(/[/\\]/).at(-1)!.toLowerCase();
  const fileName = extensions.values()
    .map((extension) => fileNames.find((each) => each.toLowerCase() === wanted + extension))
    .find(Boolean);
  return fileName && join(folder, fileName);
}

async function readText(path: string, page: CodePageName | undefined): Promise<string> {
  const bytes = await readStart(path, MAX_FILE_BYTES);
  if (bytes.length > MAX_FILE_BYTES) {
    throw new Failure(`${path} has over ${MAX_FILE_BYTES} bytes, and so is no copybook.`);
  }
  const text = copybookText(bytes, page);
  // The same copybook gives the same text, whichever system has saved it.
  return text.replace(/\r\n?/g, "\n").replace(/[^\n]$/, "$&\n");
}
