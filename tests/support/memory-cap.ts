import { onTestFinished } from "vitest";

const LOOK_MS = 25;

/** A process and all that it has started, which only Linux lists. */
function familyOf(pid) {
  const children = Deno.readTextFileSync(`/proc/${pid}/task/${pid}/children`).match(/\d+/g) ?? [];
  return [pid, ...children.map(Number).flatMap(familyOf)];
}

function peakBytesOf(pid) {
  return 1024 * Number(Deno.readTextFileSync(`/proc/${pid}/status`).match(/VmHWM:(.*)kB/)[1]);
}

/**
 * Kills a process and its children once their resident memory has passed `capBytes`, as the kernel
 * would. The kernel keeps each one's peak, so none is missed between two looks.
 *
 * A cgroup would need privileges. `ulimit -d` and `-v` count the 512 MiB that V8 reserves for each
 * thread's code and never uses, so under them the server cannot start its second thread.
 */
export function capMemory(pid, capBytes) {
  const family = familyOf(pid);
  let peakBytes = 0;
  const cap = {
    /** Returns the sum of the peaks so far. */
    look() {
      peakBytes = Math.max(peakBytes, family.reduce((sum, each) => sum + peakBytesOf(each), 0));
      if (peakBytes > capBytes) cap.kill();
      return peakBytes;
    },
    kill() {
      clearInterval(timer);
      for (const each of family.splice(0)) Deno.kill(each, "SIGKILL");
    },
  };
  const timer = setInterval(cap.look, LOOK_MS);
  onTestFinished(() => clearInterval(timer));
  return cap;
}
