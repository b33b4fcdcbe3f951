/** A rule is a row: its message, the field that it marks, and when it is broken. */
import {
  type CommandCode,
  declareMessage,
  type Message,
  type Notice,
  notice,
  type Values,
} from "./messages.ts";

export interface Rule<Subject> {
  message: Message;
  field: string;
  /** Returns a true value if the rule is broken. It may assume that every rule before it is met. */
  broken(subject: Subject): unknown;
  values?(subject: Subject): Values;
}

/** The first broken rule, which ends a screen. */
export interface Fault {
  notice: Notice;
  field: string;
}

/** Makes a rule for a message that is already declared. */
export function check<Subject>(
  message: Message,
  field: string,
  broken: Rule<Subject>["broken"],
  values?: Rule<Subject>["values"],
): Rule<Subject> {
  return { message, field, broken, values };
}

type RuleMaker<Subject> = (
  text: string,
  when: string,
  field: string,
  broken: Rule<Subject>["broken"],
  values?: Rule<Subject>["values"],
) => Rule<Subject>;

/** Gives the function that declares a message of `command` together with its row. */
export function rulesOf<Subject>(command: CommandCode): RuleMaker<Subject> {
  return (text, when, field, broken, values) =>
    check(declareMessage(command, text, when), field, broken, values);
}

export function firstFault<Subject>(
  rules: readonly Rule<Subject>[],
  subject: Subject,
): Fault | undefined {
  for (const { message, field, broken, values } of rules) {
    if (broken(subject)) return { notice: notice(message, values?.(subject)), field };
  }
  return undefined;
}
