import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { codePage } from "../../layout/mod.ts";
import { call, filePath, send } from "../api.ts";
import { hexOf } from "../bytes.ts";
import { count, visible } from "../format.ts";
import { useLoad } from "../hooks.ts";
import { Notice } from "../parts.tsx";
import type { FileInfo } from "../types.ts";
import { type DecodedBlock, ROLES, type Stretch, stretchesOf } from "./block-fields.ts";

const MAX_SON_LINKS = 40;

export function BlockView(
  { file, image, number, jump }: {
    file: FileInfo;
    /** The query that picks a volume, or an index. */
    image: string;
    number: number;
    jump(number: number): void;
  },
): JSX.Element {
  const loaded = useLoad(async () => {
    const path = `${filePath(file.name)}/blocks/${number}${image}`;
    const raw = send("GET", path, undefined, { accept: "application/octet-stream" }).then((reply) =>
      reply.arrayBuffer()
    );
    const [block, buffer] = await Promise.all([call<DecodedBlock>("GET", path), raw]);
    return { block, bytes: new Uint8Array(buffer) };
  }, [number]);
  const dump = useMemo(() => loaded.value && <Dump {...loaded.value} file={file} />, [
    loaded.value,
  ]);
  if (!loaded.value) return <Notice of={loaded} />;

  const { block: { kind, records, freeChain, number: shown } } = loaded.value;
  const sons = records.flatMap(({ son }) => son ?? []);
  const link = (to: number): JSX.Element => (
    <button
      key={to}
      type="button"
      class="plain"
      onClick={() => jump(to)}
    >
      {to}
    </button>
  );
  return (
    <section class="card">
      <div class="title">
        <h2>Block {shown}</h2>
        <span class="muted">{kind}, {count(records.length, "record")} as stored</span>
      </div>
      {sons.length > 0 && (
        <p class="links">
          Sons: {sons.slice(0, MAX_SON_LINKS).map(link)} {sons.length > MAX_SON_LINKS && "…"}
        </p>
      )}
      {!!freeChain && <p class="links">Next on the free chain: {link(freeChain)}</p>}
      <p class="legend">
        {Object.entries(ROLES).map(([role, words]) => (
          <span key={role} data-role={role}>{words}</span>
        ))}
      </p>
      {dump}
    </section>
  );
}

function Dump(
  { file, block, bytes }: { file: FileInfo; block: DecodedBlock; bytes: Uint8Array },
): JSX.Element {
  const lineBytes = innerWidth > 1150 ? 32 : innerWidth > 680 ? 16 : 8;
  const page = codePage(file.definition.codePage);
  const stretches = stretchesOf(block, bytes);
  // Zeros at the end are only counted.
  const used = Math.max(bytes.findLastIndex((byte) => byte !== 0) + 1, stretches.at(-1)!.start + 1);
  const shown = Math.min(bytes.length, Math.ceil(used / lineBytes) * lineBytes);

  const asHex = (byte: number): string => `${hexOf([byte])} `;
  // A soft hyphen has no width, and would shift the rest of its line.
  const asCharacter = (byte: number): string =>
    visible(page.decode(Uint8Array.of(byte))?.replace("\u00ad", "·") ?? "·");

  const lines: JSX.Element[] = [];
  for (let at = 0, first = 0; at < shown; at += lineBytes) {
    while (stretches[first]!.end <= at) first++;
    const own = stretches.slice(first, first + lineBytes).filter(({ start }) =>
      start < at + lineBytes
    );
    const write =
      (text: (byte: number) => string) => ({ start, end, role, title }: Stretch): JSX.Element => (
        <span key={start} data-role={role} title={title}>
          {Array.from(bytes.subarray(Math.max(start, at), Math.min(end, at + lineBytes)), text)
            .join("")}
        </span>
      );
    lines.push(
      <div key={at}>
        <span class="muted">{`${String(at).padStart(5)}  `}</span>
        {own.map(write(asHex))} {own.map(write(asCharacter))}
      </div>,
    );
  }
  return (
    <div class="dump" tabIndex={0}>
      {lines}
      {shown < bytes.length && (
        <div class="muted">{`      and ${count(bytes.length - shown, "zero byte")}`}</div>
      )}
    </div>
  );
}
