/** The work of `ksam replay`, which is loaded only for that command. */
import {
  decodeTranscript,
  differing,
  encodeLike,
  junitReport,
  MAX_TRANSCRIPT_BYTES,
  replayTranscript,
  type Report,
  textReport,
  TranscriptError,
  updateTranscript,
} from "../compat/mod.ts";
import { Failure } from "./failure.ts";
import { readStart } from "./input.ts";

export interface ReplayFlags {
  junit?: string;
  update?: boolean;
}

/** Runs each transcript, whatever became of those before it. */
export async function replayFiles(
  paths: string[],
  { junit, update = false }: ReplayFlags,
): Promise<void> {
  if (junit !== undefined) await refuseIfNoReport(junit);
  const reports: Report[] = [];
  for (const name of paths) {
    try {
      reports.push(await replayFile(name, update));
    } catch (error) {
      if (!(error instanceof TranscriptError || error instanceof Failure)) throw error;
      const fault = error instanceof Failure
        ? error.message
        : `${name}:${error.line}: ${error.message}`;
      console.error(`ksam: ${fault}`);
      reports.push({ name, fault });
    }
  }
  if (junit !== undefined) {
    await Deno.writeTextFile(junit, junitReport(reports)).catch(failToWrite(junit));
  }
  if (reports.some((report) => "fault" in report || !(report.replay.ok || update))) {
    Deno.exitCode = 1;
  }
}

async function replayFile(name: string, update: boolean): Promise<Report> {
  const bytes = await readStart(name, MAX_TRANSCRIPT_BYTES);
  const text = decodeTranscript(bytes);
  const replay = await replayTranscript(text);
  console.log(textReport(name, replay));
  if (update && !replay.ok) {
    await rewrite(name, bytes.length, encodeLike(bytes, updateTranscript(text, replay)))
      .catch(failToWrite(name));
    console.log(`${name}: updated ${differing(replay).length}`);
  }
  return { name, replay };
}

/** A report replaces only XML, since `--junit *.txt` would otherwise cost the first transcript. */
async function refuseIfNoReport(path: string): Promise<void> {
  const old = await Deno.stat(path).catch(() => undefined);
  if (!old?.isFile || old.size === 0) return;
  if (/^\s*</.test(new TextDecoder().decode(await readStart(path, 0)))) return;
  throw new Failure(
    `--junit names ${path}, which exists and is not XML. Name the report's own file.`,
  );
}

/**
 * Rewrites a file in place, so that no other is written and its links and mode stay. The new end is
 * written first, so that a full disk leaves the old text whole.
 */
async function rewrite(path: string, oldSizeBytes: number, bytes: Uint8Array): Promise<void> {
  using file = await Deno.open(path, { write: true });
  const writeFrom = async (start: number, end: number): Promise<void> => {
    await file.seek(start, Deno.SeekMode.Start);
    for (let at = start; at < end;) at += await file.write(bytes.subarray(at, end));
  };
  await writeFrom(oldSizeBytes, bytes.length).catch(async (error) => {
    await file.truncate(oldSizeBytes);
    throw error;
  });
  await writeFrom(0, Math.min(oldSizeBytes, bytes.length));
  await file.truncate(bytes.length);
}

function failToWrite(path: string): (error: Error) => never {
  return ({ message }) => {
    throw new Failure(`Writing ${path} failed: ${message}`);
  };
}
