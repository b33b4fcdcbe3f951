import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";

interface Props {
  /** What it takes, as in "a data file". */
  wanted: string;
  take(files: File[]): void;
  children?: ComponentChildren;
}

export function DropZone({ wanted, take, children }: Props): JSX.Element {
  const [over, setOver] = useState(false);
  return (
    <label
      class={over ? "drop over" : "drop"}
      onDragOver={(event) => (event.preventDefault(), setOver(true))}
      onDragLeave={() => setOver(false)}
      onDrop={(event) => {
        event.preventDefault();
        setOver(false);
        take([...event.dataTransfer!.files]);
      }}
    >
      <input
        type="file"
        multiple
        onChange={({ currentTarget: input }) => {
          take([...input.files!]);
          // The box is emptied, so that the same file can be chosen again once it is corrected.
          input.value = "";
        }}
      />
      <strong>Drop {wanted} here, or click to choose</strong>
      {children}
    </label>
  );
}
