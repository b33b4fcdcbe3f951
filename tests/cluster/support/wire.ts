import { once } from "node:events";
import { connect, createServer } from "node:net";

/** A node's way to PostgreSQL, which a test can cut. What is sent meanwhile arrives late or never. */
export async function wireTo(port) {
  const sockets = new Set();
  let isCut = false;
  let trap;
  let slowText;
  const server = createServer((node) => {
    const database = connect(port, "127.0.0.1");
    let losesAnswer = false;
    for (const [from, to] of [[node, database], [database, node]]) {
      sockets.add(from.setNoDelay());
      from.on("error", () => {}).on("close", () => (sockets.delete(from), to.end()));
      from.on("data", (bytes) => {
        if (from === database && losesAnswer) return node.destroy();
        if (from === node && trap && bytes.includes(trap.text)) {
          losesAnswer = true;
          trap.sprung();
          trap = undefined;
        }
        if (from === node && slowText && bytes.includes(slowText)) {
          return void setTimeout(() => to.write(bytes), 1000);
        }
        to.write(bytes);
      });
      if (isCut) from.pause();
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    port: server.address().port,
    cut() {
      isCut = true;
      for (const socket of sockets) socket.pause();
    },
    mend() {
      isCut = false;
      for (const socket of sockets) socket.resume();
    },
    /** The next statement with this text reaches the database, but its answer is lost. */
    loseAnswerTo: (text) => new Promise((sprung) => trap = { text, sprung }),
    /** Each statement with this text takes a second longer. Without a text, none does. */
    slowDown: (text) => void (slowText = text),
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
