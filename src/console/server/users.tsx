import type { JSX } from "preact";
import { useContext, useState } from "preact/hooks";
import { call, search } from "../api.ts";
import { localTime, namesIn } from "../format.ts";
import { useAction, useLoad, UserContext } from "../hooks.ts";
import { Act, binder, Form, Input, Notice, Pager, Select, Table } from "../parts.tsx";
import { pagesIn } from "../place.ts";
import { saveToken } from "../token.ts";
import type { User } from "../types.ts";

const NEW_USER = { name: "", role: "reader", files: "", expires: "" };

/** This user's token is the file `admin.token`, so no request can change it. */
const BUILT_IN = "admin";

export function Users(): JSX.Element {
  const me = useContext(UserContext);
  const pages = pagesIn();
  const list = useLoad(
    () =>
      call<{ users: User[]; next: string | null }>(
        "GET",
        `/v1/users${search({ page: pages.page })}`,
      ),
    [pages.page],
  );
  const [draft, setDraft] = useState(NEW_USER);
  const [issued, setIssued] = useState<{ name: string; token: string }>();
  const action = useAction();
  const bind = binder(draft, setDraft);
  const change = async (method: string, path: string, body?: object): Promise<void> => {
    const reply = await call<{ name: string; token?: string } | undefined>(
      method,
      `/v1/users${path}`,
      body,
    );
    setIssued(reply?.token ? { name: reply.name, token: reply.token } : undefined);
    if (reply?.token && reply.name === me.name) saveToken(reply.token);
    list.reload();
  };
  const add = async (): Promise<void> => {
    const { name, role, files, expires } = draft;
    await change("POST", "", {
      name,
      role,
      files: files.trim() ? namesIn(files) : undefined,
      expires: expires || undefined,
    });
    setDraft(NEW_USER);
  };
  const actionsOn = ({ name, expires }: User): JSX.Element => {
    const path = `/${encodeURIComponent(name)}`;
    const setExpiry = async (): Promise<void> => {
      const date = prompt(
        `On which date does the token of ${name} expire? Leave it empty for never.`,
        expires,
      );
      if (date !== null) await change("PATCH", path, { expires: date.trim() || null });
    };
    return (
      <>
        <Act
          action={action}
          class="plain"
          work={() => change("POST", `${path}/token`, {})}
          ask={`End the token of ${name} now, and make a new one?`}
        >
          New token
        </Act>
        <Act action={action} class="plain" work={setExpiry}>Set expiry</Act>
        <Act
          action={action}
          class="plain"
          work={() => change("DELETE", path)}
          ask={`Remove the user ${name}?`}
        >
          Remove
        </Act>
      </>
    );
  };

  return (
    <>
      <Form submit={() => action.run(add)}>
        <Input label="Name" {...bind("name")} />
        <Select label="Role" {...bind("role")} options={["reader", "writer", "admin"]} />
        <Input label="Only these files" {...bind("files")} placeholder="all, or pub.* sales" />
        <Input label="Expires" type="date" {...bind("expires")} />
        <button type="submit" class="primary" disabled={action.busy || !draft.name}>
          Add the user
        </button>
      </Form>
      <Notice of={action} or={list} />
      {issued && (
        <div class="notice good" role="status">
          Copy the token of {issued.name} now, as it is shown only once.
          <p class="stored wrap secret">{issued.token}</p>
        </div>
      )}
      {list.value && (
        <Table head={["Name", "Role", "Files", "Expires", "Actions"]}>
          {list.value.users.map((user) => (
            <tr key={user.name}>
              <td>{user.name}</td>
              <td>{user.role}</td>
              <td>{user.files ? user.files.join(", ") || "none" : "all"}</td>
              <td>{user.expires ? localTime(user.expires) : "never"}</td>
              <td class="actions">
                {user.name === BUILT_IN
                  ? <span class="muted">Its token is in admin.token.</span>
                  : actionsOn(user)}
              </td>
            </tr>
          ))}
        </Table>
      )}
      <Pager pages={pages} next={list.value?.next} />
    </>
  );
}
