import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call, filePath, hasCode, search } from "../api.ts";
import type { FileProps } from "../file.ts";
import { count, percent, size } from "../format.ts";
import { useLoad } from "../hooks.ts";
import { Form, Input, Notice, Select } from "../parts.tsx";
import { go } from "../place.ts";
import type { FileInfo } from "../types.ts";
import { BlockView } from "./block-view.tsx";
import { Picture } from "./picture.tsx";
import { type BlockInfo, type Box, Shape } from "./shape.ts";
import { clamped, type Viewport, zoomed } from "./viewport.ts";

const WHOLE: Viewport = { start: 0, width: 1 };
const KINDS = { root: "root", index: "index block", data: "data block", free: "free block" };

/** Each volume of the records, and of each alternate key's index, is a tree of its own. */
export function TreeView({ file, query }: FileProps): JSX.Element {
  const { by = "", volume = "1" } = Object.fromEntries(query);
  const { alternateKeys = [], compression } = file.definition;
  const volumes =
    useLoad(async () => by ? await volumesOfIndex(file, by) : file.volumes, [by]).value ?? 1;
  const image = search({ by, volume });
  return (
    <>
      <div class="row">
        {alternateKeys.length > 0 && (
          <Select
            label="Tree of"
            value={by}
            set={(by) => go({ by, volume: "" })}
            options={[
              ["", "the records"],
              ...alternateKeys.map(({ name }): [string, string] => [name, `the index ${name}`]),
            ]}
          />
        )}
        {volumes > 1 && (
          <Select
            label={`Volume, of ${count(volumes)}`}
            value={volume}
            set={(volume) => go({ volume })}
            options={Array.from({ length: volumes }, (_, i) => String(i + 1))}
          />
        )}
        <p class="muted">
          {by
            ? `In an index, each key is a value of ${by}, and its data is a record's primary key.`
            : compression === "fields"
            ? `The records are compressed${
              file.compressionRatio ? ` ${file.compressionRatio.toFixed(1)} to 1` : ""
            }, so a block shows their coded bytes. Keys are not coded.`
            : "The records are not compressed."}
        </p>
      </div>
      <ImageTree key={image} file={file} image={image} />
    </>
  );
}

/** The server tells how many volumes an index has when it is asked for none in particular. */
function volumesOfIndex({ name }: FileInfo, by: string): Promise<number> {
  return call("GET", `${filePath(name)}/blocks/0${search({ by })}`).then(
    () => 1,
    (error) => hasCode(error, "several-volumes") ? error.facts.volumes : 1,
  );
}

function ImageTree({ file, image }: { file: FileInfo; image: string }): JSX.Element {
  const { blockSize } = file.definition;
  const { value: shape, ...loaded } = useLoad(async () => {
    const { blocks } = await call<{ blocks: BlockInfo[] }>(
      "GET",
      `${filePath(file.name)}/blocks${image}`,
    );
    return new Shape(blocks, blockSize);
  }, []);
  const [viewport, setViewport] = useState(WHOLE);
  const [picked, setPicked] = useState<Box>();
  const [hovered, setHovered] = useState<Box>();
  const [typed, setTyped] = useState("");
  const [error, setError] = useState<Error>();
  if (!shape) {
    return loaded.error ? <Notice of={loaded} /> : <p class="empty">Reading the blocks…</p>;
  }

  const pick = (box: Box, width = viewport.width): void => {
    setPicked(box);
    setError(undefined);
    const shown = width === viewport.width && box.end > viewport.start &&
      box.start < viewport.start + width;
    if (!shown) setViewport(clamped({ start: (box.start + box.end - width) / 2, width }));
  };
  const jump = (number: number): void => {
    const box = shape.byNumber.get(number);
    if (box) pick(box, Math.min(viewport.width, 30 * (box.end - box.start)));
    else setError(new Error(`The blocks are numbered from 0 to ${shape.byNumber.size - 1}.`));
  };
  const zoom = (factor: number) => (): void => {
    const own = picked && (picked.start + picked.end) / 2;
    const visible = own !== undefined && own >= viewport.start &&
      own <= viewport.start + viewport.width;
    setViewport(
      zoomed(viewport, factor, visible ? own : viewport.start + viewport.width / 2, shape),
    );
  };
  const byKind = Map.groupBy(shape.byNumber.values(), ({ kind }) => kind);
  const told = hovered ?? picked;

  return (
    <>
      <Form submit={() => jump(/^\d+$/.test(typed.trim()) ? Number(typed) : -1)}>
        <Input label="Block number" value={typed} set={setTyped} />
        <button type="submit">Open</button>
        <button type="button" class="end" onClick={zoom(4)}>Zoom in</button>
        <button type="button" disabled={viewport.width === 1} onClick={zoom(1 / 4)}>
          Zoom out
        </button>
        <button type="button" disabled={viewport.width === 1} onClick={() => setViewport(WHOLE)}>
          All
        </button>
      </Form>
      <Notice of={{ error }} />
      <section class="card">
        <p class="legend">
          {Object.entries(KINDS).map(([kind, noun]) => (
            <span key={kind} data-kind={kind}>
              {count(byKind.get(kind as Box["kind"])?.length ?? 0, noun)}
            </span>
          ))}
        </p>
        <Picture
          shape={shape}
          viewport={viewport}
          picked={picked}
          pick={pick}
          hover={setHovered}
          move={setViewport}
        />
        <p class="muted">{told ? describe(told) : introduction(blockSize)}</p>
      </section>
      {picked && <BlockView file={file} image={image} number={picked.number} jump={jump} />}
    </>
  );
}

function describe({ number, kind, records, fullness, freeBytes }: Box): string {
  const room = `${percent(fullness)} full, ${size(freeBytes)} free`;
  return `Block ${number}, ${kind}: ${count(records, "record")}, ${room}.`;
}

function introduction(blockSize: number): string {
  return `Each box is a block of ${size(blockSize)}, above its sons, and shaded as far as it is ` +
    "full. The free chain, if there is one, is the last row. Click one to see its bytes; scroll " +
    "to zoom, and drag to move.";
}
