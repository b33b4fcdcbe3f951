/** A fault in what the user gave, or a simulator that did not do its job. */
export class Pdp11Error extends Error {}
