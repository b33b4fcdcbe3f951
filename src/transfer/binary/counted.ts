/** Records end to end with no prefix: each is as long as its own counters and its type make it. */
import { codePage, type Layout } from "../../layout/mod.ts";
import { type Definition, layoutOf } from "../../store/mod.ts";
import { invalid } from "../base/format.ts";
import { type FramedFormat, framedFormat, FrameFault, viewOf } from "./framing.ts";

const UNKNOWN_LENGTH =
  "has no known length, since a DEPENDING ON counter is blank or out of range, or its record type is not listed";

export const counted: FramedFormat = framedFormat("counted", {
  extension: "dat",

  framer(definition) {
    const layout = countingLayoutOf(definition);
    return {
      cut(bytes, at, emit, isLast) {
        if (at + layout.maxLength > bytes.length && !isLast) return undefined;
        const length = layout.lengthOf(bytes.subarray(at, at + layout.maxLength));
        if (!length) throw new FrameFault(UNKNOWN_LENGTH);
        if (at + length > bytes.length) return undefined;
        emit(viewOf(bytes, at, at + length));
        return at + length;
      },
    };
  },

  writer(definition) {
    const layout = countingLayoutOf(definition);
    const { blank } = codePage(definition.codePage);
    return {
      survey({ data }) {
        const length = layout.lengthOf(data);
        if (!length) throw invalid(`It ${UNKNOWN_LENGTH}. Use format=rdw.`);
        // The padding of a record that came in at the full length is left behind.
        if (length > data.length || data.subarray(length).some((byte) => byte && byte !== blank)) {
          throw invalid(
            `It has ${data.length} bytes, and would be read back as ${length}. Use format=rdw.`,
          );
        }
      },
      write: ({ data }) => data.subarray(0, layout.lengthOf(data)),
    };
  },
});

function countingLayoutOf(definition: Definition): Layout {
  const layout = layoutOf(definition);
  if (layout) return layout;
  throw invalid(
    `The format counted takes each length from the copybook, and ${definition.name} has none. Give its definition a copybook.`,
  );
}
