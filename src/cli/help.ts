/** The parts of `--help` that need the buses, and so are loaded only for it. */
import { ALL_BUSES } from "../buses/all.js";
import { Language } from "../simulation/language.js";
import { helpFor } from "../simulation/usage.js";
import { ACTIONS } from "./master/actions.js";

export const LANGUAGE = new Language(ALL_BUSES);

export const STEERING_HELP = `\nCommands:\n${helpFor(LANGUAGE.commands)}\n\nFaults:\n${helpFor(LANGUAGE.faults)}`;
export const MASTER_HELP = `\nActions:\n${helpFor(ACTIONS)}`;
