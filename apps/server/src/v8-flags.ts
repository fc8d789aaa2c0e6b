import { setFlagsFromString } from 'node:v8';

/** V8's defaults suit a browser tab better than a server. */
export function tuneV8(): void {
  // On a machine with memory to spare, V8 would let garbage grow to four times what is in use.
  setFlagsFromString('--heap-growing-percent=60');
  // Its clean-up of an idle process makes the next flood cost nearly twice the CPU.
  setFlagsFromString('--no-memory-reducer');
  // A batch outlives a young collection now and then. V8 would then put all later ones in the old space, and stop everyone to clear it.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // Each new kind of work sets the optimizing compiler to work on a second core. Less inlining makes that brief.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=150');
}
