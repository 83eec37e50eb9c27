/* The budget, not the chip's whole flash: the link fails past 512 KiB of flash or 128 KiB of RAM.
   The stack lies below the statics, so an overflow runs off the start of RAM and faults
   instead of overwriting them. */
MEMORY
{
  FLASH : ORIGIN = 0x08000000, LENGTH = 512K
  STACK : ORIGIN = 0x20000000, LENGTH = 27K
  RAM   : ORIGIN = 0x20000000 + 27K, LENGTH = 101K
}

_stack_start = ORIGIN(STACK) + LENGTH(STACK);
_stack_end = ORIGIN(STACK);
