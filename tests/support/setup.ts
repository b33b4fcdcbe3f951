/**
 * Runs before each test file. Files share a process, so that packages are loaded once and not for
 * each file. Our own modules are loaded afresh, so that no file meets another's state or hooks.
 */
import { vi } from "vitest";

vi.resetModules();
