import type { JSX } from "preact";
import { call, download, filePath, search } from "../api.ts";
import { describeField, type FileProps } from "../file.ts";
import { useAction, useRole } from "../hooks.ts";
import { Act, Listing, Notice, Table } from "../parts.tsx";
import { Indexes } from "./indexes.tsx";
import { Protection } from "./protection.tsx";

export function Manage(props: FileProps): JSX.Element {
  const { file: { name, definition, volumes, generation }, layout, changed } = props;
  const mayChange = useRole().admin && generation === undefined;
  const [downloads, care] = [useAction(), useAction()];
  const path = filePath(name);
  const { copybook, compressionModel: _, ...settings } = definition;
  const isCompressed = definition.compression === "fields";
  const formats = [
    "csv",
    "xlsx",
    "json",
    "ndjson",
    ...definition.key ? ["rdw", "vb", "gnucobol", "microfocus", "rms", "lines"] : [],
    ...definition.key && definition.recordLength ? ["fixed"] : [],
  ];

  const verify = async (): Promise<string> => {
    const { ok, problems } = await call<{ ok: boolean; problems: { detail: string }[] }>(
      "POST",
      `${path}/verify`,
    );
    if (!ok) throw new Error(problems.map(({ detail }) => detail).join("\n"));
    return "The structure and the checksums are sound, and the shadow agrees. The shadow is the copy that answers queries.";
  };
  const reorganize = (body: object, done: string) => (): Promise<string> =>
    call("POST", `${path}/reorganize`, body).then(changed).then(() => done);
  const saveImages = async (): Promise<void> => {
    for (let volume = 1; volume <= volumes; volume++) {
      await download(`${path}/image${search({ volume: volumes > 1 && volume })}`);
    }
  };
  const remove = async (): Promise<void> => {
    if (prompt(`To delete ${name} with all its records, type its name.`) !== name) return;
    await call("DELETE", path);
    location.hash = "/";
  };

  return (
    <div class="columns">
      <div class="stack">
        <section class="card">
          <h2>Download</h2>
          <div class="row">
            <Act action={downloads} work={saveImages}>
              {volumes > 1 ? `${volumes} KSAM images` : "KSAM image"}
            </Act>
            {formats.map((format) => (
              <Act
                key={format}
                action={downloads}
                work={() => download(`${path}/export?format=${format}`)}
              >
                {format}
              </Act>
            ))}
          </div>
          <Notice of={downloads} />
          <h2>Maintenance</h2>
          <div class="row">
            <Act action={care} work={verify}>Verify</Act>
            {mayChange && (
              <>
                <Act action={care} work={reorganize({}, "The file is repacked.")}>Reorganize</Act>
                <Act
                  action={care}
                  work={isCompressed
                    ? reorganize({ compression: "none" }, "The file is no longer compressed.")
                    : reorganize({ compression: "fields" }, "The file is compressed.")}
                >
                  {isCompressed ? "Decompress" : "Compress"}
                </Act>
                <Act action={care} work={remove} class="danger">Delete the file</Act>
              </>
            )}
          </div>
          <Notice of={care} />
        </section>
        {mayChange && <Indexes {...props} />}
        {mayChange && <Protection {...props} />}
      </div>
      <section class="card">
        {layout && (
          <>
            <h2>Fields</h2>
            <Table head={["Name", "Picture, length and offset"]}>
              {layout.fields.map((field) => (
                <tr key={field.path}>
                  <td class="stored">
                    {"  ".repeat(field.path.split(".").length - 1) + field.name}
                  </td>
                  <td>
                    {describeField(field)}
                    {field.occurs && `, up to ${field.occurs.max} times`}
                  </td>
                </tr>
              ))}
            </Table>
          </>
        )}
        <h2>Definition</h2>
        <Listing>{JSON.stringify(settings, null, 2)}</Listing>
        {copybook && (
          <>
            <h2>Copybook</h2>
            <Listing>{copybook}</Listing>
          </>
        )}
      </section>
    </div>
  );
}
